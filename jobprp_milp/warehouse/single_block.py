"""The length of the shortest tour in one block: Ratliff and Rosenthal's DP (thesis, 3.1.1).

The DP sweeps the aisles from left to right. It is written without branches, so that the same
lines serve one tour, and several tours at once in vector lanes.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jobprp_milp.warehouse.layout import Encoding
from jobprp_milp.warehouse.single_block_bits import pack
from metaheuristic.compiled import Pointer, inlined, leading_zeros, stack_array, trailing_zeros
from metaheuristic.problem import batch_cost

if TYPE_CHECKING:
    from jobprp_milp.warehouse.block import BlockLayout

_NEVER = 2**60
_LANES = 8
# `data` starts with these numbers. Then come three per aisle, and then the depth of each bit.
_AISLES, _LENGTH, _FIRST_DEPTH, _CELL_LENGTH, _DEPOT_TRIP, _HEADER = range(6)
_PITCH, _DEPOT, _END_WORD, _PER_AISLE = range(4)
_NO_DEPOT, _DEPOT_FRONT, _DEPOT_REAR = range(3)


class _Classes(NamedTuple):
    """The shortest partial tour of each class: its degrees at the rear and front, its parts."""

    odd: int  # (U, U, 1C)
    front: int  # (0, E, 1C)
    rear: int  # (E, 0, 1C)
    joined: int  # (E, E, 1C)
    split: int  # (E, E, 2C)
    empty: int  # (0, 0, 0C): possible until the first aisle that the tour needs
    closed: int  # (0, 0, 1C): the whole tour, if it needs no further aisle


class _Visits(NamedTuple):
    """The length of each way to collect an aisle's picks without passing through it."""

    from_front: int
    from_rear: int
    from_both: int  # leaves out the largest gap between two picks
    needed: bool


def encode(layout: "BlockLayout", orders: Sequence[Sequence[int]]) -> Encoding:
    """The batch cost for two cross-aisles, with the depot at either end of an aisle."""
    grid, packed = layout.grid, pack(layout, orders)
    length = int(grid.cross_aisles[1] - grid.cross_aisles[0])
    depths = grid.cells - grid.cross_aisles[0]
    pitches = np.diff(grid.aisles, prepend=grid.aisles[0])
    depots = np.full(len(pitches), _NO_DEPOT)
    side = _DEPOT_REAR if layout.depot.cross_aisle else _DEPOT_FRONT
    depots[np.searchsorted(grid.aisles, grid.depot_x)] = side
    data = np.concatenate(
        [
            [len(pitches), length, depths[0], packed.cell_length, 2 * grid.depot_offset],
            np.column_stack([pitches, depots, packed.first_word[1:]]).ravel(),
            packed.depths,
        ]
    )
    # A closed walk covers each stretch across, and the aisle length, an even number of times.
    step = 2 * int(np.gcd.reduce([length, grid.depot_offset, *pitches, *depths]))
    if packed.cell_length:
        return Encoding(packed.bits, batch_cost(_even_tour, data, _even_tours), step)
    return Encoding(packed.bits, batch_cost(_uneven_tour, data), step)


@inlined
def _advance(before: _Classes, visits: _Visits, length: int, pitch: int, depot: int) -> _Classes:
    """Cross over to the next aisle, then collect its picks (thesis, Tables 3.1 and 3.2)."""
    odd = before.odd + 2 * pitch
    front = min(min(before.front, before.joined) + 2 * pitch, before.empty)
    rear = min(min(before.rear, before.joined) + 2 * pitch, before.empty)
    joined, split = before.joined + 4 * pitch, before.split + 4 * pitch

    via_front = min(visits.from_front, visits.from_both)
    via_rear = min(visits.from_rear, visits.from_both)
    either = min(via_front, via_rear)
    even = min(front, rear, joined, split)
    next_front = _NEVER if depot == _DEPOT_REAR else front + visits.from_front
    next_rear = _NEVER if depot == _DEPOT_FRONT else rear + visits.from_rear
    next_joined = min(joined + either, odd + length, even + 2 * length)
    needed = visits.needed | (depot != _NO_DEPOT)
    return _Classes(
        min(odd + either, even + length),
        next_front,
        next_rear,
        next_joined,
        min(split + either, front + via_rear, rear + via_front),
        _NEVER if needed else before.empty,
        min(next_front, next_rear, next_joined) if needed else before.closed,
    )


@inlined
def _visits(first: int, last: int, gap: int, length: int, needed: bool) -> _Visits:
    return _Visits(
        2 * last if needed else 0, 2 * (length - first) if needed else 0, 2 * (length - gap), needed
    )


@inlined
def _extend_run(ends: np.uint64, run: int, blocks: np.uint64, size: int) -> tuple[np.uint64, int]:
    longer = (ends << np.uint64(size)) & blocks
    return (longer if longer else ends), (run + size if longer else run)


@inlined
def _longest_run(ones: np.uint64) -> int:
    """The longest run of set bits (bit 0 is clear), found one binary digit at a time."""
    twos = ones & (ones << np.uint64(1))
    fours = twos & (twos << np.uint64(2))
    eights = fours & (fours << np.uint64(4))
    sixteens = eights & (eights << np.uint64(8))
    ends, run = _extend_run(~np.uint64(0), 0, sixteens & (sixteens << np.uint64(16)), 32)
    ends, run = _extend_run(ends, run, sixteens, 16)
    ends, run = _extend_run(ends, run, eights, 8)
    ends, run = _extend_run(ends, run, fours, 4)
    ends, run = _extend_run(ends, run, twos, 2)
    return _extend_run(ends, run, ones, 1)[1]


@inlined
def _even_visits(word: np.uint64, length: int, first_depth: int, cell_length: int) -> _Visits:
    above = leading_zeros(word | np.uint64(1))
    first, last = 63 - leading_zeros(word ^ (word - np.uint64(1))), 63 - above
    between = ~(word | (word - np.uint64(1))) & (~np.uint64(0) >> np.uint64(above))
    gap = _longest_run(between) + 1 if last > first else 0
    return _visits(
        first_depth + first * cell_length,
        first_depth + last * cell_length,
        gap * cell_length,
        length,
        word != 0,
    )


@inlined
def _start() -> _Classes:
    return _Classes(_NEVER, _NEVER, _NEVER, _NEVER, _NEVER, np.int64(0), np.int64(0))


def _even_tour(bits: Pointer, data: Pointer) -> int:
    classes, length, any_pick = _start(), data[_LENGTH], False
    for aisle in range(data[_AISLES]):
        row = _HEADER + _PER_AISLE * aisle
        visits = _even_visits(bits[aisle], length, data[_FIRST_DEPTH], data[_CELL_LENGTH])
        classes = _advance(classes, visits, length, data[row + _PITCH], data[row + _DEPOT])
        any_pick |= visits.needed
    return classes.closed + data[_DEPOT_TRIP] if any_pick else 0


@inlined
def _load(lanes: Pointer, lane: int) -> _Classes:
    return _Classes(
        lanes[lane],
        lanes[lane + _LANES],
        lanes[lane + 2 * _LANES],
        lanes[lane + 3 * _LANES],
        lanes[lane + 4 * _LANES],
        lanes[lane + 5 * _LANES],
        lanes[lane + 6 * _LANES],
    )


@inlined
def _store(lanes: Pointer, lane: int, classes: _Classes) -> None:
    lanes[lane] = classes.odd
    lanes[lane + _LANES] = classes.front
    lanes[lane + 2 * _LANES] = classes.rear
    lanes[lane + 3 * _LANES] = classes.joined
    lanes[lane + 4 * _LANES] = classes.split
    lanes[lane + 5 * _LANES] = classes.empty
    lanes[lane + 6 * _LANES] = classes.closed


_LANE_NUMBERS = 7 * _LANES


def _even_tours(
    base: Pointer, table: Pointer, words: int, rows: Pointer, count: int, data: Pointer, out: Pointer
) -> int:
    lanes = stack_array(_LANE_NUMBERS, np.int64)
    starts, picks = stack_array(_LANES, np.int64), stack_array(_LANES, np.uint64)
    length, first_depth, cell_length = data[_LENGTH], data[_FIRST_DEPTH], data[_CELL_LENGTH]
    for done in range(0, count, _LANES):
        for lane in range(_LANES):
            starts[lane] = words * rows[min(done + lane, count - 1)]
            picks[lane] = 0
            _store(lanes, lane, _start())
        for aisle in range(words):
            row, shared = _HEADER + _PER_AISLE * aisle, base[aisle]
            pitch, depot = data[row + _PITCH], data[row + _DEPOT]
            for lane in range(_LANES):
                word = shared | table[starts[lane] + aisle]
                picks[lane] |= word
                visits = _even_visits(word, length, first_depth, cell_length)
                _store(lanes, lane, _advance(_load(lanes, lane), visits, length, pitch, depot))
        for lane in range(min(_LANES, count - done)):
            out[done + lane] = _load(lanes, lane).closed + data[_DEPOT_TRIP] if picks[lane] else 0
    return 0


def _uneven_tour(bits: Pointer, data: Pointer) -> int:
    classes, length, any_pick = _start(), data[_LENGTH], False
    depths = _HEADER + _PER_AISLE * data[_AISLES]
    first_word = 0
    for aisle in range(data[_AISLES]):
        row = _HEADER + _PER_AISLE * aisle
        first, last, gap = _NEVER, _NEVER, 0
        for index in range(first_word, data[row + _END_WORD]):
            word = bits[index]
            while word:
                depth = data[depths + 64 * index + trailing_zeros(word)]
                first, last, gap = min(first, depth), depth, max(gap, depth - last)
                word &= word - np.uint64(1)
        first_word = data[row + _END_WORD]
        visits = _visits(first, last, gap, length, first != _NEVER)
        classes = _advance(classes, visits, length, data[row + _PITCH], data[row + _DEPOT])
        any_pick |= visits.needed
    return classes.closed + data[_DEPOT_TRIP] if any_pick else 0
