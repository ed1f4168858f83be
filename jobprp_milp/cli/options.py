"""The options that commands share, in groups.

A command names a group once, and gets the options that the user gave as a dictionary:

    @with_options(reading=READING, solving=without(SOLVING, "seed"))
    def bench(files: list[Path], reading: Given, solving: Given) -> None:
        instance, settings = read(files[0], **reading), Settings(**solving)
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from jobprp_milp.errors import InputError
from jobprp_milp.settings import DEFAULT_TIME_LIMIT, METHODS, SOLVERS, Settings

#: The options of a group that the user gave, by keyword.
Given = dict[str, Any]
Command = Callable[..., None]


class Flag(NamedTuple):
    """One option. It has no default here: the library's own holds."""

    kind: Any
    metavar: str | None
    help: str
    panel: str = ""
    spelling: str = ""  # where it is not the keyword with hyphens
    convert: Callable[[Any], Any] | None = None


Group = dict[str, Flag]


def _panel(title: str, **flags: Flag) -> Group:
    return {name: flag._replace(panel=title) for name, flag in flags.items()}


def _columns(assignments: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for assignment in assignments:
        role, equals, column = assignment.partition("=")
        if not equals:
            raise InputError(f"--column {assignment} has no '='. Write it like order=ORD_NO.")
        if columns.setdefault(role.strip().lower(), column.strip()) != column.strip():
            raise InputError(f"--column gives {role} twice. Give it once.")
    return columns


CART = _panel(
    "Orders and cart",
    first=Flag(int, "N", "Keep only the first N orders."),
    capacity=Flag(float, "C", "The load that a cart takes."),
    max_orders=Flag(int, "K", "The orders that a cart takes."),
    oversize_alone=Flag(bool, None, "Send each order that is too heavy for a cart alone."),
    routing=Flag(
        str, "POLICY", "optimal (default), s-shape, return, midpoint, largest-gap or combined."
    ),
)
BLOCK = _panel(
    "Warehouse",
    aisles=Flag(int, "N", "Aisles of a plain block."),
    cells=Flag(int, "N", "Pick positions along an aisle."),
    aisle_pitch=Flag(float, "D", "From one aisle's centre line to the next."),
    cell_length=Flag(float, "D", "From one position to the next."),
    front_gap=Flag(float, "D", "From the front cross-aisle's middle to the first position."),
    rear_gap=Flag(float, "D", "From the last position to the rear cross-aisle's middle."),
    layout=Flag(Path, "FILE", "A TOML file that describes any block layout."),
)
MATRIX = _panel(
    "Warehouse",
    matrix=Flag(Path, "FILE", "Distances between named locations, as CSV or XLSX."),
    depot=Flag(str, "NAME", "The location of the matrix where tours start."),
    end=Flag(str, "NAME", "The location where tours end, if not the depot."),
)
TABLE = _panel(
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

#: The fields of `Settings`.
SOLVING = _panel(
    "Solving",
    method=Flag(str, "NAME", f"One of {', '.join(METHODS)}. Default: {Settings.method}."),
    time_limit=Flag(
        float, "S", f"Seconds. Default: {DEFAULT_TIME_LIMIT:g} for auto and search, else none."
    ),
    gap=Flag(float, "G", "Stop at this proven gap: 0.01 is 1%."),
    seed=Flag(int, "N", f"The random seed. Default: {Settings.seed}."),
    threads=Flag(int, "N", "Default: all cores."),
    iterations=Flag(int, "N", "For auto and search: a repeatable limit on work."),
    memory_limit=Flag(
        float, "GB", f"For models, columns and trees. Default: {Settings.memory_limit:g}."
    ),
    solver=Flag(str, "NAME", f"For ilp and partition: {' (default) or '.join(SOLVERS)}."),
    strengthen=Flag(bool, None, "For ilp: the strengthened model."),
    population=Flag(int, "N", f"The GGA's population. Default: {Settings.population}."),
    parents=Flag(int, "N", f"The GGA's parents. Default: {Settings.parents}."),
    generations=Flag(int, "N", f"The GGA's generations. Default: {Settings.generations}."),
)


def without(group: Group, *names: str) -> Group:
    """A group less the options that a command defines itself or has no use for."""
    return {name: flag for name, flag in group.items() if name not in names}


def only(group: Group, *names: str) -> Group:
    """Some options of a group."""
    return {name: group[name] for name in names}


def with_options(**groups: Group) -> Callable[[Command], Command]:
    """Replace each named parameter of a command by a group of options."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: _take(arguments, group) for name, group in groups.items()}
            command(**arguments, **given)

        signature = inspect.signature(command, eval_str=True)
        own = [value for name, value in signature.parameters.items() if name not in groups]
        shared = [_parameter(*item) for group in groups.values() for item in group.items()]
        parameters = [item.replace(kind=item.KEYWORD_ONLY) for item in own + shared]
        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {item.name: item.annotation for item in parameters}
        return run

    return decorate


def _parameter(name: str, flag: Flag) -> inspect.Parameter:
    option = typer.Option(
        flag.spelling or "--" + name.replace("_", "-"),
        metavar=flag.metavar,
        help=flag.help,
        rich_help_panel=flag.panel or None,
        show_default=False,
    )
    annotation = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _take(arguments: dict[str, Any], group: Group) -> Given:
    given = {}
    for name, flag in group.items():
        if (value := arguments.pop(name, None)) not in (None, []):
            given[name] = flag.convert(value) if flag.convert else value
    return given
