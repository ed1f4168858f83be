"""Warehouses of parallel aisles, cut into blocks by cross-aisles."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.scaling import common_scale, to_units
from jobprp_milp.warehouse.layout import Encoding, Layout, Tour


@dataclass(frozen=True)
class Depot:
    """Where tours start and end: at `x` on a cross-aisle, or `offset` away from that point."""

    x: float = 0
    cross_aisle: int = 0
    offset: float = 0


class Grid(NamedTuple):
    """A block layout's coordinates in whole units."""

    aisles: NDArray[np.int64]
    cells: NDArray[np.int64]
    cross_aisles: NDArray[np.int64]
    depot_x: int
    depot_offset: int


@dataclass(frozen=True)
class BlockLayout(Layout):
    """Aisles run front to rear, along y. Place `aisle * len(cells) + cell` is one pick depth."""

    aisles: tuple[float, ...]  # x of each aisle's centre line, ascending
    cells: tuple[float, ...]  # y of each pick depth, ascending
    cross_aisles: tuple[float, ...]  # y of each, ascending; the outer two enclose the cells
    depot: Depot = Depot()

    @classmethod
    def regular(
        cls,
        aisles: int = 10,
        cells: int = 45,
        *,
        aisle_pitch: float = 5,
        cell_length: float = 1,
        front_gap: float = 1,
        rear_gap: float = 1,
        depot_aisle: int = 0,
        depot_at_rear: bool = False,
    ) -> "BlockLayout":
        """One evenly spaced block; by default the thesis's (section 7.2)."""
        depths = tuple(round(front_gap + cell * cell_length, 9) for cell in range(cells))
        return cls(
            tuple(round(aisle * aisle_pitch, 9) for aisle in range(aisles)),
            depths,
            (0, round(depths[-1] + rear_gap, 9)),
            Depot(round(depot_aisle * aisle_pitch, 9), int(depot_at_rear)),
        )

    @cached_property
    def scale(self) -> int:
        depot = self.depot
        return common_scale([*self.aisles, *self.cells, *self.cross_aisles, depot.x, depot.offset])

    @cached_property
    def grid(self) -> Grid:
        """The coordinates in whole units."""
        axes = (to_units(axis, self.scale) for axis in (self.aisles, self.cells, self.cross_aisles))
        return Grid(*axes, *to_units([self.depot.x, self.depot.offset], self.scale).tolist())

    @property
    def place_count(self) -> int:
        return len(self.aisles) * len(self.cells)

    @property
    def reversible(self) -> bool:
        return True

    def place(self, aisle: int, cell: int) -> int:
        """The place at an aisle and a cell, both counted from 0."""
        return aisle * len(self.cells) + cell

    def place_name(self, place: int) -> str:
        return "{}-{}".format(*divmod(place, len(self.cells)))

    def describe(self) -> str:
        return f"{len(self.aisles)} aisles of {len(self.cells)} cells"

    def check_routing(self, routing: str) -> None:
        pass

    def distances(self, places: Sequence[int]) -> NDArray[np.int64]:
        grid = self.grid
        aisle, cell = np.divmod(np.asarray(places, np.int64), len(self.cells))
        x = np.concatenate([[grid.depot_x], grid.aisles[aisle]])
        y = np.concatenate([[grid.cross_aisles[self.depot.cross_aisle]], grid.cells[cell]])
        to_cross = np.abs(y - grid.cross_aisles[:, None])
        around = (to_cross[:, :, None] + to_cross[:, None, :]).min(axis=0)
        across = np.abs(x[:, None] - x)
        table = np.where(across == 0, np.abs(y[:, None] - y), across + around)
        table[0, 1:] += grid.depot_offset
        table[1:, 0] += grid.depot_offset
        return table

    def encode(self, orders: Sequence[Sequence[int]], routing: str) -> Encoding:
        from jobprp_milp.warehouse.single_block import encode

        return encode(self, orders)

    def tours(
        self, batches: Sequence[Sequence[int]], routing: str, seconds: float = 0.0
    ) -> list[Tour]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        return {"kind": "blocks", **asdict(self)}
