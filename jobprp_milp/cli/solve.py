"""`jobprp solve`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobprp_milp.cli.options import READING, SOLVING, Given, with_options
from jobprp_milp.cli.paths import check_output
from jobprp_milp.console import say
from jobprp_milp.errors import InputError
from jobprp_milp.settings import Settings

if TYPE_CHECKING:
    from jobprp_milp.plan import Plan, Result
    from jobprp_milp.problem import Instance

_SUFFIXES = (".json", ".csv", ".xlsx", ".png", ".svg", ".html")

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="An instance, or a table of order lines.")
]
By = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN",
        help="Take each day or wave of this column separately. Limits hold for each.",
        rich_help_panel="Order tables",
    ),
]


@with_options(solving=SOLVING, reading=READING)
def solve(
    file: File,
    reading: Given,
    solving: Given,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help=f"Write {', '.join(_SUFFIXES)}. May be repeated."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the plan as JSON, and nothing else.")
    ] = False,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="Go on from this plan.")
    ] = None,
    by: By = None,
) -> None:
    """Batch the orders of a file and route the pickers. Ctrl-C gives the best plan so far."""
    from jobprp_milp.cli.summary import summary, waves_summary
    from jobprp_milp.formats.saved.plan_json import result_to_dict
    from jobprp_milp.reports import writing

    settings = Settings(**solving)
    for path in out or []:
        check_output(path, _SUFFIXES, [file, reading.get("layout"), reading.get("matrix")])
    waves = read_input(file, by, reading)
    for path in out or []:
        writing.check_size(path, waves.values())
    results = _solve_waves(waves, settings, _starts(start, waves))
    outcome = results[""] if by is None else results
    if as_json:
        print(json.dumps(result_to_dict(outcome)), flush=True)
    else:
        print(summary(results[""]) if by is None else waves_summary(results), flush=True)
    for path in out or []:
        writing.write(outcome, path)
        say(f"Wrote {path}")


def read_input(file: Path, by: str | None, reading: Given) -> dict[str, "Instance"]:
    """A file's waves by name; without `by`, the whole file under the empty name."""
    from jobprp_milp.formats import read, read_waves

    return {"": read(file, **reading)} if by is None else read_waves(file, by, **reading)


def _starts(path: Path | None, waves: dict[str, "Instance"]) -> list["Plan | None"]:
    from jobprp_milp.checking import groups_of
    from jobprp_milp.formats.saved.plan_json import read_saved_plans

    if path is None:
        return [None] * len(waves)
    plans = [saved.plan for saved in read_saved_plans(path, len(waves))]
    for instance, plan in zip(waves.values(), plans, strict=True):
        try:
            groups_of(instance, plan)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return list(plans)


def _solve_waves(
    waves: dict[str, "Instance"], settings: Settings, starts: list["Plan | None"]
) -> dict[str, "Result"]:
    from jobprp_milp.cli.progress import live_progress
    from jobprp_milp.methods import dispatch as solving

    results = {}
    for index, ((name, instance), start) in enumerate(zip(waves.items(), starts, strict=True), 1):
        with live_progress(name and f"{name} ({index} of {len(waves)})") as progress:
            results[name] = solving.solve(instance, settings, start=start, progress=progress)
        if results[name].stopped_by == "interrupt" and index < len(waves):
            # No order is left out of the pick lists, so the other waves still need a plan.
            say("Interrupted: the remaining waves get the first plan that is found.")
            settings = replace(settings, time_limit=0)
    return results
