"""What one thread works with, from node to node."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jobprp_milp.bpc.incumbent import Incumbent
from jobprp_milp.bpc.master import Units
from metaheuristic.problem import Problem


class Halt(Exception):
    """Raised at a checkpoint, to leave the node at hand with the bound that it has."""


@dataclass
class Context:
    """The thread's own copy of the problem, its random numbers, and what it shares."""

    problem: Problem
    units: Units
    incumbent: Incumbent
    rng: np.random.Generator
    largest_pool: int
    #: Called every few milliseconds. It may pause the thread, or raise `Halt`.
    checkpoint: Callable[["Context"], None]
    #: Pivots and tours so far, each at its usual nanoseconds. Unlike a clock, this repeats.
    work: int = 0

    def spend(self, tours: int = 0, pivots: int = 0, rows: int = 0) -> None:
        """Count some work, and pass a checkpoint."""
        self.work += 50 * tours + (100_000 + pivots * (100 * rows + rows**2 // 3) if rows else 0)
        self.checkpoint(self)
