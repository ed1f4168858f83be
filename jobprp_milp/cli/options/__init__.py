"""The options that commands share."""

from jobprp_milp.cli.options.groups import Flag, Given, Group, only, with_options, without
from jobprp_milp.cli.options.reading import BLOCK, CART, MATRIX, READING, TABLE, input_files
from jobprp_milp.cli.options.solving import SOLVING

__all__ = [
    "BLOCK",
    "CART",
    "MATRIX",
    "READING",
    "SOLVING",
    "TABLE",
    "Flag",
    "Given",
    "Group",
    "input_files",
    "only",
    "with_options",
    "without",
]
