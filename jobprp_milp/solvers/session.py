"""One solver's work on one model, as plans and bounds for a `Run`."""

import math
from contextlib import closing

import numpy as np

from jobprp_milp.engine.run import Run
from jobprp_milp.errors import SolverError
from jobprp_milp.plan import Plan, to_plan
from jobprp_milp.scaling import from_units
from jobprp_milp.solvers.backends import milp
from jobprp_milp.solvers.backends.milp import Floats
from jobprp_milp.solvers.backends.process import solver_news
from jobprp_milp.solvers.translation import Solution, Translation
from metaheuristic.kernel.problem import Problem, is_feasible, to_assignment


class Session:
    """Keeps the best solution that is both a real plan and allowed by the model."""

    def __init__(self, run: Run, model: Translation) -> None:
        self.run, self.model = run, model
        self.best: Solution | None = None
        #: The solver's last solution, whether or not it is a plan.
        self.incumbent: Floats | None = None
        #: How the solver ended; None if it was stopped, or never ran.
        self.ending: str | None = None
        self.on_distance = model.minimises_distance()
        self._step = math.gcd(run.problem.step, model.formulation.step())
        # Under a user's rows the best walks need not be shortest tours, nor have their step.
        run.problem, run.relaxed = _with_step(run, self._step)
        run.details |= {"solver": run.settings.solver, "variables": len(model.milp.costs)}
        run.details["start_accepted"] = None  # Until the solver has seen a start.
        if model.complete:
            run.details["rows"] = len(model.milp.rows.lower)

    def consider(self, solution: Solution) -> bool:
        """Keep `solution` if it is the best so far. Return whether the model allows it."""
        if not self.model.milp.allows(solution.vector):
            return False
        if self.best is None or self._rank(solution) < self._rank(self.best):
            self.best = solution
            if self.on_distance:
                self.publish()
        return True

    def take_incumbent(self, vector: Floats) -> None:
        """Consider the plans that a solver's solution stands for."""
        self.incumbent = vector
        if self.is_plan(vector):
            for solution in self.model.readings(vector):
                self.consider(solution)

    def publish(self) -> Plan:
        """Offer the best solution to the run, with its own walks."""
        assert self.best is not None
        run, trips = self.run, sorted(self.best.trips, key=lambda trip: trip.orders[0])
        groups = [trip.orders for trip in trips]
        plan = to_plan(run.instance, groups, [trip.tour for trip in trips])
        if run.offer(to_assignment(groups, len(run.instance.orders)), self.best.length):
            run.walks = plan
        return plan

    def solve(self) -> None:
        """Run the solver from the best solution, until it ends or the run must stop."""
        run = self.run
        if not self.model.complete or run.should_stop():
            return
        # The run tells when the gap is reached; a solver that prunes by it may overstate its bound.
        gap = 0.0 if self.on_distance else run.settings.gap
        job = self._job(self.model.milp, None if self.best is None else self.best.vector, gap)
        with closing(solver_news(job, run.should_stop, run.settings.memory_limit)) as stream:
            for news in stream:
                self._take(news)
        if self.ending == "optimal" and job.start is not None:
            run.details["start_accepted"] = bool(run.details["start_accepted"])

    def solve_aside(self, problem: milp.Milp) -> Floats | None:
        """The best solution of another problem over the same columns. Its bounds mean nothing."""
        run, found = self.run, None
        seconds = run.elapsed + run.remaining / 2

        def should_stop() -> bool:
            return run.should_stop() or (found is not None and run.elapsed > seconds)

        job = self._job(problem, None, 0.0)
        with closing(solver_news(job, should_stop, run.settings.memory_limit)) as stream:
            for news in stream:
                if isinstance(news, milp.Incumbent):
                    found = self._rounded(news.values)
        return found

    def is_plan(self, vector: Floats) -> bool:
        """Whether a solution puts every order in one batch and keeps the cart's limits."""
        groups, orders = self.model.groups(vector).values(), len(self.run.instance.orders)
        once = sum(map(len, groups)) == orders
        return once and is_feasible(self.run.problem, to_assignment(groups, orders))

    def _job(self, problem: milp.Milp, start: Floats | None, gap: float) -> milp.Job:
        settings = self.run.settings
        return milp.Job(settings.solver, problem, start, settings.workers, settings.seed, gap)

    def _rank(self, solution: Solution) -> tuple[float, int]:
        objective = 0.0 if self.on_distance else self.model.milp.value(solution.vector)
        return round(objective, 9), solution.length

    def _rounded(self, values: Floats) -> Floats:
        return np.where(self.model.milp.integer, np.rint(values), values)

    def _take(self, news: milp.News) -> None:
        details = self.run.details
        match news:
            case milp.Loaded():
                details["loaded_after"] = self.run.elapsed
            case milp.StartAccepted():
                details["start_accepted"] = True
            case milp.Relaxation(value):
                details["lp_bound"] = value * self.model.sense
            case milp.Bound(value) if self.on_distance:
                self._raise_bound(value - milp.TOLERANCE * max(1.0, abs(value)))
            case milp.Bound(value):
                details["objective_bound"] = value * self.model.sense
            case milp.Incumbent(values):
                self.take_incumbent(self._rounded(values))
            case milp.Ended():
                self._end(news)

    def _raise_bound(self, distance: float) -> None:
        scale = self.run.instance.layout.scale
        units = max(math.ceil(distance * scale / self._step) * self._step, 0)
        known = self.run.details.get("solver_bound", 0)
        self.run.details["solver_bound"] = max(known, from_units(units, scale))
        self.run.raise_bound(units)

    def _end(self, news: milp.Ended) -> None:
        run, self.ending = self.run, news.status
        if news.status == "memory limit":
            run.halted = news.status
        elif news.status == "optimal":
            if self.on_distance and self.incumbent is not None:
                # The solver has closed its tree, so its solution's exact value is the bound.
                exact = self.model.milp.value(self.incumbent)
                self._raise_bound(exact - 0.25 / run.instance.layout.scale)
        elif self.best is not None or news.status == "failed":
            name = milp.SOLVER_NAMES[run.settings.solver]
            raise SolverError(
                f"{name} could not solve the model ({news.message}). "
                "Check any added rows and objective, or try the other solver or --method bpc."
            )


def _with_step(run: Run, step: int) -> tuple[Problem, Problem]:
    problem = run.problem._replace(step=step)
    return problem, problem if run.relaxed is run.problem else run.relaxed._replace(step=step)
