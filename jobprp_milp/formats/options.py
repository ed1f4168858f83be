"""How to read a file: the cart, the warehouse and the columns."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from jobprp_milp.errors import InputError
from jobprp_milp.formats.cells.text import FilePath

if TYPE_CHECKING:
    from jobprp_milp.warehouse.layout import Layout

GEOMETRY = ("aisles", "cells", "aisle_pitch", "cell_length", "front_gap", "rear_gap")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Everything that `read` takes by keyword. None leaves what the file says."""

    first: int | None = None
    capacity: float | None = None
    max_orders: int | None = None
    oversize_alone: bool = False
    routing: str | None = None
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
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """The options that a user's keywords name."""
        known = [field.name for field in fields(cls)]
        if unknown := sorted(set(keywords) - set(known)):
            raise InputError(f"unknown option {', '.join(unknown)}. Use {', '.join(known)}.")
        return cls(**keywords)

    def __post_init__(self) -> None:
        self._check_values()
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

    def _check_values(self) -> None:
        if self.first is not None and (self.first < 1 or not hasattr(self.first, "__index__")):
            raise InputError(f"--first is {self.first}. Give a whole number from 1.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {self.decimal!r}. Give a point or a comma.")


def flag(name: str) -> str:
    """An option as the command line spells it."""
    return "--" + name.replace("_", "-")
