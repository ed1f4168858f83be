"""What the gap report has measured."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, kw_only=True)
class GapRow:
    """One instance on one solver. Gaps are shares; a figure that is not known is None."""

    instance: str
    orders: int
    addresses: int  # with the depot: the thesis's NA
    solver: str
    ilp_bound: float | None  # Model 1's; with `strengthen`, the strengthened model's
    ilp_objective: float | None
    ilp_gap: float | None
    ilp_seconds: float | None
    gga_best: float
    gga_mean: float
    gga_deviation: float
    gga_seconds: float  # the mean of a run
    gga_gap: float | None  # of the GGA's best to the ILP's bound (thesis, section 7.4)
    optimum: float | None  # None without a proof: it then lies from lower_bound to best_known
    optimum_method: str
    lower_bound: float
    best_known: float
    gga_true_gap: float | None  # of the GGA's best to the optimum
    gga_mean_true_gap: float | None
    note: str  # why figures of the ILP are missing
    strengthened_bound: float | None = None
    strengthened_objective: float | None = None
    strengthened_gap: float | None = None
    strengthened_seconds: float | None = None
    strengthened_note: str = ""


class Trace(NamedTuple):
    """One solver's bound on one model over time."""

    instance: int  # its place among the report's instances, from 0
    solver: str
    strengthened: bool
    bounds: tuple[tuple[float, float], ...]  # the seconds and the bound at each rise
    seconds: float  # when the run ended
