"""First in, first out: the baseline that a warehouse without batching software follows."""

import numpy as np

from metaheuristic.kernel.compiled import Ints
from metaheuristic.kernel.problem import Problem


def fifo(problem: Problem) -> Ints:
    """Take the orders as they come, and the next cart when one does not fit."""
    assignment = np.empty(len(problem.weights), np.int64)
    batch = load = size = 0
    for order, weight in enumerate(problem.weights.tolist()):
        if load + weight > problem.capacity or size == problem.max_orders:
            batch, load, size = batch + 1, 0, 0
        assignment[order] = batch
        load, size = load + weight, size + 1
    return assignment
