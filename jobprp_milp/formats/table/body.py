"""A table's data, a list per role, and the report of its bad rows."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from heapq import nsmallest
from operator import itemgetter
from typing import TypeVar

from jobprp_milp.errors import InputError, InputWarning, TooLargeError, some
from jobprp_milp.formats.cells.sheet import Row, Sheet
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.table.columns import PLACING, Columns

#: The most order lines in a table: about what a spreadsheet holds.
MAX_ROWS = 1_050_000
_MOST_SHOWN = 10
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|totaux|sum|summe|suma|soma|gesamt\w*)\b")
_RULE = re.compile(r"[-=+_: ]+|```\w*")

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass
class Body:
    """The rows of a table that are order lines."""

    sheet: Sheet
    columns: Columns
    numbers: list[int] = field(default_factory=list)  # of the rows, as the user sees them
    cells: dict[str, Sequence[str]] = field(default_factory=dict)  # by role
    faults: dict[int, str] = field(default_factory=dict)  # the first of each bad row, by number

    def convert(
        self, keys: Sequence[Key], convert: Callable[[Key], Value], fallback: Value
    ) -> list[Value]:
        """A value per row. A `ValueError` marks its rows as bad; each key is converted once."""
        values, wrong = attempt(keys, convert)
        self.blame(keys, wrong)
        return [values.get(key, fallback) for key in keys]

    def blame(self, keys: Sequence[Key], wrong: dict[Key, str]) -> None:
        """Mark the rows whose key is among `wrong` as bad."""
        if wrong:
            for number, key in zip(self.numbers, keys, strict=True):
                if key in wrong:
                    self.faults.setdefault(number, wrong[key])

    def raise_faults(self) -> None:
        """Report the bad rows, if there are any."""
        if not self.faults:
            return
        first = [f"row {row}: {self.faults[row]}" for row in nsmallest(_MOST_SHOWN, self.faults)]
        if len(self.faults) == 1:
            raise InputError(f"{self.sheet.name}, {first[0]}")
        more = [f"and {rest:,} more"] if (rest := len(self.faults) - len(first)) else []
        head = f"{self.sheet.name}: {len(self.faults):,} rows are wrong."
        raise InputError("\n  ".join([head, *first, *more]))

    def error(self, message: str) -> InputError:
        """An error about the table as a whole."""
        return InputError(f"{self.sheet.name}: {message}")

    def warn(self, message: str) -> None:
        """A warning about the table."""
        warnings.warn(f"{self.sheet.name}: {message}", InputWarning, stacklevel=2)


def attempt(
    keys: Iterable[Key], convert: Callable[[Key], Value]
) -> tuple[dict[Key, Value], dict[Key, str]]:
    """The value of each distinct key, and the message of each that raises a `ValueError`."""
    values, wrong = {}, {}
    for key in dict.fromkeys(keys):
        try:
            values[key] = convert(key)
        except ValueError as error:
            wrong[key] = str(error)
    return values, wrong


def read_body(sheet: Sheet, rows: Iterable[Row], columns: Columns) -> Body:
    """The cells that have a role, from the rows below the header."""
    body, header = Body(sheet, columns), columns.header
    # The first column once more, so that `pick` gives a tuple even for a single role.
    pick, width = itemgetter(*columns.at.values(), 0), max(columns.at.values()) + 1
    order = columns.at["order"]
    placing = [columns.at[role] for role in PLACING if role in columns.at] or [order]
    picked, remarks = [], []
    for number, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        if not cells[placing[0]].strip("-=") or not cells[order]:
            if _is_remark(cells, placing):
                remarks.append(f"{number} ({shown(next(filter(None, cells)))})")
                continue
        elif header and cells[order] == header[order] and cells[: len(header)] == header:
            continue  # exports that are joined or paged repeat their header
        if 0 < len(header) < len(cells) and any(cells[len(header) :]):
            body.faults[number] = (
                f"it has {len(cells)} cells and the header has {len(header)}: {shown(cells[-1])} "
                "has no column. Put quotes around a cell that holds the separator."
            )
        body.numbers.append(number)
        picked.append(pick(cells))
        if len(picked) > MAX_ROWS:
            raise TooLargeError(f"{sheet.name}: over the limit of {MAX_ROWS:,} rows. Split it.")
    if picked and body.numbers[-1] == number and _is_grand_total(cells, picked):
        remarks.append(f"{body.numbers.pop()} (a total)")
        picked.pop()
    if remarks:
        body.warn(f"left out, as not an order line: row {some(remarks, 5)}.")
    if not picked:
        raise body.error("there are no order lines below the header. Export the table again.")
    body.cells = {role: [row[at] for row in picked] for at, role in enumerate(columns.at)}
    return body


def _is_remark(cells: list[str], placing: list[int]) -> bool:
    """Whether a row is a ruled line, a total or a sentence, rather than a faulty order line."""
    filled = list(filter(None, cells))
    if all(map(_RULE.fullmatch, filled)):
        return True
    if filled == cells[:1] and (cells[0].count(" ") > 1 or cells[0].startswith("# ")):
        return True
    placed = any(cells[column] not in ("", filled[0]) for column in placing)
    return _TOTAL.match(filled[0]) is not None and not placed


def _is_grand_total(cells: list[str], picked: list[tuple[str, ...]]) -> bool:
    """Whether the last row is a total, which may sum even the aisles."""
    label = next(filter(None, cells)).rstrip(": ")
    return _TOTAL.fullmatch(label) is not None and not any(label in row for row in picked[:-1])
