"""The Ratliff-Rosenthal tour length, one tour at a time and in vector lanes."""

import random

import numpy as np
import pytest
from support import exact_tour

from jobprp_milp.warehouse import BlockLayout, Depot
from jobprp_milp.warehouse.single_block import encode
from metaheuristic.compiled import kernel
from metaheuristic.problem import Problem, single_costs, tour_lengths


@kernel
def many(problem, base, rows, out):
    tour_lengths(problem, base, problem.bits, rows, out)


def random_layout(rng):
    aisles = tuple(np.cumsum([rng.choice([1, 2.4, 9]) for _ in range(rng.randint(1, 7))]).tolist())
    even = rng.random() < 0.6
    steps = [1 if even else rng.choice([0.5, 1, 3]) for _ in range(rng.choice([1, 2, 9, 64, 150]))]
    cells = tuple(np.cumsum(steps).tolist())
    crossings = (cells[0] - rng.choice([0, 1.5]), cells[-1] + rng.choice([0.5, 1]))
    depot = Depot(rng.choice(aisles), rng.randrange(2), rng.choice([0, 2.5]))
    return BlockLayout(aisles, cells, crossings, depot)


def problem_of(layout, orders):
    bits, cost, step, _ = encode(layout, orders)
    return Problem(bits, np.ones(len(orders), np.int64), 9, 9, step, cost, bits[0].copy())


@pytest.mark.parametrize("seed", range(60))
def test_lengths_equal_an_exact_tsp(seed):
    rng = random.Random(seed)
    layout = random_layout(rng)
    places = range(layout.place_count)
    orders = [sorted(set(rng.choices(places, k=rng.randint(1, 5)))) for _ in range(11)]
    problem = problem_of(layout, [*orders, places])
    assert single_costs(problem)[:-1].tolist() == [exact_tour(layout.distances(o)) for o in orders]

    unions = np.empty(len(orders), np.int64)
    many(problem, problem.bits[0], np.arange(len(orders)), unions)
    merged = [sorted({*orders[0], *order}) for order in orders]
    assert unions.tolist() == [exact_tour(layout.distances(order)) for order in merged]
    assert not (unions % problem.step).any()
