"""Files in and out: a module per format, and detection."""

from jobprp_milp.formats.reading import read

__all__ = ["read"]
