"""Turns an instance into the plain arrays that the searches work on."""

from typing import NamedTuple

import numpy as np

from jobprp_milp.problem import Instance
from metaheuristic.kernel.compiled import Ints
from metaheuristic.kernel.problem import Problem


class Arrays(NamedTuple):
    """The same orders under two costs, which are one object wherever tours are exact."""

    problem: Problem  # lengths of real walks: for plans
    relaxed: Problem  # never above the shortest walk: for bounds


def to_arrays(instance: Instance) -> Arrays:
    """Encode `instance`. Order `i` of the arrays is `instance.orders[i]`."""
    encoding = instance.layout.encode([order.places for order in instance.orders], instance.routing)
    count = len(instance.orders)
    max_orders = int(min(instance.max_orders or count, count))
    weights, capacity = _weights(instance, max_orders)
    scratch = np.zeros(encoding.bits.shape[1], np.uint64)
    problem = Problem(
        encoding.bits, weights, capacity, max_orders, encoding.step, encoding.cost, scratch
    )
    if encoding.lower is None:
        return Arrays(problem, problem)
    return Arrays(problem, problem._replace(cost=encoding.lower, scratch=scratch.copy()))


def _weights(instance: Instance, max_orders: int) -> tuple[Ints, int]:
    """The smallest whole weights and capacity that allow the same batches."""
    weights, capacity, _ = instance.loads
    if capacity is None or np.sort(weights)[-max_orders:].sum() <= capacity:
        return np.ones(len(weights), np.int64), max_orders
    oversize = weights > capacity
    divisor = int(np.gcd.reduce(weights[~oversize])) or max(capacity, 1)
    weights, capacity = weights // divisor, capacity // divisor
    weightless = (weights == 0) & ~oversize
    if oversize.any() and weightless.any():
        # An oversize order goes alone by filling its cart, so every other must weigh something.
        spare = int(weightless.sum())
        weights, capacity = weights * (spare + 1) + weightless, capacity * (spare + 1) + spare
    capacity = max(capacity, 1)
    return np.where(oversize, capacity, weights), capacity
