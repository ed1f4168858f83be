"""Runs on published instances, one at a time on all cores, each held against its published row."""

import sys
from pathlib import Path

import jobprp_milp as jp
from harness.common import WORK, Row, load, read_csv, write_csv

#: Published values have at most two decimals.
TOLERANCE = 0.005


def run_rows(
    name: str, data: Path, rows: list[Row], method: str, limit: float, records: Path | None = None
) -> list[Row]:
    """Solve each published row. Runs are kept under build/, so a second start goes on from them.

    A plan that beats the published one, and any earlier plan in `records`, is written there.
    """
    journal = f"{name}-{method}-{limit:g}s"
    done = {(run["file"], run["routing"]): run for run in read_csv(WORK / f"{journal}.csv")}
    for row in rows:
        key = row["file"], row["routing"]
        if key not in done:
            result = jp.solve(load(data, row), method=method, time_limit=limit)
            print(*key, result, file=sys.stderr)
            done[key] = _record(row, result, limit)
            if records and result.distance < float(row["best_known"]) - TOLERANCE:
                _keep(result, records / Path(row["file"]).with_suffix(".json"))
            write_csv(journal, list(done.values()), WORK)
    runs = [done[row["file"], row["routing"]] for row in rows]
    if wrong := [f"{run['file']} ({run['routing']})" for run in runs if contradicts(run)]:
        sys.exit(f"These runs contradict the published values: {', '.join(wrong)}")
    return runs


def contradicts(run: Row) -> bool:
    """Whether our bound is above a published plan, or our plan below a published bound."""
    return (
        float(run["lower_bound"]) > float(run["published_distance"] or "inf") + TOLERANCE
        or float(run["distance"]) < float(run["published_lower_bound"] or 0) - TOLERANCE
    )


def excess(run: Row) -> float:
    """How far the plan is above the published one, as a share of that."""
    return float(run["distance"]) / float(run["published_distance"]) - 1


def reaches(run: Row) -> bool:
    """Whether the plan is as short as the published one."""
    return float(run["distance"]) <= float(run["published_distance"]) + TOLERANCE


def proven(runs: list[Row], seconds: float = float("inf")) -> int:
    """How many runs ended in a proof within `seconds`."""
    return sum(run["status"] == "optimal" and float(run["seconds"]) <= seconds for run in runs)


def _keep(result: jp.Result, path: Path) -> None:
    if not path.exists() or result.distance < jp.read_plan(path).distance:
        path.parent.mkdir(parents=True, exist_ok=True)
        jp.write(result, path)


def _record(row: Row, result: jp.Result, limit: float) -> Row:
    return {
        "file": row["file"],
        "routing": row["routing"],
        "method": result.method,
        "time_limit": f"{limit:g}",
        "status": result.status,
        "distance": str(result.distance),
        "lower_bound": str(result.lower_bound),
        "seconds": f"{result.seconds:.3f}",
        "published_distance": row["best_known"],
        "published_lower_bound": row["lower_bound"],
        "published_proven": row["proven"],
        "published_seconds": row["seconds"],
    }
