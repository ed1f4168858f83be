"""Orders and their lines."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Line(NamedTuple):
    """One thing to pick."""

    place: int  # where the picker stops, as the layout numbers it
    location: str = ""  # the user's name for it; several names may share a place
    article: str = ""
    quantity: float = 1


@dataclass(frozen=True, slots=True)
class Order:
    """Lines that go into one cart together, and the room that they take in it."""

    id: str
    lines: tuple[Line, ...]
    load: float
    #: What it takes of each of the instance's `limits`, by name.
    loads: Mapping[str, float] = field(default_factory=dict, hash=False)
    #: When its batch must be back, in seconds from the shift's start.
    due: float | None = None

    @property
    def places(self) -> list[int]:
        """Where the picker stops for this order, ascending."""
        return sorted({line.place for line in self.lines})


def _restore(order: Order, state: list[Any]) -> None:
    Order.__init__(order, *state)


# Pickles of 1.0.0 hold fewer fields. Some versions of `dataclass` overwrite a method in the class.
Order.__setstate__ = _restore  # type: ignore[attr-defined]
