"""A solver's own options and log. No option makes a false proof, and no limit loses a plan."""

import importlib.util
import json

import pytest
from support import brute_force

import jobprp_milp as jp
from jobprp_milp.cli import main

needs_gurobi = pytest.mark.skipif(not importlib.util.find_spec("gurobipy"), reason="no gurobipy")
SOLVERS = ["highs", pytest.param("gurobi", marks=needs_gurobi)]
HIGHS = {"mip_abs_gap": 200, "mip_rel_gap": 0.5, "objective_bound": 300, "time_limit": 0}
HIGHS |= {"mip_max_nodes": 1, "mip_max_improving_sols": 1, "solve_relaxation": True}
GUROBI = {"MIPGapAbs": 200, "TimeLimit": 0, "NodeLimit": 0, "SolutionLimit": 1, "Cutoff": 300}


@pytest.fixture(scope="module")
def instance():
    return jp.generate(orders=5, capacity=5, seed=4, min_lines=2, max_lines=3)


def assert_honest(instance, **keywords):
    start = jp.solve(instance, method="fifo")
    result = jp.solve_model(jp.build_model(instance), warm_start=start.plan, **keywords)
    assert result.lower_bound <= brute_force(instance) <= result.distance <= start.distance
    assert result.stopped_by in ("proof", "gap", "time limit", "solver limit")


@pytest.mark.parametrize("name", HIGHS)
def test_no_option_of_highs_gives_a_false_bound_or_loses_the_start(instance, name):
    assert_honest(instance, solver_options={name: HIGHS[name]}, time_limit=2)


@needs_gurobi
@pytest.mark.parametrize("name", GUROBI)
def test_nor_does_a_gurobi_env_file(instance, name, tmp_path, monkeypatch):
    (tmp_path / "gurobi.env").write_text(f"{name} {GUROBI[name]}\n")
    monkeypatch.chdir(tmp_path)
    assert_honest(instance, solver="gurobi", time_limit=2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_wrong_option_is_named(instance, solver):
    model, right = jp.build_model(instance), {"highs": "time_limit", "gurobi": "TimeLimit"}[solver]
    with pytest.raises(jp.InputError, match=f"no option 'timelimt'.*{right}"):
        jp.solve_model(model, solver=solver, solver_options={"timelimt": 1})
    with pytest.raises(jp.InputError, match=f"{right} takes a number, not 'soon'"):
        jp.solve_model(model, solver=solver, solver_options={right: "soon"})


def test_a_method_without_a_solver_refuses_its_options(instance):
    with pytest.raises(jp.InputError, match=r"--log .* --method auto"):
        jp.solve(instance, log=True)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_log_goes_to_a_file(instance, solver, tmp_path):
    model = jp.build_partition_model(instance)
    jp.solve_model(model, solver=solver, warm_start=None, log=tmp_path / "solver.log")
    assert "optimal" in (tmp_path / "solver.log").read_text().lower()
    with pytest.raises(jp.InputError, match="cannot be written"):
        jp.solve_model(model, log=tmp_path)


def test_the_command_shows_the_log_and_spares_an_instance(instance, tmp_path, capsys):
    jp.write_instance(instance, path := tmp_path / "orders.json")
    words = ["solve", str(path), "--method=ilp", "--solver-option", "mip_max_nodes=1", "--log"]
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--json"])
    out, errors = capsys.readouterr()
    assert json.loads(out)["lower_bound"] <= brute_force(instance)
    assert "Solving report" in errors
    with pytest.raises(SystemExit, match="2"):
        main([*words, str(path)])
    assert jp.read(path).orders == instance.orders
