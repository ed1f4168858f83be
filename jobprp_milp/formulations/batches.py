"""Every feasible batch, its tour length, and the fewest batches that a plan can have."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jobprp_milp.formulations.base import Checkpoint
from metaheuristic.kernel.compiled import Ints
from metaheuristic.kernel.problem import Problem, group_costs, least_batches

_SLICE_SECONDS = 0.05


class Batches(NamedTuple):
    """Batch `k` has the orders `members[starts[k]:starts[k + 1]]`, ascending."""

    members: Ints
    starts: Ints

    @property
    def number(self) -> int:
        """How many batches there are."""
        return len(self.starts) - 1

    @property
    def owners(self) -> Ints:
        """The batch of each entry of `members`."""
        return np.repeat(np.arange(self.number), np.diff(self.starts))

    def orders(self, batch: int) -> list[int]:
        """The orders of one batch."""
        return self.members[self.starts[batch] : self.starts[batch + 1]].tolist()


def all_batches(problem: Problem, admit: Callable[[int, int], bool]) -> Batches | None:
    """All batches, by size. Before each size is allocated, `admit(batches, members)` is asked with
    the counts that it would lead to; None if it declines."""
    lightest_first = np.argsort(problem.weights, kind="stable")
    weights = problem.weights[lightest_first]
    # A batch grows by an order that comes after its last one, up to the last that still fits.
    level, loads, last = np.empty((1, 0), np.int64), np.zeros(1, np.int64), np.array([-1])
    levels: list[Ints] = []
    batches = members = 0
    for size in range(1, problem.max_orders + 1):
        fitting = np.searchsorted(weights, problem.capacity - loads, side="right")
        children = np.maximum(fitting - last - 1, 0)
        count = int(children.sum())
        if not count:
            break
        batches, members = batches + count, members + count * size
        if not admit(batches, members):
            return None
        parent = np.repeat(np.arange(len(level)), children)
        last = last[parent] + 1 + np.arange(count) - (np.cumsum(children) - children)[parent]
        level, loads = np.column_stack([level[parent], last]), loads[parent] + weights[last]
        levels.append(np.sort(lightest_first[level], axis=1))
    sizes = np.repeat(np.arange(1, len(levels) + 1), [len(level) for level in levels])
    flat = np.concatenate([level.ravel() for level in levels])
    return Batches(flat, np.concatenate([[0], np.cumsum(sizes)]))


def batch_costs(problem: Problem, batches: Batches, checkpoint: Checkpoint) -> Ints:
    """The cost of each batch, in slices: one tour takes from nanoseconds to milliseconds."""
    costs = np.empty(batches.number, np.int64)
    done, width = 0, 1
    while done < batches.number:
        began = time.perf_counter()
        starts = batches.starts[done : done + width + 1]
        members = batches.members[starts[0] : starts[-1]]
        costs[done : done + width] = group_costs(problem, members, starts - starts[0])
        done += width
        quick = time.perf_counter() - began < _SLICE_SECONDS
        width = min(2 * width, 1024) if quick else max(width // 2, 1)
        checkpoint()
    return costs


def fewest_batches(problem: Problem) -> int:
    """Martello and Toth's bin-packing bound L2, or that by the limit on orders if it is higher."""
    weights, capacity = np.sort(problem.weights), problem.capacity
    before = np.concatenate([[0], np.cumsum(weights)])
    small = weights[2 * weights <= capacity]
    # For each threshold: the orders that leave less room than it go alone, those lighter than it
    # are left out, and the rest fill carts fractionally.
    thresholds = np.unique(small)
    first = np.searchsorted(weights, thresholds)
    alone = np.searchsorted(weights, capacity - thresholds, side="right")
    carts = len(weights) - alone - (before[first] - before[alone]) // capacity
    return max(least_batches(problem), len(weights) - len(small), int(carts.max(initial=0)))
