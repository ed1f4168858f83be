"""Pickers and a sequence for batches that are given."""

import heapq

import numpy as np

from metaheuristic.kernel.compiled import Ints
from metaheuristic.shift.arrays import NEVER, Rota, Shift, end_times, in_sequence, promises
from metaheuristic.shift.packing import Packing, level, pack

#: Steps times pickers: about a millisecond's worth, and some hundredths of a second.
_QUICK, _THOROUGH = 200_000, 10_000_000


def sequence(shift: Shift, assignment: Ints, times: Ints) -> Rota:
    """A rota for batches numbered without gaps, which keeps the due times if it finds a way."""
    order, packing = _by_due(shift, times, promises(shift, assignment, times))
    if pack(packing, NEVER, NEVER, len(times) + 1 + _QUICK // len(packing.busy)):
        return _rota(assignment, order, packing)
    return _letting_go(shift, assignment, times)


def evened(shift: Shift, rota: Rota, times: Ints) -> Rota:
    """The same batches with the pickers' ends as even as can be found. No order becomes late."""
    dues = promises(shift, rota.assignment, end_times(rota.pickers, times))
    order, packing = _by_due(shift, times, dues)
    packing.pickers[:] = rota.pickers[order]
    level(packing, _THOROUGH)
    crew, last = len(packing.busy), int(packing.busy.max())
    least = max(-(-int(times.sum()) // crew), int(times.max()))
    if last > least and pack(packing, last - 1, least, _THOROUGH // crew):
        level(packing, _THOROUGH)
    return _rota(rota.assignment, order, packing)


def warm_up() -> None:
    """Compile or load the kernels."""
    one = np.zeros(1, np.int64)
    shift = Shift(one, one, 1, 0, 1)
    evened(shift, sequence(shift, one, one), one)


def _by_due(shift: Shift, times: Ints, dues: Ints) -> tuple[Ints, Packing]:
    """The batches by due time, and the longest first."""
    order = np.lexsort((-times, dues))
    pickers, trial = np.zeros((2, len(times)), np.int64)
    busy = np.zeros(min(shift.crew, len(times)), np.int64)
    return order, Packing(times[order], dues[order], pickers, trial, busy)


def _rota(assignment: Ints, order: Ints, packing: Packing) -> Rota:
    return in_sequence(assignment, packing.pickers[np.argsort(order)], order)


def _letting_go(shift: Shift, assignment: Ints, times: Ints) -> Rota:
    """Earliest due first, and of those the least time for each order. A batch that cannot meet a
    due time lets those orders go, and waits until its next ones are due."""
    dues: list[list[int]] = [[NEVER] for _ in times]
    latest_first = np.argsort(-shift.dues)
    for batch, due in zip(
        assignment[latest_first].tolist(), shift.dues[latest_first].tolist(), strict=True
    ):
        dues[batch].append(due)
    spans, free = times.tolist(), [(0, picker) for picker in range(shift.crew)]
    waiting = sorted((own[-1], spans[b] / (len(own) - 1), b) for b, own in enumerate(dues))
    pickers, order = np.zeros_like(times), []
    while waiting:
        due, _, batch = heapq.heappop(waiting)
        (start, picker), own = free[0], dues[batch]
        if (end := start + spans[batch]) <= due:
            heapq.heapreplace(free, (end, picker))
            pickers[batch] = picker
            order.append(batch)
            continue
        while own[-1] < end:
            own.pop()
        heapq.heappush(waiting, (own[-1], spans[batch] / max(len(own) - 1, 1), batch))
    return in_sequence(assignment, pickers, np.array(order))
