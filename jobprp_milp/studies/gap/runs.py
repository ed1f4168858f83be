"""The runs behind one instance of the gap report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from jobprp_milp.checking import groups_of
from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import OnProgress, Run
from jobprp_milp.errors import JobprpError, SolverError
from jobprp_milp.formulations.batches import all_batches
from jobprp_milp.formulations.thesis import arc_model
from jobprp_milp.methods.dispatch import solve
from jobprp_milp.methods.ilp import check_model
from jobprp_milp.plan import Plan, Progress, Result
from jobprp_milp.problem import Instance
from jobprp_milp.scaling import from_units
from jobprp_milp.settings import DEFAULT_TIME_LIMIT, Settings
from jobprp_milp.solvers.backends.milp import SOLVER_NAMES
from jobprp_milp.solvers.own_model import build_in_time, solve_from_best
from jobprp_milp.solvers.translation import Translation
from metaheuristic.kernel.problem import to_assignment

#: Up to this many batches HiGHS solves set partitioning at once; at thousands it may take minutes.
_MOST_ENUMERATED = 1000


class Interrupted(Exception):
    """The user pressed Ctrl-C."""


class Ilp(NamedTuple):
    """What one solver made of the ILP. The bound is its own, with no help from other methods."""

    bound: float | None = None
    objective: float | None = None
    seconds: float | None = None
    note: str = ""


def refusal(instance: Instance, settings: Settings) -> str:
    """Why the ILP cannot be built or solved; empty if it can."""
    try:
        check_model(instance, settings)
    except JobprpError as error:
        # The remedies that follow the first sentence are for `jobprp solve`.
        return str(error).removeprefix(f"{instance.name}: ").split(". ")[0] + "."
    return ""


class Stages:
    """The GGA, the proof and the ILP on one instance."""

    def __init__(
        self, instance: Instance, settings: Settings, label: str, tell: Callable[[str], None] | None
    ) -> None:
        self.instance, self._settings, self._label, self._tell = instance, settings, label, tell

    def gga(self, seed: int) -> Result:
        """One run of the GGA, through all its generations."""
        self._announce(f"GGA, seed {seed}")
        settings = replace(self._settings, method="gga", seed=seed, time_limit=None)
        return _unless_interrupted(solve(self.instance, settings))

    def optimum(self, start: Plan) -> Result:
        """The proof: by set partitioning where the batches are few, else branch-price-and-cut."""
        relaxed = to_arrays(self.instance).relaxed
        few = all_batches(relaxed, lambda batches, _: batches <= _MOST_ENUMERATED)
        method = "partition" if few else "bpc"
        seconds = max(self._settings.seconds, DEFAULT_TIME_LIMIT)
        settings = replace(self._settings, method=method, solver="highs", time_limit=seconds, gap=0)
        progress = self._announce(f"optimum by {method}")
        return _unless_interrupted(solve(self.instance, settings, start=start, progress=progress))

    def ilps(self, solvers: Sequence[str], start: Plan | None) -> dict[str, Ilp]:
        """Build the ILP once and give it to each solver. Building counts in the time of each."""
        if not solvers:
            return {}
        self._announce("building the ILP")
        settings = replace(self._settings, method="ilp", solver=solvers[0])
        shape = check_model(self.instance, settings)
        run = Run(self.instance, settings)
        with run.catching_interrupts():
            model = build_in_time(run, partial(arc_model, shape))
        if run.halted == "interrupt":
            raise Interrupted
        building = run.elapsed
        if model is None:
            note = "the time limit passed while it was being built."
            return dict.fromkeys(solvers, Ilp(seconds=building, note=note))
        settings = replace(settings, time_limit=run.remaining)
        return {
            solver: self._ilp(model, replace(settings, solver=solver), start, building)
            for solver in solvers
        }

    def _ilp(
        self, model: Translation, settings: Settings, start: Plan | None, building: float
    ) -> Ilp:
        instance, name = self.instance, SOLVER_NAMES[settings.solver]
        run = Run(instance, settings, self._announce(f"ILP on {name}"))
        if start is not None:
            run.offer(to_assignment(groups_of(instance, start), len(instance.orders)))
        try:
            with run.catching_interrupts():
                solve_from_best(run, model)
        except SolverError as error:
            return Ilp(note=str(error))
        if run.halted == "interrupt":
            raise Interrupted
        found = run.best is not None
        objective = from_units(int(run.best_cost), instance.layout.scale) if found else None
        bound = 0 if objective == 0 else run.details.get("solver_bound")
        missing = [what for what, value in [("bound", bound), ("plan", objective)] if value is None]
        note = f"{name} had no {' and no '.join(missing)} at the {run.halted or 'time limit'}."
        return Ilp(bound, objective, building + run.elapsed, note if missing else "")

    def _announce(self, stage: str) -> OnProgress | None:
        """Tell of a new stage, and return what tells of its progress."""
        if (tell := self._tell) is None:
            return None
        tell(f"{self._label}: {stage}")

        def progress(now: Progress) -> None:
            if now.gap is not None and now.lower_bound:
                figures = f"best {now.distance}, bound {now.lower_bound}, gap {now.gap:.2%}"
                tell(f"{self._label}: {stage}, {figures}")

        return progress


def _unless_interrupted(result: Result) -> Result:
    if result.stopped_by == "interrupt":
        raise Interrupted
    return result
