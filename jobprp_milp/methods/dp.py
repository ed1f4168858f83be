"""`--method dp`: the thesis's 2-level-DP heuristic (Algorithms 1 to 3)."""

from jobprp_milp.engine.run import Run
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic.dp import two_level_dp


def prepare(instance: Instance, settings: Settings) -> None:
    """The heuristic takes any instance and compiles nothing."""


def solve(run: Run) -> None:
    """Offer the heuristic's one plan."""
    run.offer(two_level_dp(run.problem, run.should_stop))
