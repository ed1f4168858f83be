"""Files in and out: a module per format, and detection."""

from jobprp_milp.formats.instance_json import write_instance
from jobprp_milp.formats.layout_file import read_layout
from jobprp_milp.formats.matrix import read_matrix
from jobprp_milp.formats.plan_json import read_plan
from jobprp_milp.formats.reading import read, read_waves

__all__ = ["read", "read_layout", "read_matrix", "read_plan", "read_waves", "write_instance"]
