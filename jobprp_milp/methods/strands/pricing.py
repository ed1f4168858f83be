"""The LP over batches as part of a run: its bound, and a plan that is rounded from it."""

from contextlib import suppress

import numpy as np

from jobprp_milp.bounds.batches.generation import Generation
from jobprp_milp.bounds.crew import Crew, Halt
from jobprp_milp.engine.cores import Turn
from jobprp_milp.engine.run import Run
from jobprp_milp.methods.strands.bounding import crew_until, seconds_for
from metaheuristic.kernel.compiled import Ints
from metaheuristic.kernel.problem import (
    Problem,
    batches_of,
    fork,
    group_costs,
    least_batches,
    most_in_cart,
    subset,
)
from metaheuristic.search import Search

#: The LP is given up once the searches of this share of the leaders make concessions.
_HOPELESS = 0.1
#: With more orders to a cart than this, pricing starts shallow. It deepens this near its LP.
_MOST_TO_A_CART, _NEAR = 7, 0.004
#: A dive needs so many rounds before it, and may take this share of the time that is left.
_FEWEST_ROUNDS, _DIVE_SHARE = 2, 0.8
#: A repair takes the batches of so many orders, and an iteration of the search for every few.
_REPAIR_SIZES, _ORDERS_PER_ITERATION = (40, 300), 6


def warm_up(problem: Problem) -> None:
    """Compile or load the kernels."""
    crew = Crew(lambda: None)
    lp = Generation.from_plan(subset(problem, np.zeros(2, np.int64)), np.arange(2), crew)
    lp.advance()
    next(lp.dive(crew))


class Pricing:
    """The LP under the run's relaxed costs, on some threads."""

    def __init__(self, run: Run, threads: int) -> None:
        self._run, self._threads = run, threads
        #: Set once it has made enough rounds to be rounded.
        self.lp: Generation | None = None

    def bound(self, share: float, turn: Turn) -> None:
        """Raise the bound within a share of the time. Hard pricing is deepened in steps."""
        run = self._run
        if run.should_stop():
            return
        assert run.best is not None
        end = run.elapsed + seconds_for(run, share)
        lp = Generation.from_plan(run.relaxed, run.best, crew_until(run, turn, self._threads, end))
        with suppress(Halt):
            if len(run.best) <= _MOST_TO_A_CART * least_batches(lp.problem) and self._solve(
                lp, end
            ):
                return
            for depth in range(2, most_in_cart(lp.problem) + 1):
                lp.restart(depth)
                if not self._solve(lp, end):
                    return

    def _solve(self, lp: Generation, end: float) -> bool:
        """Make rounds until the LP settles or no other fits. Returns False if it is too hard."""
        run, rounds, began = self._run, 0, 0.0
        while not lp.settled and (rounds < _FEWEST_ROUNDS or 2 * run.elapsed - began < end):
            began, priced, rounds = run.elapsed, lp.advance(), rounds + 1
            run.raise_bound(priced.bound)
            easy = priced.cut_short <= _HOPELESS
            self.lp = lp if easy and lp.is_exact and rounds >= _FEWEST_ROUNDS else None
            if not easy:
                return False
            if not lp.is_exact and priced.bound > (1 - _NEAR) * lp.prices.sum():
                break
        return True

    def dive(self, turn: Turn) -> None:
        """Round the LP. The search batches the orders for which there was no time."""
        run = self._run
        if self.lp is None or run.should_stop():
            return
        crew = crew_until(run, turn, self._threads, run.elapsed + seconds_for(run, _DIVE_SHARE))
        assignment = np.full(len(run.problem.weights), -1)
        with suppress(Halt):
            for assignment in self.lp.dive(crew):  # noqa: B007
                crew.pause()
        if len(left := np.flatnonzero(assignment < 0)):
            end = run.elapsed + seconds_for(run, 0.8)
            assignment[left] = assignment.max() + 1 + self._search(left, None, end, turn)
        run.offer(assignment)

    def repair(self, seed: int, turn: Turn) -> None:
        """Until the run stops, search anew among batches that cost much more than their prices."""
        run, problem = self._run, fork(self._run.problem)
        rng = np.random.default_rng([run.settings.seed, seed])
        while self.lp and run.best is not None and not run.should_stop():
            members, starts = batches_of(plan := run.best)
            losses = group_costs(problem, members, starts) - np.add.reduceat(
                self.lp.prices[members], starts[:-1]
            )
            keys = np.maximum(losses, 1e-9) ** rng.uniform(1, 3) / rng.exponential(size=len(losses))
            count = int(rng.integers(*_REPAIR_SIZES) * len(losses) / len(members)) + 2
            orders = np.flatnonzero(np.isin(plan, plan[members[starts[np.argsort(-keys)[:count]]]]))
            found = self._search(
                orders, np.unique(plan[orders], return_inverse=True)[1], np.inf, turn, rng
            )
            self._put_back(orders, found)

    def _put_back(self, orders: Ints, batches: Ints) -> None:
        """Into the best plan, unless another thread has mixed these orders with others."""
        assert self._run.best is not None
        plan = self._run.best.copy()
        if np.isin(plan, plan[orders]).sum() == len(orders):
            plan[orders] = plan.max() + 1 + batches
            self._run.offer(np.unique(plan, return_inverse=True)[1])

    def _search(
        self,
        orders: Ints,
        start: Ints | None,
        end: float,
        turn: Turn,
        rng: np.random.Generator | None = None,
    ) -> Ints:
        run, iterations = self._run, len(orders) // _ORDERS_PER_ITERATION + 3
        search = Search(
            subset(run.problem, orders),
            rng or np.random.default_rng(run.settings.seed),
            start,
            repeatable=False,
        )
        began = run.elapsed
        for done in range(iterations):
            if run.should_stop() or run.elapsed >= end:
                break
            search.advance(1, max(done / iterations, (run.elapsed - began) / (end - began)))
            turn.offer()
        return search.best
