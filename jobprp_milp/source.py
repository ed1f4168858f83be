"""What reading found beside the orders. No method looks at it: it is for the people who pick."""

from collections.abc import Mapping
from typing import NamedTuple


class Skipped(NamedTuple):
    """A row of the input that is not planned."""

    row: int  # as an editor or a spreadsheet numbers it
    order: str  # empty where the row names none
    reason: str


class Source(NamedTuple):
    """What every output passes on from the reading."""

    skipped: tuple[Skipped, ...] = ()
    #: The orders that lost lines, those that lost all of them included.
    incomplete: tuple[str, ...] = ()
    #: Choices that the plan and its bound rest on, a sentence each.
    notes: tuple[str, ...] = ()
    #: By header, further columns for the pick lists: by order id, a cell for each of its lines.
    shown: Mapping[str, Mapping[str, tuple[str, ...]]] | None = None
