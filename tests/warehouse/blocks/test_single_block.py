"""The Ratliff-Rosenthal tour length, one tour at a time and in vector lanes."""

import random

import numpy as np
import pytest
from layouts import one_at_a_time
from support import exact_tour

from jobprp_milp.warehouse import BlockLayout, Depot
from jobprp_milp.warehouse.blocks.single.shortest import encode
from metaheuristic.kernel.compiled import kernel
from metaheuristic.kernel.problem import Problem, single_costs, tour_lengths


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
    bits, cost, step, _ = encode(layout.grid, orders)
    weights, further = np.ones(len(orders), np.int64), np.zeros((len(orders), 0), np.int64)
    return Problem(bits, weights, 9, 9, step, cost, bits[0].copy(), further, further[0])


@pytest.mark.parametrize("seed", range(60))
def test_lengths_equal_an_exact_tsp(seed):
    rng = random.Random(seed)
    layout = random_layout(rng)
    places = range(layout.place_count)
    orders = [sorted(set(rng.choices(places, k=rng.randint(1, 5)))) for _ in range(11)]
    problem = problem_of(layout, [*orders, places])
    assert one_at_a_time(problem)[:-1] == [exact_tour(layout.distances(o)) for o in orders]

    unions = np.empty(len(orders), np.int64)
    many(problem, problem.bits[0], np.arange(len(orders)), unions)
    merged = [sorted({*orders[0], *order}) for order in orders]
    assert unions.tolist() == [exact_tour(layout.distances(order)) for order in merged]
    assert not (unions % problem.step).any()


@pytest.mark.parametrize("depot_at_rear", [False, True])
@pytest.mark.parametrize("depot_aisle", range(5))
@pytest.mark.parametrize("cells", [(1, 7, 13, 19), (0, 2, 11, 19)], ids=["even", "uneven"])
def test_rare_shapes_of_tour_equal_the_generated_dp(cells, depot_aisle, depot_at_rear):
    """Some shapes are shortest for so few pick lists that it takes thousands to meet them."""
    aisles = (0, 1, 3, 4, 7)
    layout = BlockLayout(aisles, cells, (0, 20), Depot(aisles[depot_aisle], int(depot_at_rear)))
    rng = np.random.default_rng(0)
    picked = rng.random((4000, layout.place_count)) < rng.uniform(0.1, 0.6, (4000, 1))
    orders = [np.flatnonzero(row).tolist() for row in picked if row.any()]
    shortest = [tour.length for tour in layout.tours(orders, "optimal")]
    problem = problem_of(layout, orders)
    assert one_at_a_time(problem) == single_costs(problem).tolist() == shortest


def test_a_tour_may_pass_behind_the_depot_to_aisles_on_its_other_side():
    layout = BlockLayout.regular(4, 80, depot_aisle=1)
    picks = [(0, 54), (1, 66), (2, 44), (3, 1), (3, 22), (3, 32)]
    places = [layout.place(*pick) for pick in picks]
    assert single_costs(problem_of(layout, [places])) == exact_tour(layout.distances(places)) == 282
