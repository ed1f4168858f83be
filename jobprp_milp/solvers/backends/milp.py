"""What passes between the caller and a solver's process: arrays one way, news the other."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
#: How far both solvers let a row or a bound be broken.
TOLERANCE = 1e-6
SOLVER_NAMES = {"highs": "HiGHS", "gurobi": "Gurobi"}


class Rows(NamedTuple):
    """`lower <= A @ x <= upper`, with A in compressed rows."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: Floats
    lower: Floats
    upper: Floats
    lazy: NDArray[np.bool_]  # rows of which few are expected to bind in the LP relaxation

    def broken(self, values: Floats) -> NDArray[np.bool_]:
        """Which rows `values` break."""
        count = len(self.lower)
        row = np.repeat(np.arange(count), np.diff(self.starts))
        sums = np.bincount(row, self.coefficients * values[self.columns], count)
        return (sums < self.lower - TOLERANCE) | (sums > self.upper + TOLERANCE)

    def touching(self, columns: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which rows have a coefficient in one of the marked columns."""
        before = np.concatenate([[0], np.cumsum(columns[self.columns])])
        return np.diff(before[self.starts]) > 0

    def select(self, chosen: NDArray[np.bool_]) -> "Rows":
        """Some of the rows."""
        lengths = np.diff(self.starts)
        entries = np.repeat(chosen, lengths)
        return Rows(
            np.concatenate([[0], np.cumsum(lengths[chosen])]).astype(np.int32),
            self.columns[entries],
            self.coefficients[entries],
            self.lower[chosen],
            self.upper[chosen],
            self.lazy[chosen],
        )


class Milp(NamedTuple):
    """Minimise `costs @ x + offset`."""

    costs: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: Rows

    def value(self, values: Floats) -> float:
        """The objective at `values`."""
        return float((self.costs * values).sum()) + self.offset

    def allows(self, values: Floats) -> bool:
        """Whether `values` keep every bound and row."""
        inside = (values >= self.lower - TOLERANCE) & (values <= self.upper + TOLERANCE)
        return bool(inside.all() and not self.rows.broken(values).any())


class Job(NamedTuple):
    """A solver's task. It has no time limit: the caller ends the process."""

    solver: str
    milp: Milp
    start: Floats | None  # complete: HiGHS reports false bounds while it completes a partial one
    threads: int
    seed: int
    gap: float


class Loaded(NamedTuple):
    """The solver has the model."""


class StartAccepted(NamedTuple):
    """The solver says that it took the start as its first solution."""


class Relaxation(NamedTuple):
    """The optimum of the LP relaxation."""

    value: float


class Bound(NamedTuple):
    """No solution is below this, within the solver's tolerances."""

    value: float


class Incumbent(NamedTuple):
    """A solution."""

    values: Floats


class Ended(NamedTuple):
    """The last news."""

    status: str  # optimal, infeasible, unbounded, memory limit or failed
    message: str = ""


News = Loaded | StartAccepted | Relaxation | Bound | Incumbent | Ended
Send = Callable[[News], None]
