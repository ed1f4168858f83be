"""The tours of many pairs, which is how the searches and bounds learn what lies near what."""

import numpy as np

from metaheuristic.kernel.compiled import Bits, Ints, kernel
from metaheuristic.kernel.problem import Problem, tour_lengths


def pair_lengths(problem: Problem, bases: Bits, table: Bits, rows: Ints) -> Ints:
    """The tour length of `bases[i] | table[rows[j]]` at `[i, j]`."""
    out = np.empty((len(bases), len(rows)), np.int64)
    _pair_lengths(problem, np.ascontiguousarray(bases), table, np.ascontiguousarray(rows), out)
    return out


@kernel
def _pair_lengths(problem: Problem, bases: Bits, table: Bits, rows: Ints, out: Ints) -> None:
    for base in range(len(bases)):
        tour_lengths(problem, bases[base], table, rows, out[base])
