"""How to read a file: the cart, the shift, the warehouse and the columns."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime, time
from numbers import Real
from typing import TYPE_CHECKING, Any

from jobprp_milp.errors import InputError
from jobprp_milp.formats.cells.text import FilePath
from jobprp_milp.formats.cells.times import DATE_ORDERS, parse_start

if TYPE_CHECKING:
    from jobprp_milp.warehouse.layout import Layout

GEOMETRY = ("aisles", "cells", "aisle_pitch", "cell_length", "front_gap", "rear_gap")
#: Options that mean nothing for a file that is not a table.
TABLE_ONLY = (
    *("columns", "join", "join_on", "choose_location", "skip_unusable", "show", "hidden_rows"),
    *("first_aisle", "first_position", "slots_per_rack"),
)
_WORDS = {
    "choose_location": ("first", "nearest"),
    "hidden_rows": ("skip", "keep"),
    "date_order": DATE_ORDERS,
}
_LEAST = {"first": 1, "slots_per_rack": 1, "first_aisle": 0, "first_position": 0}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Everything that `read` takes by keyword. None leaves what the file says."""

    config: FilePath | None = None  # `read` puts the options that it holds below the others
    first: int | None = None
    capacity: float | None = None
    max_orders: int | None = None
    limits: Mapping[str, float] | None = None  # column: the most of its sum in a cart
    oversize_alone: bool = False
    routing: str | None = None
    speed: float | None = None
    pick_time: float | None = None
    setup_time: float | None = None
    pickers: int | None = None
    objective: str | None = None
    shift_start: str | datetime | time | None = None
    aisles: int | None = None
    cells: int | None = None
    aisle_pitch: float | None = None
    cell_length: float | None = None
    front_gap: float | None = None
    rear_gap: float | None = None
    layout: "FilePath | Layout | None" = None
    matrix: FilePath | None = None
    depot: str | None = None
    end: str | None = None
    columns: Mapping[str, str | int | None] | None = None  # role: a header, or a number from 1
    location_code: str | None = None  # the parts of a code, as in "zone-aisle-position"
    first_aisle: int | None = None
    first_position: int | None = None
    slots_per_rack: int | None = None
    join: Any = None  # a path, "path:sheet" or a DataFrame; or a list of them
    join_on: Mapping[str, str] | None = None  # a column so far: its match in a joined table
    choose_location: str | None = None
    skip_unusable: bool = False
    show: str | int | Sequence[str | int] | None = None
    sheet: str | None = None
    hidden_rows: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """The options that a user's keywords name."""
        known = [field.name for field in fields(cls)]
        if unknown := sorted(set(keywords) - set(known)):
            raise InputError(f"unknown option {', '.join(unknown)}. Use {', '.join(known)}.")
        return cls(**keywords)

    def __post_init__(self) -> None:
        self._check_values()
        self._check_limits()
        self.start()
        sources = [flag(name) for name in ("layout", "matrix") if getattr(self, name) is not None]
        sources += [flag(name) for name in self.geometry][:1]
        if len(sources) > 1:
            raise InputError(f"{' and '.join(sources)} each describe the warehouse. Give one.")
        if self.matrix is not None and self.depot is None:
            raise InputError("--matrix needs --depot, the location where tours start. Give it.")
        if self.matrix is None and (self.depot is not None or self.end is not None):
            raise InputError("--depot and --end name locations of a matrix. Give --matrix too.")

    @property
    def geometry(self) -> dict[str, Any]:
        """The measures of a plain block that were given, as `BlockLayout.regular` takes them."""
        return {name: value for name in GEOMETRY if (value := getattr(self, name)) is not None}

    @property
    def has_cart(self) -> bool:
        """Whether the options limit a cart."""
        return self.capacity is not None or self.max_orders is not None or bool(self.limits)

    def start(self) -> datetime | time | None:
        """When the shift starts."""
        if self.shift_start is None or isinstance(self.shift_start, datetime | time):
            return self.shift_start
        try:
            return parse_start(str(self.shift_start), self.date_order)
        except ValueError as error:
            raise InputError(f"--shift-start {self.shift_start!r} {error}.") from None

    def _check_values(self) -> None:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is not None and (not hasattr(value, "__index__") or value < least):
                raise InputError(f"{flag(name)} is {value}. Give a whole number from {least}.")
        for name, words in _WORDS.items():
            if (value := getattr(self, name)) not in (None, *words):
                raise InputError(f"{flag(name)} is {value!r}. Give {' or '.join(words)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {self.decimal!r}. Give a point or a comma.")

    def _check_limits(self) -> None:
        for name in ("limits", "columns", "join_on"):
            if not isinstance(getattr(self, name) or {}, Mapping):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give a dictionary.")
        for name, limit in (self.limits or {}).items():
            if not isinstance(limit, Real) or not 0 < float(limit) < math.inf:
                raise InputError(f"--limit {name} is {limit!r}. Give a number above 0.")


def flag(name: str) -> str:
    """An option as the command line spells it."""
    return "--" + {"columns": "column", "limits": "limit"}.get(name, name).replace("_", "-")


def listed(value: Any) -> list[Any]:
    """An option that takes one value or several, as a list."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def join_target(item: FilePath) -> tuple[str | None, str | None]:
    """The file and the sheet of `FILE`, `FILE:SHEET`, or `:SHEET` in the workbook of the lines."""
    text = os.fspath(item)
    path, colon, sheet = text.rpartition(":")
    # The colon may also be in a file's name, or follow a drive's letter.
    if not colon or os.path.exists(text) or "/" in sheet or "\\" in sheet:
        return text, None
    return path or None, sheet or None
