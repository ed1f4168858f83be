"""What passes between the caller and a solver's process: requests one way, news the other."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jobprp_milp.solvers.backends.milp import Floats, Milp

#: The endings at which a solver gave up a model that it could have gone on with.
LIMITS = ("gap", "time limit", "memory limit", "solver limit")


class Setup(NamedTuple):
    """The first request. It holds for all that follow."""

    solver: str
    threads: int
    seed: int
    options: dict[str, Any]  # the user's, which go before ours
    log: bool


class Probe(NamedTuple):
    """Asks whether the licence covers a model of so many variables or rows."""

    size: int


class Job(NamedTuple):
    """A model to solve. It has no time limit: the caller stops it."""

    milp: Milp
    start: Floats | None = None  # whole: HiGHS reports false bounds while it completes a part
    gap: float = 0.0
    relaxed: bool = False  # solve only the LP relaxation
    #: Where most columns can wait: for each, the least objective of a solution that uses it.
    floors: Floats | None = None
    #: A number of the columns with a floor, and the least objective of a solution that uses fewer.
    count_floor: tuple[int, float] | None = None


class Stop(NamedTuple):
    """Asks the solver to leave its job."""


class Loaded(NamedTuple):
    """The solver has the model."""


class StartAccepted(NamedTuple):
    """The solver says that it took the start as its first solution."""


class Log(NamedTuple):
    """A piece of the solver's log."""

    text: str


class Relaxation(NamedTuple):
    """The optimum of the LP relaxation."""

    value: float
    values: Floats
    duals: Floats  # by row
    reduced_costs: Floats


class Bound(NamedTuple):
    """No solution is below this, within the solver's tolerances."""

    value: float


class Incumbent(NamedTuple):
    """A solution."""

    values: Floats


class Ended(NamedTuple):
    """The last news of a request.

    A job ends as optimal, infeasible, unbounded, failed, or at one of `LIMITS`. The other requests
    end as ready, bad option, no licence, too large or failed.
    """

    status: str
    message: str = ""


class Refusal(Exception):
    """Ends a request. Its arguments are those of `Ended`."""


Request = Setup | Probe | Job | Stop
News = Loaded | StartAccepted | Log | Relaxation | Bound | Incumbent | Ended
Send = Callable[[News], None]


def optimal_or_gap(objective: float, bound: float) -> str:
    """A solver says "optimal" within whatever gap its options allow. Only its bound proves it."""
    return "optimal" if objective - bound <= 1e-9 + 1e-13 * abs(objective) else "gap"
