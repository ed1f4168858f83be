"""The search's jobs. While they run, they only read the board and add to their own reports."""

from collections import defaultdict
from itertools import count

import numpy as np

from metaheuristic.compiled import Ints
from metaheuristic.problem import assignment_cost, least_batches
from metaheuristic.search.annealer import Annealer, Found, batches_of
from metaheuristic.search.greedy import Greedy
from metaheuristic.search.schedule import Budget, Schedule, temperature_unit
from metaheuristic.search.similarity import split
from metaheuristic.search.worker import Job, Worker

_WIDEST_WINDOW, _NARROWEST_WINDOW = 512, 32
#: Where tours may be slow, the window narrows so that the first plan takes about this many.
_SLOW_TOURS = 300_000
_WEIGHT_CLASSES = 16
#: The greedy plan is reported unfinished after each such number of tours, a few times at most.
_TOURS_PER_REPORT, _MOST_REPORTS = 20_000, 8
#: A part has between half of and all of this many orders, or batches if that is more.
_PART_ORDERS, _PART_BATCHES = 300, 12
#: Plans within this share of the best are worth recombining.
_GOOD = 0.015
_WHOLE_MEMO_LOG2, _SLOW_MEMO_LOG2, _PART_MEMO_LOG2 = 16, 20, 14


class Board:
    """What the jobs share."""

    def __init__(self, first: Found) -> None:
        self.best = first
        self.current = first  # the plan whose parts are annealed
        self.budget = Budget()
        self.prices: dict[Worker, float] = defaultdict(lambda: 2.0)  # of overload, in parts
        #: Whole plans with `None`, and new plans of parts with their orders and change of cost.
        self.reports: dict[Worker, list[tuple[Ints | None, Found]]] = defaultdict(list)

    def offer(self, found: Found) -> None:
        """Keep a copy of a plan if it is the best."""
        if found.cost < self.best.cost:
            self.best = Found(found.assignment.copy(), found.cost)

    def replace(self, members: Ints, starts: Ints, change: int) -> None:
        """Put new batches into the current plan. Each is numbered as its first order."""
        assignment, cost = self.current
        assignment[members] = np.repeat(members[starts[:-1]], np.diff(starts))
        self.current = Found(assignment, cost + change)


def construct(worker: Worker, board: Board, singles: Ints) -> Job[None]:
    """Line the orders up so that similar ones are close, and batch them greedily."""
    problem, orders = worker.problem, len(singles)
    window = _WIDEST_WINDOW
    if not problem.cost.many:
        narrowest = max(_NARROWEST_WINDOW, 3 * orders // least_batches(problem))
        window = min(max(_SLOW_TOURS // orders, narrowest), window)
    classes = problem.weights * _WEIGHT_CLASSES // problem.capacity
    parts = yield from split(worker, problem.bits, classes, window)
    queue = np.concatenate([part[np.argsort(-singles[part], kind="stable")] for part in parts])
    greedy = Greedy(problem, queue, singles, window)
    reports = min(1 + orders * window // _TOURS_PER_REPORT, _MOST_REPORTS)
    for report in range(1, reports + 1):
        assignment = yield from greedy.place(worker, orders * report // reports)
        worker.charge(tours=int(assignment.max()))
        found = Found(assignment, assignment_cost(problem, assignment))
        board.reports[worker].append((None, found))


def anneal_whole(worker: Worker, board: Board) -> Job[None]:
    """Anneal the whole plan without end. Every other cycle stays near the best plan."""
    problem, orders = worker.problem, len(worker.problem.weights)
    annealer = Annealer(worker, problem, _WHOLE_MEMO_LOG2 if problem.cost.many else _SLOW_MEMO_LOG2)
    schedule = Schedule(board.budget, longest=(orders / 100) ** 2 + 0.01)
    for cycle in count():
        schedule.begin_cycle(heat=0.6 if cycle % 2 else 1.0)
        annealer.start(board.best.assignment, price=2.0)
        unit = temperature_unit(board.best.cost, len(np.unique(board.best.assignment)), orders)
        yield from annealer.find_neighbours(schedule.effort)
        reported = annealer.best.cost
        while schedule.phase < 1:
            schedule.spend(annealer.run(unit * schedule.temperature, schedule.effort / 10))
            assignment, cost = annealer.best if annealer.best.cost < reported else annealer.latest
            reported = annealer.best.cost
            if cost <= board.best.cost * (1 + _GOOD):
                board.reports[worker].append((None, Found(assignment.copy(), cost)))
            yield


def find_parts(worker: Worker, assignment: Ints, parts: list[Ints]) -> Job[None]:
    """Fill `parts` with the orders of groups of similar batches. Renumbers `assignment`."""
    members, starts = batches_of(assignment)
    assignment[members] = np.repeat(members[starts[:-1]], np.diff(starts))
    unions = np.bitwise_or.reduceat(worker.problem.bits[members], starts[:-1])
    most = max(_PART_ORDERS * len(unions) // len(members), _PART_BATCHES)
    groups = yield from split(worker, unions, np.zeros(len(unions), np.int64), most)
    for group in groups:
        parts.append(np.sort(np.concatenate([members[starts[b] : starts[b + 1]] for b in group])))


def anneal_parts(
    worker: Worker, board: Board, parts: list[Ints], temperature: float, effort: float
) -> Job[None]:
    """Anneal each part of the current plan on its own, at one temperature."""
    whole = worker.problem
    for orders in parts:
        problem = whole._replace(bits=whole.bits[orders], weights=whole.weights[orders])
        annealer = Annealer(worker, problem, _PART_MEMO_LOG2)
        numbers, assignment = np.unique(board.current.assignment[orders], return_inverse=True)
        annealer.start(assignment, board.prices[worker])
        before, done = annealer.best.cost, 0.0
        unit = temperature_unit(before, len(numbers), len(orders))
        yield from annealer.find_neighbours(effort)
        while done < effort:
            done += annealer.run(unit * temperature, effort - done)
            yield
        board.prices[worker] = annealer.price
        # Falling back on the best plan would undo the heat, so it counts only where it is new.
        assignment, cost = annealer.best if annealer.best.cost < before else annealer.latest
        board.reports[worker].append((orders, Found(assignment, cost - before)))
