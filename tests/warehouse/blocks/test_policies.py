"""The routing policies: their definitions, their compiled lengths and their walks."""

import random
from dataclasses import replace

import pytest
from layouts import along, assert_path_is_walked, costs, random_layout, random_orders, union_costs
from support import BENCHMARKS, benchmark_rows, flag_options, needs_benchmarks

import jobprp_milp as jp
from jobprp_milp.warehouse import BlockLayout, Depot
from jobprp_milp.warehouse.layout import ROUTINGS

POLICIES = ROUTINGS[1:]


@pytest.mark.parametrize(
    ("routing", "length", "stops"),
    [
        ("s-shape", 20 + 10 + 10 + 2 * 2, "0-7 1-8 1-4 1-1 2-1"),
        ("return", 20 + 2 * (8 + 9 + 2), "0-7 1-1 1-4 1-8 2-1"),
        ("midpoint", 20 + 10 + 10 + 2 * (5 + 1), "0-7 1-8 2-1 1-1 1-4"),
        ("largest-gap", 20 + 10 + 10 + 2 * (10 - 4), "0-7 1-8 2-1 1-1 1-4"),
        ("combined", 20 + 10 + 10 + 2 * 2, "0-7 1-8 1-4 1-1 2-1"),
    ],
)
def test_a_worked_example(routing, length, stops):
    """Aisles of 10, with a pick in the exact middle of the second."""
    layout = BlockLayout.regular(3, 9)
    places = [layout.place(*map(int, name.split("-"))) for name in stops.split()]
    assert layout.tours([sorted(places)], routing) == [(tuple(places), length, True)]
    assert costs(layout, [places], routing) == [length]


@pytest.mark.parametrize("routing", POLICIES)
@pytest.mark.parametrize("seed", range(40))
def test_compiled_lengths_equal_the_walks(routing, seed):
    rng = random.Random(seed)
    layout = random_layout(rng, 2)
    orders = random_orders(rng, layout, 21, 8)
    batches = [sorted({*orders[0], *order}) for order in orders]
    tours = layout.tours(batches, routing)
    lengths = [tour.length for tour in tours]
    assert costs(layout, [*batches, []], routing) == [*lengths, 0]
    assert union_costs(layout, orders, routing) == lengths
    step = layout.encode(orders, routing).step
    for batch, tour in zip(batches, tours, strict=True):
        assert sorted(tour.places) == batch
        assert tour.length % step == 0
        assert along(layout, tour.places) <= tour.length
        assert_path_is_walked(layout, tour, routing)


@pytest.mark.parametrize("routing", POLICIES)
@pytest.mark.parametrize("depot", [Depot(0), Depot(2), Depot(2.5, 1, 1), Depot(9)])
@pytest.mark.parametrize("cells", [(1, 10, 19), (0, 7, 20)])
def test_another_pick_never_shortens_a_tour(routing, depot, cells):
    """Every set of the fifteen places, against each set with one more."""
    layout = BlockLayout((0, 1, 2, 3, 4), cells, (0, 20), depot)
    subsets = [[place for place in range(15) if chosen >> place & 1] for chosen in range(2**15)]
    lengths = costs(layout, subsets, routing)
    for bit in (1 << place for place in range(15)):
        assert all(length <= lengths[chosen | bit] for chosen, length in enumerate(lengths))


@pytest.mark.parametrize("routing", POLICIES)
def test_one_aisle_is_a_return_trip(routing):
    assert costs(BlockLayout.regular(), [[45 + 44]], routing) == [2 * 5 + 2 * 45]


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        (BlockLayout.regular(blocks=2), "2 blocks"),
        (replace(BlockLayout.regular(), depot=Depot(links=((0, 2), (1, 6)))), "links"),
    ],
)
def test_a_policy_is_refused_where_it_is_not_defined(layout, cause):
    with pytest.raises(jp.InputError, match=f"--routing midpoint .*{cause}.*--routing optimal"):
        jp.Instance([jp.Order("1", (jp.Line(0),), 1)], layout, 5, routing="midpoint")


@needs_benchmarks
@pytest.mark.parametrize("routing", POLICIES)
@pytest.mark.parametrize("file", ["abc1/reduced_warehouse_29s-40-30-0.ord", "21s-20-30-1.txt"])
def test_published_optima(routing, file):
    row = next(r for r in benchmark_rows() if r["file"].endswith(file) and r["routing"] == routing)
    instance = jp.read(BENCHMARKS / row["file"], routing=routing, **flag_options(row["flags"]))
    result = jp.solve(instance, method="partition")
    assert (result.status, result.distance) == ("optimal", float(row["best_known"]))
