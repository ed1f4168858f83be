"""Turns lengths and loads into whole numbers, so that proofs need no tolerance."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: Numbers are kept to a millionth at the finest.
FINEST_SCALE = 10**6


def common_scale(values: ArrayLike) -> int:
    """The least factor that makes all `values` whole, or `FINEST_SCALE` if none up to it does."""
    numbers = np.unique(np.asarray(values, dtype=float))
    scale = 1
    while True:
        scaled = numbers * scale
        broken = numbers[np.abs(scaled - np.rint(scaled)) > 1e-9 + 1e-14 * np.abs(scaled)]
        if not len(broken):
            return scale
        denominator = Fraction(float(broken[0])).limit_denominator(FINEST_SCALE).denominator
        wider = math.lcm(scale, denominator)
        if wider == scale or wider > FINEST_SCALE:
            return FINEST_SCALE
        scale = wider


def to_units(values: ArrayLike, scale: int) -> NDArray[np.int64]:
    """`values` in units of 1 / `scale`."""
    return np.rint(np.asarray(values, dtype=float) * scale).astype(np.int64)


def from_units(units: int, scale: int) -> float:
    """Back to the user's own unit: an `int` where the value is whole, so that it prints as one."""
    whole, rest = divmod(int(units), scale)
    return int(units) / scale if rest else whole
