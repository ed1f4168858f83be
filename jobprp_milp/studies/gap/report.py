"""The gap report: the thesis's Table 7.1 for any instances, with the proven optimum beside it."""

import statistics
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from jobprp_milp.errors import InputError, InputWarning
from jobprp_milp.plan import Result, relative_gap
from jobprp_milp.problem import Instance
from jobprp_milp.settings import SOLVERS, Settings, with_changes
from jobprp_milp.studies.gap.runs import Ilp, Interrupted, Stages, refusal
from jobprp_milp.studies.gap.table import GapReport, GapRow

#: Seconds for each ILP, so that four instances take about a minute. The thesis gave each an hour.
TIME_LIMIT = 10.0
SEEDS = range(1, 31)  # thesis, section 7.1


def gap_report(
    instances: Instance | Iterable[Instance],
    *,
    solver: str = "highs",
    time_limit: float = TIME_LIMIT,
    seeds: Iterable[int] = SEEDS,
    warm_start: bool = True,
    progress: Callable[[str], None] | None = None,
    **changes: Any,
) -> GapReport:
    """Compare the ILP, the GGA and the proven optimum on each instance.

    `solver` is "highs", "gurobi" or "both". `time_limit` holds for each ILP, building included. The
    GGA runs once for each of `seeds`, and its best plan starts the ILP unless `warm_start` is off.
    Other keywords are fields of `Settings`, such as `strengthen`. `progress` is told what is being
    done. Where the ILP cannot be solved, a warning says why before any work, and its columns stay
    empty. Ctrl-C returns the instances that are done.
    """
    instances = [instances] if isinstance(instances, Instance) else list(instances)
    seeds = list(seeds)
    _check_arguments(instances, solver, seeds)
    solvers = SOLVERS if solver == "both" else (solver,)
    settings = with_changes(Settings(time_limit=time_limit), changes)
    for seed in seeds:
        replace(settings, seed=seed)  # Refuses a bad seed now, not after minutes.
    names = [instance.name or str(number) for number, instance in enumerate(instances, 1)]
    refusals = [
        {each: refusal(instance, replace(settings, solver=each)) for each in solvers}
        for instance in instances
    ]
    for name, refused in zip(names, refusals, strict=True):
        for reason in dict.fromkeys(filter(None, refused.values())):
            warnings.warn(f"{name}: no ILP columns: {reason}", InputWarning, stacklevel=2)

    rows: list[GapRow] = []
    try:
        for number, (instance, name) in enumerate(zip(instances, names, strict=True)):
            label = f"{name} ({number + 1} of {len(instances)})"
            stages = Stages(instance, settings, label, progress)
            rows += _rows(stages, name, refusals[number], seeds, warm_start)
        complete = True
    except (Interrupted, KeyboardInterrupt):
        complete = False
    return GapReport(tuple(rows), settings, tuple(seeds), warm_start, complete)


def _check_arguments(instances: Sequence[Instance], solver: str, seeds: Sequence[int]) -> None:
    if not instances or not all(isinstance(instance, Instance) for instance in instances):
        raise InputError("the gap report needs instances. Give one or more, as `read` returns.")
    if solver not in (*SOLVERS, "both"):
        raise InputError(f"--solver is {solver!r}. Give {', '.join(SOLVERS)} or both.")
    if not seeds:
        raise InputError("there are no seeds for the GGA. Give at least one.")


def _rows(
    stages: Stages, name: str, refused: dict[str, str], seeds: Sequence[int], warm_start: bool
) -> list[GapRow]:
    """One instance's row for each solver."""
    runs = [stages.gga(seed) for seed in seeds]
    best = min(runs, key=lambda result: result.distance)
    proof = stages.optimum(best.plan)
    usable = [solver for solver, reason in refused.items() if not reason]
    ilps = stages.ilps(usable, best.plan if warm_start else None)
    shared = _gga_figures(runs) | _optimum_figures(proof, ilps.values(), runs)
    shared |= {"orders": len(stages.instance.orders), "addresses": len(stages.instance.places) + 1}
    return [
        GapRow(
            instance=name,
            solver=solver,
            **shared,
            **_ilp_figures(ilps.get(solver, Ilp(note=reason)), best.distance),
        )
        for solver, reason in refused.items()
    ]


def _gga_figures(runs: Sequence[Result]) -> dict[str, Any]:
    distances = [result.distance for result in runs]
    return {
        "gga_best": min(distances),
        "gga_mean": statistics.fmean(distances),
        "gga_deviation": statistics.stdev(distances) if len(runs) > 1 else 0.0,
        "gga_seconds": statistics.fmean(result.seconds for result in runs),
    }


def _ilp_figures(ilp: Ilp, gga_best: float) -> dict[str, Any]:
    return {
        "ilp_bound": ilp.bound,
        "ilp_objective": ilp.objective,
        "ilp_gap": _gap(ilp.objective, ilp.bound),
        "ilp_seconds": ilp.seconds,
        "gga_gap": _gap(gga_best, ilp.bound),
        "note": ilp.note,
    }


def _optimum_figures(proof: Result, ilps: Iterable[Ilp], runs: Sequence[Result]) -> dict[str, Any]:
    distance, bound, method = proof.distance, proof.lower_bound, proof.method
    for ilp in ilps:
        if bound < distance:
            distance = min(distance, distance if ilp.objective is None else ilp.objective)
            bound = max(bound, ilp.bound or 0)
            method = "ilp" if bound >= distance else method
    optimum = distance if bound >= distance else None
    distances = [result.distance for result in runs]
    return {
        "optimum": optimum,
        "optimum_method": method,
        "best_known": distance,
        "lower_bound": bound,
        "gga_true_gap": _gap(min(distances), optimum),
        "gga_mean_true_gap": _gap(max(statistics.fmean(distances), min(distances)), optimum),
    }


def _gap(value: float | None, reference: float | None) -> float | None:
    return None if value is None or reference is None else relative_gap(value, reference)
