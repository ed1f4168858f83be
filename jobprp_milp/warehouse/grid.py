"""A block layout in whole units: its checks, and the shortest ways in it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral, Real
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.errors import InputError, TooLargeError
from jobprp_milp.scaling import to_units

if TYPE_CHECKING:
    from jobprp_milp.warehouse.block import BlockLayout

MAX_AISLES, MAX_CELLS, MAX_CROSS_AISLES, MAX_COORDINATE = 2_000, 10_000, 100, 1e7
#: A tour in whole units stays below this, so that a plan's total fits 64 bits.
MAX_TOUR_UNITS = 2**45


class Grid(NamedTuple):
    """A block layout's coordinates in whole units."""

    aisles: NDArray[np.int64]
    cells: NDArray[np.int64]
    cross_aisles: NDArray[np.int64]
    blocks: NDArray[np.int64]  # [cell]: the block that holds it
    depot_cross: int  # the depot's cross-aisle
    to_head: NDArray[np.int64]  # [aisle]: the way from the depot to it, on that cross-aisle
    heads: tuple[int, ...]  # the aisles that the depot reaches without passing another

    @property
    def depot_x(self) -> int:
        """Where a depot with a single head joins its cross-aisle."""
        return int(self.aisles[self.heads[0]])

    @property
    def depot_offset(self) -> int:
        """The way from a depot with a single head to that head."""
        return int(self.to_head[self.heads[0]])

    @property
    def longest_tour(self) -> int:
        """No partial tour is longer: it walks nothing more than twice."""
        length, width = int(np.ptp(self.cross_aisles)), int(np.ptp(self.aisles))
        corridors = length * len(self.aisles) + width * len(self.cross_aisles)
        return 2 * (corridors + int(self.to_head.max()))

    @property
    def step(self) -> int:
        """A number that divides the length of every closed walk."""
        rises = np.concatenate([self.cells, self.cross_aisles]) - self.cross_aisles[0]
        # Any walk is made of ways from the depot to some head, and of stretches there and back.
        loops = self.to_head + self.to_head[0] + self.aisles - self.aisles[0]
        return int(np.gcd.reduce(np.concatenate([2 * rises, 2 * np.diff(self.aisles), loops])))


def check_numbers(layout: "BlockLayout") -> None:
    """Raise an error unless the coordinates are numbers within the limits."""
    depot = layout.depot
    axes = {
        "aisles": (layout.aisles, MAX_AISLES),
        "cells": (layout.cells, MAX_CELLS),
        "cross_aisles": (layout.cross_aisles, MAX_CROSS_AISLES),
        "depot": ([depot.x, depot.offset, *(way for _, way in depot.links)], math.inf),
    }
    for name, (values, most) in axes.items():
        if not len(values):
            raise InputError(f"the layout has no {name}. Give at least one.")
        if len(values) > most:
            raise TooLargeError(f"{len(values):,} {name} are over the limit of {most:,}.")
        for value in values:
            if not isinstance(value, Real) or not abs(float(value)) <= MAX_COORDINATE:
                raise InputError(
                    f"{name} has the coordinate {value!r}. "
                    f"Give numbers within {MAX_COORDINATE:,.0f} of 0."
                )


def to_grid(layout: "BlockLayout") -> Grid:
    """The layout in whole units; an error if it is no warehouse."""
    axes = {name: getattr(layout, name) for name in ("aisles", "cells", "cross_aisles")}
    aisles, cells, crossings = units = [to_units(axis, layout.scale) for axis in axes.values()]
    for (name, axis), whole in zip(axes.items(), units, strict=True):
        for index in np.flatnonzero(np.diff(whole) <= 0):
            raise InputError(
                f"{name} has {axis[index + 1]:g} after {axis[index]:g}. "
                "List the coordinates in ascending order, each once."
            )
    if len(crossings) < 2 or cells[0] < crossings[0] or cells[-1] > crossings[-1]:
        raise InputError(
            f"the cells run from {layout.cells[0]:g} to {layout.cells[-1]:g}, but the cross-aisles "
            f"are at {', '.join(f'{y:g}' for y in layout.cross_aisles)}. Give a cross-aisle at "
            "each end of the aisles, or describe dead ends with --matrix."
        )
    blocks = np.maximum(np.searchsorted(crossings, cells) - 1, 0)
    to_head = _ways_to_heads(layout, aisles)
    via_left = np.append(False, np.diff(to_head) == np.diff(aisles))
    via_right = np.append(-np.diff(to_head) == np.diff(aisles), False)
    heads = tuple(np.flatnonzero(~via_left & ~via_right).tolist())
    grid = Grid(aisles, cells, crossings, blocks, int(layout.depot.cross_aisle), to_head, heads)
    if grid.longest_tour > MAX_TOUR_UNITS:
        raise TooLargeError("the layout is too large for its precision. Give fewer decimals.")
    return grid


def _ways_to_heads(layout: "BlockLayout", aisles: NDArray[np.int64]) -> NDArray[np.int64]:
    depot, count = layout.depot, len(layout.cross_aisles)
    if not isinstance(depot.cross_aisle, Integral) or not 0 <= depot.cross_aisle < count:
        raise InputError(f"the depot is on cross-aisle {depot.cross_aisle}. Give 0 to {count - 1}.")
    if min([depot.offset, *(way for _, way in depot.links)]) < 0:
        raise InputError("the depot has a negative offset or link. Give distances of 0 or more.")
    if not depot.links:
        x, offset = to_units([depot.x, depot.offset], layout.scale)
        return offset + np.abs(aisles - x)
    for aisle, _ in depot.links:
        if not isinstance(aisle, Integral) or not 0 <= aisle < len(aisles):
            raise InputError(f"the depot has a link to aisle {aisle}. Give 0 to {len(aisles) - 1}.")
    ways = to_units([way for _, way in depot.links], layout.scale)
    linked = aisles[[aisle for aisle, _ in depot.links]]
    to_head = (ways[:, None] + np.abs(linked[:, None] - aisles)).min(axis=0)
    if (to_head[:, None] + to_head < np.abs(aisles[:, None] - aisles)).any():
        raise InputError(
            "two of the depot's links together are shorter than the cross-aisle between their "
            "aisles. Correct the links, or describe the shortcut with --matrix."
        )
    return to_head


def distances(grid: Grid, places: Sequence[int]) -> NDArray[np.int64]:
    """Shortest distances; index 0 is the depot."""
    aisle, cell = np.divmod(np.asarray(places, np.int64), len(grid.cells))
    x, y, block = grid.aisles[aisle], grid.cells[cell], grid.blocks[cell]
    along, across = np.abs(y[:, None] - y), np.abs(x[:, None] - x)
    to_front, to_rear = y - grid.cross_aisles[block], grid.cross_aisles[block + 1] - y
    around = np.minimum(to_front[:, None] + to_front, to_rear[:, None] + to_rear)
    table = np.zeros((len(x) + 1, len(x) + 1), np.int64)
    table[1:, 1:] = across + np.where((across > 0) & (block[:, None] == block), around, along)
    table[0, 1:] = grid.to_head[aisle] + np.abs(y - grid.cross_aisles[grid.depot_cross])
    table[1:, 0] = table[0, 1:]
    return table


def corners(grid: Grid, places: Sequence[int]) -> list[tuple[int, int]]:
    """The (aisle, y) of each stop and turn on the shortest way along `places`, head to head."""
    stops = [divmod(place, len(grid.cells)) for place in places]
    stops = [(aisle, int(grid.cells[cell])) for aisle, cell in stops]
    home = int(grid.cross_aisles[grid.depot_cross])
    points = [(stops[0][0], home), stops[0]]
    for (aisle, y), (next_aisle, next_y) in pairwise(stops):
        if aisle != next_aisle:
            detours = np.abs(grid.cross_aisles - y) + np.abs(grid.cross_aisles - next_y)
            crossing = int(grid.cross_aisles[detours.argmin()])
            points += [(aisle, crossing), (next_aisle, crossing)]
        points.append((next_aisle, next_y))
    return [*points, (stops[-1][0], home)]


def head_for(grid: Grid, aisle: int) -> int:
    """The head at which the way from the depot to an aisle joins the cross-aisle."""
    heads = list(grid.heads)
    ways = grid.to_head[heads] + np.abs(grid.aisles[heads] - grid.aisles[aisle])
    return heads[int(ways.argmin())]
