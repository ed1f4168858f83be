"""Finds a table's header row, and the column that plays each role."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jobprp_milp.errors import InputError, some
from jobprp_milp.formats.cells.sheet import Row
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.table.headers import ROLES, recognise, squash

#: Roles that can say where a line is picked, alone or with others.
PLACING = ("location", "block", "aisle", "position", "x", "y", "xy")
MEASURES = ("weight", "unit_weight", "volume", "unit_volume")
#: The user's choice for each role: a header, a number from 1, or nothing for no column.
Choices = Mapping[str, str]


class Columns(NamedTuple):
    """Where the roles are."""

    header: list[str]  # empty for a table without one
    start: int  # how many of the table's rows come before its data
    at: dict[str, int]  # each role's column, from 0
    chosen: frozenset[str]  # the roles that the user assigned

    def name(self, role: str) -> str:
        """The column of a role as `--column` takes it: its header, or else its number."""
        return _name(self.header, self.at[role])


def to_choices(columns: Mapping[str, str | int | None] | None, by: str | int | None) -> Choices:
    """The user's `columns` and `by` in one mapping."""
    choices = {role: str(name or "").strip() for role, name in (columns or {}).items()}
    if unknown := [role for role in choices if role not in ROLES]:
        raise InputError(f"--column has the unknown role {unknown[0]!r}. Use {', '.join(ROLES)}.")
    return choices if by is None else choices | {"wave": str(by).strip()}


def header_row(top: Sequence[Row], choices: Choices) -> int | None:
    """Which of a table's first rows names an order column and a location column."""
    for at, (_, cells) in enumerate(top):
        roles = {found[0] for cell in cells if (found := recognise(cell))}
        named = {role for role, name in choices.items() if _matches(cells, name)}
        numbered = {role for role, name in choices.items() if name.isdecimal()}
        # A title or a row of data may hold a word like `Order`: numbers vouch only for full rows.
        vouched = numbered if len(cells) >= _width(top) and not _has_number(cells) else set()
        spoken = roles | (named - numbered)
        if spoken and "order" in spoken | vouched and (spoken | vouched) & set(PLACING):
            return at
    return None


def find_columns(source: str, top: Sequence[Row], choices: Choices, weighed: bool) -> Columns:
    """The columns of the table that starts with `top`. Unless `weighed`, loads do not matter."""
    at = header_row(top, choices)
    if at is None:
        header, start = [], _first_data_row(source, top, choices)
    else:
        header, start = top[at][1], at + 1
    width = len(header) or _width(top)
    index = {
        role: _chosen(source, header, width, role, name) for role, name in choices.items() if name
    }
    chosen = frozenset(index)
    skipped = set(choices)
    if not weighed or chosen & set(MEASURES):
        skipped |= set(MEASURES)
    # Once the user has chosen one way to give locations, the others are not looked for.
    if chosen & {"x", "y", "xy"}:
        skipped |= {"block", "aisle", "position"}
    if chosen & {"aisle", "position", "location"}:
        skipped |= {"x", "y", "xy"}
    if "location" in chosen and not chosen & {"aisle", "position"}:
        skipped |= {"block", "aisle", "position"}
    taken = {column for role, column in index.items() if role != "wave"}
    index |= _recognised(source, header, skipped, taken)
    if "order" not in index:
        raise InputError(f"{source}: no column holds the order. Give --column order=NAME.")
    return Columns(header, start, index, chosen)


def _recognised(
    source: str, header: list[str], skipped: set[str], taken: set[int]
) -> dict[str, int]:
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, cell in enumerate(header):
        if column not in taken and (found := recognise(cell)) and found[0] not in skipped:
            candidates.setdefault(found[0], []).append((found[1], column))
    index = {}
    for role, ranked in candidates.items():
        surest = [column for rank, column in ranked if rank == min(ranked)[0]]
        if len(surest) > 1 and role != "zone":
            names = " and ".join(f"{header[column]!r} (column {column + 1})" for column in surest)
            flags = " or ".join(f"--column {role}={_name(header, column)}" for column in surest)
            raise InputError(f"{source}: {names} may each hold the {role}. Give {flags}.")
        index[role] = surest[0]
    return index


def _chosen(source: str, header: list[str], width: int, role: str, name: str) -> int:
    flag = f"--by {name}" if role == "wave" else f"--column {role}={name}"
    found = _matches(header, name)
    if len(found) > 1:
        numbers = " and ".join(str(column + 1) for column in found)
        raise InputError(f"{source}: {flag} fits columns {numbers}. Give one of these numbers.")
    if found:
        return found[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    names = f"one of {_listed(header)}, or " if header else ""
    raise InputError(f"{source}: {flag} names no column. Give {names}a number from 1 to {width}.")


def _first_data_row(source: str, top: Sequence[Row], choices: Choices) -> int:
    """Where the data starts in a table without a known header. The user must number its columns."""
    numbered = {role for role, name in choices.items() if name.isdecimal()}
    full = next(at for at, (_, cells) in enumerate(top) if len(cells) >= min(_width(top), 2))
    if "order" not in numbered or not numbered & set(PLACING):
        raise _unrecognised(source, top, choices, full)
    # A title, or a header in a language that we lack, has no digit where the data has some.
    used = [int(choices[role]) - 1 for role in numbered - {"wave"}]

    def has_digit(cells: list[str]) -> bool:
        return any(map(str.isdigit, "".join(cells[at] for at in used if 0 <= at < len(cells))))

    first = next((at for at in range(full, len(top)) if has_digit(top[at][1])), full)
    return first if first <= full + 2 else full


def _unrecognised(source: str, top: Sequence[Row], choices: Choices, full: int) -> InputError:
    def roles(cells: list[str]) -> set[str]:
        named = {role for role, name in choices.items() if _matches(cells, name)}
        return named | {found[0] for cell in cells if (found := recognise(cell))}

    number, cells = max(top[full:], key=lambda row: len(roles(row[1])))
    if len(cells) < 2:
        return InputError(
            f"{source}: this is neither a known instance format nor a table with columns: line "
            f"{number} is {shown(cells[0])}. Give order lines as CSV or XLSX, or an instance file."
        )
    for role, name in choices.items():
        if name:
            _chosen(source, cells, len(cells), role, name)
    found = roles(cells)
    missing = ["order"] * ("order" not in found) + ["location"] * (not found & set(PLACING))
    missing = missing or ["order", "location"]
    return InputError(
        f"{source}, row {number}: no header for the {' or the '.join(missing)} among "
        f"{_listed(cells)}. Give {' '.join(f'--column {role}=NAME' for role in missing)}; "
        "in a file without a header, NAME is the column's number from 1."
    )


def _matches(cells: list[str], name: str) -> list[int]:
    exact = [column for column, cell in enumerate(cells) if name and cell == name]
    plain = squash(name)
    return exact or [column for column, cell in enumerate(cells) if plain and squash(cell) == plain]


def _name(header: list[str], column: int) -> str:
    unique = column < len(header) and header[column] and header.count(header[column]) == 1
    return header[column] if unique else str(column + 1)


def _has_number(cells: list[str]) -> bool:
    return any(cell[:1].isdigit() for cell in cells)


def _width(top: Sequence[Row]) -> int:
    return max(len(cells) for _, cells in top)


def _listed(cells: list[str]) -> str:
    return some([shown(cell) for cell in cells if cell], 30)
