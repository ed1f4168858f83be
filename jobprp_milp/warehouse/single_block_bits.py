"""Packs orders into bit sets in which each aisle has its own words, front cells first."""

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jobprp_milp.errors import TooLargeError
from metaheuristic.compiled import Bits, Ints

if TYPE_CHECKING:
    from jobprp_milp.warehouse.block import BlockLayout

MAX_BYTES = 2**30


class AisleWords(NamedTuple):
    """Orders as bit sets, and what each bit stands for."""

    bits: Bits  # [order, word]
    first_word: Ints  # aisle `a` has the words from first_word[a] up to first_word[a + 1]
    depths: Ints  # [word * 64 + bit]: the distance from the front cross-aisle, in units
    cell_length: int  # above 0 where word `a` is aisle `a` and bit `c` its evenly spaced cell `c`


def pack(layout: "BlockLayout", orders: Sequence[Sequence[int]]) -> AisleWords:
    """Give a bit to every cell of an even, short aisle, or else to each cell that is needed."""
    grid, cells = layout.grid, len(layout.cells)
    places = np.fromiter(chain.from_iterable(orders), np.int64)
    spacing = np.unique(np.diff(grid.cells))
    even = cells <= 64 and len(spacing) <= 1 and bool((spacing > 0).all())
    kept = np.arange(layout.place_count) if even else np.unique(places)
    aisle, cell = np.divmod(kept, cells)
    words = -(-np.bincount(aisle, minlength=len(layout.aisles)) // 64)
    first_word = np.concatenate([[0], np.cumsum(words)])
    position = 64 * first_word[aisle] + np.arange(len(kept)) - np.searchsorted(aisle, aisle)
    depths = np.zeros(64 * first_word[-1], np.int64)
    depths[position] = grid.cells[cell] - grid.cross_aisles[0]
    bits = bit_sets(orders, position[np.searchsorted(kept, places)], int(first_word[-1]))
    return AisleWords(bits, first_word, depths, int(spacing.max(initial=1)) if even else 0)


def bit_sets(orders: Sequence[Sequence[int]], positions: Ints, words: int) -> Bits:
    """A row of `words` per order; `positions` has the bit of each place of each order in turn."""
    if 8 * words * len(orders) > MAX_BYTES:
        raise TooLargeError(
            f"{len(orders):,} orders in a warehouse of this size need over {MAX_BYTES >> 30} GB "
            "for their locations alone. Split them into waves, for example with --by."
        )
    bits = np.zeros((len(orders), max(words, 1)), np.uint64)
    rows = np.repeat(np.arange(len(orders)), [len(order) for order in orders])
    np.bitwise_or.at(bits, (rows, positions // 64), np.uint64(1) << (positions % 64).astype("u8"))
    return bits
