"""The solver's child process: it streams news, and ends whenever its parent says."""

import signal
from contextlib import closing

import numpy as np
import pytest
from support import random_instance

import jobprp_milp as jp
from jobprp_milp.solvers.backends import milp, process
from jobprp_milp.solvers.session import Session
from jobprp_milp.solvers.translation import translate


@pytest.fixture(scope="module")
def hard():
    """Model 1 takes hours on it."""
    return jp.generate(8, 12, seed=1, min_lines=3, max_lines=5)


@pytest.fixture(scope="module")
def job(hard):
    model = translate(jp.build_model(hard), lambda: False)
    return milp.Job("highs", model.milp, None, threads=1, seed=0, gap=0.0)


@pytest.fixture
def children(monkeypatch):
    started, spawn = [], process._spawn
    monkeypatch.setattr(process, "_spawn", lambda *a: started.append(spawn(*a)) or started[-1])
    return started


def test_the_relaxation_with_lazy_rows_is_that_of_the_whole_model(job, children):
    with closing(process.solver_news(job, lambda: False, 4)) as stream:
        lazily = next(news.value for news in stream if isinstance(news, milp.Relaxation))
    assert children[0].poll() is not None

    whole = job.milp._replace(integer=np.zeros_like(job.milp.integer))
    whole = whole._replace(rows=whole.rows._replace(lazy=np.zeros_like(whole.rows.lazy)))
    news = list(process.solver_news(job._replace(milp=whole), lambda: False, 4))
    values = next(item.values for item in news if isinstance(item, milp.Incumbent))
    assert lazily == pytest.approx(whole.value(values))


def test_a_solver_that_dies_is_reported(job, children):
    stream = process.solver_news(job, lambda: False, 4)
    next(stream)
    children[0].kill()
    *_, news = stream
    assert news.status == "failed"
    assert "its process ended" in news.message


def test_the_child_ends_when_its_parent_is_gone(job, children):
    with closing(process.solver_news(job, lambda: False, 4)) as stream:
        next(stream)
        children[0].stdin.close()  # As the system does when the parent is killed.
        assert children[0].wait(30) == 1


def test_the_memory_limit_ends_the_solver(job):
    if not process._resident_gigabytes("self"):
        pytest.skip("this system does not tell a process's memory")
    *_, last = process.solver_news(job, lambda: False, 0.001)
    assert last == milp.Ended("memory limit")


def test_ctrl_c_returns_the_start_and_the_solvers_bound(hard, children, monkeypatch):
    take = Session._take

    def interrupt_at_first_bound(session, news):
        take(session, news)
        if isinstance(news, milp.Bound) and news.value > 0:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Session, "_take", interrupt_at_first_bound)
    result = jp.solve(hard, method="ilp")
    assert result.stopped_by == "interrupt"
    assert result.distance <= jp.solve(hard, method="gga").distance
    assert 0 < result.details["solver_bound"] <= result.lower_bound < result.distance
    assert children[0].poll() is not None


def test_a_gap_stops_the_solver_early():
    instance = random_instance(27, orders=9, lines=4, layout=jp.BlockLayout.regular())
    result = jp.solve(instance, method="ilp", gap=0.6)
    assert result.stopped_by == "gap"
    assert 0 < result.gap <= 0.6
