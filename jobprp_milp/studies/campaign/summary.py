"""A campaign's rows in a few figures per method."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from jobprp_milp.studies.campaign.folder import Row
from jobprp_milp.studies.campaign.tasks import FAILED


class MethodSummary(NamedTuple):
    """Means are over the runs that have the figure; None where none has."""

    method: str
    runs: int
    optimal: int
    failed: int
    mean_distance: float | None
    mean_gap: float | None
    mean_seconds: float | None
    mean_best_known_gap: float | None
    worst_best_known_gap: float | None
    late: int  # runs whose plan has late orders
    mean_time: float | None


def summarise(rows: Sequence[Row]) -> list[MethodSummary]:
    """A summary per method, in the order of the rows."""
    methods = dict.fromkeys(row.method for row in rows)
    return [_summary([row for row in rows if row.method == method]) for method in methods]


def _summary(rows: list[Row]) -> MethodSummary:
    above = [row.best_known_gap for row in rows if row.best_known_gap is not None]
    return MethodSummary(
        method=rows[0].method,
        runs=len(rows),
        optimal=sum(row.status == "optimal" for row in rows),
        failed=sum(row.status == FAILED for row in rows),
        mean_distance=_mean(row.distance for row in rows),
        mean_gap=_mean(row.gap for row in rows),
        mean_seconds=_mean(row.seconds for row in rows),
        mean_best_known_gap=_mean(above),
        worst_best_known_gap=max(above, default=None),
        late=sum(bool(row.late) for row in rows),
        mean_time=_mean(row.time for row in rows),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
