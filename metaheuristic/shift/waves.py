"""First plans under deadlines: cut the orders into waves by due time, and batch each greedily."""

import numpy as np

from metaheuristic.kernel.compiled import Floats, Ints
from metaheuristic.kernel.problem import least_batches, subset
from metaheuristic.search.construction import APPETITES, window_size
from metaheuristic.search.greedy import Greedy
from metaheuristic.search.similarity import split
from metaheuristic.search.worker import Job, Worker
from metaheuristic.shift.arrays import Shift

#: A wave has orders for at least this many carts.
_LEAST_CARTS = 4


def cut_waves(shift: Shift, shares: Floats, per_cart: int) -> list[Ints]:
    """Waves that are as large as can be done by their first due time, if an order takes its share.

    The larger a wave, the better its batches. Orders that are due together stay together.
    """
    by_due = np.argsort(shift.dues, kind="stable")
    dues, ends = shift.dues[by_due], np.cumsum(shares[by_due]) / shift.crew
    waves, first = [], 0
    while first < len(dues):
        in_time = int(np.searchsorted(ends, dues[first] - per_cart * shares.mean()))
        together = int(np.searchsorted(dues, dues[first], side="right"))
        last = max(in_time, together, first + _LEAST_CARTS * per_cart)
        waves.append(by_due[first:last])
        first = last
    return waves


def batch_waves(worker: Worker, shift: Shift, singles: Ints, shares: Floats) -> Job[Ints]:
    """An assignment in which no batch mixes two waves."""
    assignment, batches = np.empty_like(singles), 0
    for wave in cut_waves(shift, shares, len(singles) // least_batches(worker.problem)):
        problem, own = subset(worker.problem, wave), singles[wave]
        window = window_size(problem)
        parts = yield from split(worker, problem.bits, np.zeros_like(wave), window)
        queue = np.concatenate([part[np.argsort(-own[part], kind="stable")] for part in parts])
        greedy = Greedy(problem, queue, APPETITES[0] * (own - problem.setup).astype(float), window)
        assignment[wave] = batches + (yield from greedy.place(worker, len(wave)))
        batches = int(assignment[wave].max()) + 1
    return assignment
