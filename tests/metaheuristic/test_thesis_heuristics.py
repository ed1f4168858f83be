"""The thesis's DP heuristic and GGA, and FIFO."""

import random
from dataclasses import replace

import pytest
from support import (
    BENCHMARKS,
    benchmark_rows,
    brute_force,
    flag_options,
    needs_benchmarks,
    random_instance,
)

import jobprp_milp as jp


def with_loads(loads, capacity, max_orders=None):
    orders = [jp.Order(str(number), (jp.Line(0),), load) for number, load in enumerate(loads)]
    return jp.Instance(orders, jp.BlockLayout.regular(2, 3), capacity, max_orders)


def groups(result):
    return [sorted(map(int, batch.orders)) for batch in result.plan.batches]


def printed_algorithm_2(loads, capacity):
    """Algorithms 2 and 3 with the whole table, as the thesis prints them."""
    left = list(range(len(loads)))
    while left:
        table = [[0] * (capacity + 1)]
        for load in (loads[order] for order in left):
            last = table[-1]
            fits = range(load, capacity + 1)
            table.append(last[:load] + [max(last[c], last[c - load] + load) for c in fits])
        batch, room = [], capacity
        for row in range(len(left), 0, -1):
            if table[row][room] != table[row - 1][room]:
                batch.append(left[row - 1])
                room -= loads[left[row - 1]]
        yield sorted(batch)
        left = [order for order in left if order not in batch]


def test_fifo_takes_the_next_cart_when_one_is_full():
    result = jp.solve(with_loads([3, 3, 1, 1, 1, 1, 5], 6, max_orders=3), method="fifo")
    assert groups(result) == [[0, 1], [2, 3, 4], [5, 6]]
    assert result.saving == 0


@pytest.mark.parametrize("seed", range(30))
def test_dp_makes_the_batches_of_the_printed_algorithm(seed):
    rng = random.Random(seed)
    loads, capacity = [rng.randint(1, 12) for _ in range(25)], rng.randint(12, 40)
    result = jp.solve(with_loads(loads, capacity), method="dp")
    assert sorted(groups(result)) == sorted(printed_algorithm_2(loads, capacity))


@pytest.mark.parametrize("method", ["fifo", "dp", "gga"])
@pytest.mark.parametrize("seed", range(25))
def test_plans_keep_every_limit_and_bounds_hold(method, seed):
    instance = random_instance(seed, orders=1 + seed % 9)
    result, optimum = jp.solve(instance, method=method, generations=20), brute_force(instance)
    assert jp.check(instance, result.plan) == []
    assert result.lower_bound - 1e-9 <= optimum <= result.distance + 1e-9


def test_a_seed_repeats_the_gga_and_another_does_not():
    instance = jp.generate(40, 45, "random", seed=0)
    one, again, other = (
        jp.solve(instance, method="gga", seed=s, generations=30) for s in (1, 1, 2)
    )
    assert (one.plan, one.details) == (again.plan, again.details)
    assert one.details != other.details


def test_the_gga_reports_its_best_of_each_generation():
    result = jp.solve(jp.generate(40, 45, seed=0), method="gga", population=50, parents=20)
    values = result.details["generations"]
    assert len(values) == 501
    assert values == sorted(values, reverse=True)
    assert values[0] > values[-1] == result.distance


def test_the_gga_has_a_plan_with_no_time():
    instance = replace(jp.generate(200, 45, seed=0), max_orders=2)
    assert jp.check(instance, jp.solve(instance, method="gga", time_limit=0).plan) == []


@needs_benchmarks
def test_dp_gives_the_values_of_table_7_2():
    rows = benchmark_rows("thesis-table-7-2.csv")
    found = [jp.solve(jp.read(BENCHMARKS / row["file"]), method="dp").distance for row in rows]
    assert found == [float(row["dp_heuristic"]) for row in rows]


@needs_benchmarks
@pytest.mark.parametrize("row", benchmark_rows("thesis-table-7-1.csv"), ids=lambda row: row["file"])
def test_the_gga_finds_the_values_of_table_7_1(row):
    for options, column in (({}, "optimum"), ({"rear_gap": 0}, "gga_rear_gap_0")):
        instance = jp.read(BENCHMARKS / row["file"], **flag_options(row["flags"]), **options)
        assert jp.solve(instance, method="gga").distance == float(row[column])
