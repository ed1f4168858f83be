"""What every kind of warehouse tells the rest of the package."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from metaheuristic.kernel.problem import BatchCost
    from metaheuristic.kernel.walkways import Walkways

ROUTINGS = ("optimal", "s-shape", "return", "midpoint", "largest-gap", "combined")


class Tour(NamedTuple):
    """One batch's walk."""

    places: tuple[int, ...]  # each once, in walking order, without the depot
    length: int  # in units of 1 / layout.scale
    exact: bool = True  # False where a shorter walk may exist


class Encoding(NamedTuple):
    """Orders as bit sets, with the compiled cost of their unions, in units of 1 / layout.scale."""

    bits: NDArray[np.uint64]
    cost: "BatchCost"  # the length of a real walk; adding an order never shortens the best one
    step: int  # divides every tour length
    lower: "BatchCost | None" = None  # where `cost` may be inexact: never above the best walk


class Layout(ABC):
    """A warehouse. Its *places*, where a picker can stop, are numbered from 0."""

    @property
    @abstractmethod
    def scale(self) -> int:
        """Whole units per unit of the user's distances."""

    @property
    @abstractmethod
    def place_count(self) -> int:
        """How many places there are."""

    @property
    @abstractmethod
    def reversible(self) -> bool:
        """Whether every tour is as long backwards as forwards."""

    @abstractmethod
    def place_name(self, place: int) -> str:
        """The layout's own name for a place."""

    @abstractmethod
    def describe(self) -> str:
        """The geometry in a sentence."""

    @abstractmethod
    def check_routing(self, routing: str) -> None:
        """Raise an `InputError` unless the routing policy is defined on this layout."""

    @abstractmethod
    def distances(self, places: Sequence[int]) -> NDArray[np.int64]:
        """Shortest distances in units. Row 0 is the tour's start, column 0 its end, and index
        `i + 1` is `places[i]`."""

    @abstractmethod
    def encode(self, orders: Sequence[Sequence[int]], routing: str) -> Encoding:
        """The bit set of each order's places, and the batch cost under a routing policy."""

    def walkways(self, places: Sequence[int], routing: str) -> "Walkways | None":
        """The walks through some ascending places, for the methods that work on walks."""
        return None

    @abstractmethod
    def tours(
        self, batches: Sequence[Sequence[int]], routing: str, seconds: float = 0.0
    ) -> list[Tour]:
        """The walk through each batch's places, never longer than `Encoding.cost` says.

        A layout whose costs may be inexact spends up to `seconds` on making the tours exact, and
        later encodings know the lengths that it proved.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data with a `kind`, which `layout_from_dict` reads back."""
