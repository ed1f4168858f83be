"""One way to read a table's locations."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jobprp_milp.formats.cells.text import typed
from jobprp_milp.formats.table.body import Column
from jobprp_milp.warehouse.layout import Layout


class Placing(NamedTuple):
    """A key per line, and each key's place and name, or its fault."""

    columns: Mapping[str, Column]  # by the role that they play in it
    layout: Layout
    keys: Sequence[Any]
    places: dict[Any, int]
    names: dict[Any, str]
    wrong: dict[Any, ValueError]
    form: str = ""  # how codes or names were read, for the note on columns
    remarks: Sequence[str] = ()  # to warn of, if this way is taken
    question: str = ""  # to ask, likewise

    @property
    def share(self) -> float:
        """The share of the lines that have a place, among those that name any."""
        if not self.wrong:
            return 1.0
        named = [key for key in self.keys if any(key)]
        return sum(map(self.places.__contains__, named)) / max(len(named), 1)

    @property
    def flags(self) -> str:
        """The options that choose this way."""
        return " ".join(
            f"--column {role}={typed(column.name)}" for role, column in self.columns.items()
        )
