"""What researchers work on a model with: its measures, its LP, and other solvers' values."""

import importlib.util
import math

import pyomo.environ as pyo
import pytest
from support import allowed_batches, brute_force, random_instance

import jobprp_milp as jp

needs_gurobi = pytest.mark.skipif(not importlib.util.find_spec("gurobipy"), reason="no gurobipy")
SOLVERS = ["highs", pytest.param("gurobi", marks=needs_gurobi)]
BUILDERS = [jp.build_model, jp.build_partition_model]


@pytest.fixture(scope="module")
def instance():
    return random_instance(13, orders=4, lines=2)


@pytest.mark.parametrize("build", BUILDERS)
def test_any_solver_leaves_a_plan_and_a_relaxation_does_not(instance, build):
    model = build(instance)
    with pytest.raises(jp.InputError, match="no solution"):
        jp.plan_from_model(model)
    assert jp.solve_relaxation(model) <= brute_force(instance) + 1e-6
    pyo.SolverFactory("appsi_highs").solve(model)
    plan = jp.plan_from_model(model)
    assert plan.distance == pytest.approx(brute_force(instance))
    lengths = sorted(round(pyo.value(length), 6) for length in model.length.values())
    assert lengths[-len(plan.batches) :] == sorted(batch.distance for batch in plan.batches)
    choices = model.x if build is jp.build_model else model.y
    chosen = next(variable for variable in choices.values() if variable.value > 0.5)
    for value, fault in [(0.5, "not as a relaxation"), (0, "not a plan|no solution")]:
        chosen.set_value(value, skip_validation=True)
        with pytest.raises(jp.InputError, match=fault):
            jp.plan_from_model(model)


def test_delta_holds_the_distances(instance):
    model = jp.build_model(instance).clone()
    result = jp.solve_model(model)
    walked = sum(model.delta[i, j] * model.z[i, j, b] for i, j, b in model.arcs)
    assert pyo.value(walked) == pytest.approx(result.distance)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_duals_price_the_columns(solver, sense):
    model = jp.build_partition_model(random_instance(3, orders=8))
    model.distance.sense = sense
    assert jp.solve_relaxation(model, solver=solver) == pytest.approx(pyo.value(model.distance))
    for k, y in model.y.items():
        y.set_value(1)
        prices = [model.dual[model.assignment[o]] for o in model.members[k]]
        reduced = pyo.value(model.length[k]) - sum(prices) - model.dual[model.least_batches]
        assert model.rc[y] == pytest.approx(reduced, abs=1e-6)


@pytest.mark.parametrize("build", BUILDERS)
def test_the_longest_tour_as_the_objective_is_shown_as_proven(instance, build):
    model = build(instance)
    model.longest = pyo.Var(bounds=(0, None))
    model.within = pyo.Constraint(model.batches, rule=lambda m, b: m.length[b] <= m.longest)
    model.distance.deactivate()
    model.balance = pyo.Objective(expr=model.longest)
    result = jp.solve_model(model)
    alone = max(allowed_batches(instance)[order,][0] for order in range(4))
    assert result.details["objective"] == result.details["objective_bound"] == pytest.approx(alone)
    assert "balance" in repr(result)
    assert "proven optimal" in repr(result)


@pytest.mark.parametrize("number", [math.nan, math.inf])
@pytest.mark.parametrize(
    "write",
    [
        lambda m, number: number * m.y[0] + m.y[1] <= 1,
        lambda m, number: number * m.length[0] <= 1,
        lambda m, number: m.y[0] + m.y[1] >= number,
        lambda m, number: m.y[0] + number <= m.y[1],
    ],
)
def test_a_number_that_is_not_finite_is_refused_with_its_row(instance, write, number):
    model = jp.build_partition_model(instance)
    model.mine = pyo.Constraint(["odd"], rule=lambda m, _: write(m, number))
    with pytest.raises(jp.InputError, match=r"mine\[odd\].*NaN or infinite"):
        jp.solve_model(model)
