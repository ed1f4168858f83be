"""`jobprp check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobprp_milp.cli.options import READING, Given, with_options
from jobprp_milp.cli.solve import By, File, read_input
from jobprp_milp.console import printable

if TYPE_CHECKING:
    from jobprp_milp.formats.saved.plan_json import SavedPlan
    from jobprp_milp.problem import Instance

#: Other programs round the figures in their plans.
_TOLERANCE = 1e-4
_MOST_SHOWN = 20


@with_options(reading=READING)
def check(
    file: File,
    plan: Annotated[Path, typer.Argument(metavar="PLAN.json", help="The plan to check.")],
    reading: Given,
    by: By = None,
) -> None:
    """Check a plan against its orders, by walking its stops. Exit status 1 if it is wrong."""
    from jobprp_milp.formats.saved.plan_json import read_saved_plans
    from jobprp_milp.reports.summary import counted, number

    waves = read_input(file, by, reading)
    plans = read_saved_plans(plan, len(waves))
    faults = [
        f"{name}: {fault}" if name else fault
        for (name, instance), saved in zip(waves.items(), plans, strict=True)
        for fault in _faults(instance, saved)
    ]
    if faults:
        more = [f"and {len(faults) - _MOST_SHOWN:,} more"] if len(faults) > _MOST_SHOWN else []
        print(printable("\n  ".join(["The plan is wrong:", *faults[:_MOST_SHOWN], *more])))
        raise typer.Exit(1)
    batches = sum(len(saved.plan.batches) for saved in plans)
    if all(saved.routed for saved in plans):
        walk = f"distance {number(sum(saved.plan.distance for saved in plans))}"
    else:
        walk = "no walks given"
    print(f"The plan holds: {counted(batches, 'batch', 'batches')}, {walk}.")


def _faults(instance: "Instance", saved: "SavedPlan") -> list[str]:
    from jobprp_milp import checking

    if not saved.routed:
        return checking.grouping_faults(instance, saved.plan)
    faults, distance = checking.check(instance, saved.plan), saved.plan.distance
    if saved.distance is not None and abs(saved.distance - distance) > _TOLERANCE:
        faults.append(f"it reports distance {saved.distance}, but its batches sum to {distance}")
    bound = saved.lower_bound or 0
    if bound > distance + _TOLERANCE:
        faults.append(f"its lower bound {bound} is above its distance")
    if saved.status == "optimal" and bound < distance - _TOLERANCE:
        faults.append(f"its status is optimal, but its lower bound is only {bound}")
    return faults
