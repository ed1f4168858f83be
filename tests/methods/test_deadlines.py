"""Pickers and deadlines, with further limits and either objective, against brute force."""

import pytest
from support import brute_force, brute_force_shift, random_instance, with_shift

import jobprp_milp as jp
from jobprp_milp.checking import plan_faults


def drawn(seed, orders=6):
    return with_shift(random_instance(seed, orders), seed)


@pytest.mark.parametrize("seed", range(120))
def test_exact_methods_find_the_fewest_late_orders_the_optimum_and_the_earliest_end(seed):
    instance = drawn(seed)
    late, value, end = brute_force_shift(instance)
    result = jp.solve(instance, method=("auto", "bpc")[seed % 2], threads=1 + seed % 3 // 2)
    assert plan_faults(instance, result.plan) == []
    assert len(result.late) == len(jp.check(instance, result.plan)) == late
    assert result.lateness_proven == (late > 0)
    if late:
        assert result.status == "late"
        assert result.bound <= brute_force(instance) + 1e-6
    else:
        assert result.status == "optimal"
        assert result.value == pytest.approx(value)
        assert instance.crew == 1 or result.plan.makespan == pytest.approx(end)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_comes_close_and_claims_nothing_false(seed):
    instance = drawn(seed)
    late, value, _ = brute_force_shift(instance)
    result = jp.solve(instance, method="search", iterations=6)
    assert len(result.late) == late
    assert late or not result.lateness_proven
    assert late or result.bound - 1e-6 <= value <= result.value + 1e-6 <= 1.05 * value
