"""Lower bounds that need no LP."""

import numpy as np

from metaheuristic.problem import Problem, single_costs


def quick_bound(problem: Problem) -> int:
    """Fill carts fractionally, longest own tour first, and charge each its first order's tour.

    A batch's tour is at least that of each of its orders. The orders with a tour of `t` or more
    need some number of carts, so at least that many tours are `t` or longer; the sum over `t` is
    the bound.
    """
    costs = single_costs(problem)
    longest_first = np.argsort(-costs, kind="stable")
    by_load = -(-np.cumsum(problem.weights[longest_first]) // problem.capacity)
    by_count = -(-np.arange(1, len(costs) + 1) // problem.max_orders)
    opened = np.diff(np.maximum(by_load, by_count), prepend=0)
    return int(opened @ costs[longest_first])
