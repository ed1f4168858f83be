"""Further limits and the time objective, in every method on arrays, against brute force."""

from dataclasses import replace

import pytest
from support import brute_force, random_instance, with_shift

import jobprp_milp as jp

SMALL_GGA = {"population": 20, "parents": 8, "generations": 20}


@pytest.mark.parametrize("seed", range(60))
def test_exact_methods_prove_the_optimum(seed):
    instance = with_shift(random_instance(seed, orders=9), seed, deadlines=False)
    optimum = brute_force(instance)
    shortest = brute_force(replace(instance, objective="distance"))
    result = jp.solve(instance, method=("auto", "bpc")[seed % 2], threads=1)
    assert result.status == "optimal"
    assert result.value == result.bound == pytest.approx(optimum)
    assert result.lower_bound <= shortest + 1e-9
    if instance.speed:
        assert result.time_bound <= brute_force(replace(instance, objective="time")) + 1e-6
    assert jp.check(instance, result.plan) == []


@pytest.mark.parametrize("seed", range(30))
def test_heuristics_keep_the_limits_and_bound_the_optimum(seed):
    instance = with_shift(random_instance(seed, orders=9), seed, deadlines=False)
    optimum = brute_force(instance)
    results = {
        "fifo": jp.solve(instance, method="fifo"),
        "dp": jp.solve(instance, method="dp"),
        "gga": jp.solve(instance, method="gga", **SMALL_GGA),
        "search": jp.solve(instance, method="search", iterations=5),
    }
    for result in results.values():
        assert jp.check(instance, result.plan) == []
        assert result.bound - 1e-6 <= optimum <= result.value + 1e-6
        assert result.fifo_distance == results["fifo"].distance
        assert result.fifo_time == pytest.approx(results["fifo"].time)
    assert results["search"].value <= 1.05 * optimum


@pytest.mark.parametrize("seed", range(4))
def test_a_wave_in_parts_keeps_the_limits(seed):
    instance = with_shift(random_instance(seed, orders=500), seed, deadlines=False)
    result = jp.solve(instance, method="search", iterations=8)
    assert jp.check(instance, result.plan) == []
    assert result.distance < result.fifo_distance
