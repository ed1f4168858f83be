"""`--method fifo`: orders in file order, the next cart when one is full."""

from jobprp_milp.engine.run import Run
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic.fifo import fifo


def prepare(instance: Instance, settings: Settings) -> None:
    """FIFO takes any instance and compiles nothing."""


def solve(run: Run) -> None:
    """Offer the one FIFO plan."""
    run.offer(fifo(run.problem))
