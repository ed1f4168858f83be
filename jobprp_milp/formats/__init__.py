"""Files in and out: a module per format, and detection."""

from jobprp_milp.formats.matrix import read_matrix
from jobprp_milp.formats.reading import read, read_waves
from jobprp_milp.formats.saved.instance_json import write_instance
from jobprp_milp.formats.saved.layout_file import read_layout
from jobprp_milp.formats.saved.plan_json import read_plan

__all__ = ["read", "read_layout", "read_matrix", "read_plan", "read_waves", "write_instance"]
