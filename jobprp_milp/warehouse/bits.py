"""Orders as bit sets of places."""

from collections.abc import Sequence

import numpy as np

from jobprp_milp.errors import TooLargeError
from metaheuristic.kernel.compiled import Bits, Ints

MAX_BYTES = 2**30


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
