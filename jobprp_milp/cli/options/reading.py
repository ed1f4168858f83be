"""The options that say how to read a file."""

from pathlib import Path

from jobprp_milp.cli.options.groups import Flag, panel
from jobprp_milp.errors import InputError


def _columns(assignments: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for assignment in assignments:
        role, equals, column = assignment.partition("=")
        if not equals:
            raise InputError(f"--column {assignment} has no '='. Write it like order=ORD_NO.")
        if columns.setdefault(role.strip().lower(), column.strip()) != column.strip():
            raise InputError(f"--column gives {role} twice. Give it once.")
    return columns


CART = panel(
    "Orders and cart",
    first=Flag(int, "N", "Keep only the first N orders."),
    capacity=Flag(float, "C", "The load that a cart takes."),
    max_orders=Flag(int, "K", "The orders that a cart takes."),
    oversize_alone=Flag(bool, None, "Send each order that is too heavy for a cart alone."),
    routing=Flag(
        str, "POLICY", "optimal (default), s-shape, return, midpoint, largest-gap or combined."
    ),
)
BLOCK = panel(
    "Warehouse",
    aisles=Flag(int, "N", "Aisles of a plain block."),
    cells=Flag(int, "N", "Pick positions along an aisle."),
    aisle_pitch=Flag(float, "D", "From one aisle's centre line to the next."),
    cell_length=Flag(float, "D", "From one position to the next."),
    front_gap=Flag(float, "D", "From the front cross-aisle's middle to the first position."),
    rear_gap=Flag(float, "D", "From the last position to the rear cross-aisle's middle."),
    layout=Flag(Path, "FILE", "A TOML file that describes any block layout."),
)
MATRIX = panel(
    "Warehouse",
    matrix=Flag(Path, "FILE", "Distances between named locations, as CSV or XLSX."),
    depot=Flag(str, "NAME", "The location of the matrix where tours start."),
    end=Flag(str, "NAME", "The location where tours end, if not the depot."),
)
TABLE = panel(
    "Order tables",
    columns=Flag(
        list[str],
        "ROLE=NAME",
        "The column for a role, by header or by number from 1; ROLE= for none. Roles: order, "
        "location, zone, block, aisle, position, x, y, xy, article, quantity, weight, unit_weight, "
        "volume, unit_volume.",
        spelling="--column",
        convert=_columns,
    ),
    location_code=Flag(str, "FORM", "The parts of a code, such as zone-aisle-position."),
    sheet=Flag(str, "NAME", "The sheet of a workbook."),
    encoding=Flag(str, "NAME", "The encoding of a file that is not Unicode, such as cp1250."),
    decimal=Flag(str, "MARK", "The decimal mark, where 1,234 can be read two ways."),
)
#: The keywords of `read`.
READING = CART | BLOCK | MATRIX | TABLE
