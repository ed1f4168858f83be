"""The shortest walks themselves: the frontier DP for many batches at once, traced back."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from jobprp_milp.warehouse.blocks.grid import Grid
from jobprp_milp.warehouse.blocks.multi import frontier
from jobprp_milp.warehouse.blocks.multi.frontier import (
    FROM_BOTH,
    FROM_REAR,
    THROUGH,
    TWICE,
    Stage,
    Sweep,
)
from jobprp_milp.warehouse.layout import Tour
from metaheuristic.kernel.compiled import Floats, Ints, kernel

#: The DP's values for the batches that are routed together: about 32 MB.
_VALUES_AT_ONCE = 4_000_000


class _Picks(NamedTuple):
    """The stops of many batches, ascending by batch and place."""

    batch: Ints
    place: Ints
    aisle: Ints
    block: Ints
    depth: Ints  # from the block's front


class _Graphs(NamedTuple):
    """The edges of each batch's shortest tour."""

    ways: Ints  # [batch, aisle, block]
    across: Ints  # [batch, aisle, cross-aisle]: the edges to the next aisle
    links: Ints  # [batch, aisle]: the edges to the depot


def tours(grid: Grid, sweep: Sweep, batches: Sequence[Sequence[int]]) -> list[Tour]:
    """A shortest tour for each batch."""
    values = sum(len(stage.incoming) + len(frontier.WAYS) for aisle in sweep for stage in aisle)
    size = max(1, _VALUES_AT_ONCE // values)
    chunks = (batches[start : start + size] for start in range(0, len(batches), size))
    return [tour for chunk in chunks for tour in _tours(grid, sweep, chunk)]


def _tours(grid: Grid, sweep: Sweep, batches: Sequence[Sequence[int]]) -> list[Tour]:
    picks = _picks(grid, batches)
    visits, gap_ends = _measure(grid, picks, len(batches))
    lengths, graphs = _shortest(grid, sweep, visits)
    places = picks.place[_walking_order(grid, picks, graphs, gap_ends)].tolist()
    starts = np.searchsorted(picks.batch, np.arange(len(batches) + 1)).tolist()
    return [
        Tour(tuple(places[start:end]), int(length) if end > start else 0)
        for (start, end), length in zip(pairwise(starts), lengths, strict=True)
    ]


def _picks(grid: Grid, batches: Sequence[Sequence[int]]) -> _Picks:
    count = len(grid.aisles) * len(grid.cells)
    batch = np.repeat(np.arange(len(batches)), [len(places) for places in batches])
    keys = np.sort(batch * count + np.fromiter(chain.from_iterable(batches), np.int64))
    batch, place = np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)
    aisle, cell = np.divmod(place, len(grid.cells))
    block = grid.blocks[cell]
    return _Picks(batch, place, aisle, block, grid.cells[cell] - grid.cross_aisles[block])


def _measure(grid: Grid, picks: _Picks, batches: int) -> tuple[Floats, Ints]:
    """The length of each [aisle, block, way, batch]; per pick, where its largest gap ends."""
    lengths = np.diff(grid.cross_aisles)
    visits = np.zeros((len(grid.aisles), len(lengths), len(frontier.WAYS), batches))
    visits[:, :, [FROM_BOTH, THROUGH, TWICE]] = (lengths[:, None] * [2, 1, 2])[:, :, None]
    section = (picks.batch * len(grid.aisles) + picks.aisle) * len(lengths) + picks.block
    opens = np.diff(section, prepend=-1) > 0
    starts, group = np.flatnonzero(opens), np.cumsum(opens) - 1
    gaps = np.where(opens, 0, np.diff(picks.depth, prepend=0))
    gap, last = np.maximum.reduceat(gaps, starts), np.maximum.reduceat(picks.depth, starts)
    gap_end = np.maximum.reduceat(np.where(gaps == gap[group], picks.depth, 0), starts)
    length = lengths[picks.block[starts]]
    spurs = [np.full(len(starts), np.inf), last, length - picks.depth[starts], length - gap]
    where = picks.aisle[starts], picks.block[starts], slice(THROUGH), picks.batch[starts]
    visits[where] = 2 * np.column_stack(spurs)
    return visits, gap_end[group]


@kernel
def _relax(
    before: Floats, costs: Floats, sources: Ints, targets: Ints, moves: Ints, after: Floats
) -> None:
    for arc in range(len(sources)):
        source, target, move = sources[arc], targets[arc], moves[arc]
        for batch in range(after.shape[1]):
            length = before[source, batch] + costs[move, batch]
            best = after[target, batch]
            after[target, batch] = length if length < best else best


def _move_costs(grid: Grid, aisle: int, stage: Stage, visits: Floats) -> Floats:
    """[move, batch]"""
    if stage.step.kind == frontier.VISIT:
        return visits[aisle, stage.step.at]
    edge = grid.to_head[aisle]
    if stage.step.kind == frontier.CROSS:
        edge = np.ptp(grid.aisles[aisle : aisle + 2])
    edges = np.arange(2.0 * len(grid.cross_aisles) + 1)
    return np.repeat(edge * edges[:, None], visits.shape[-1], axis=1)


def _shortest(grid: Grid, sweep: Sweep, visits: Floats) -> tuple[Floats, _Graphs]:
    aisles, blocks, _, batches = visits.shape
    values, history = np.zeros((1, batches)), []
    for aisle, stages in enumerate(sweep):
        for stage in stages:
            costs = _move_costs(grid, aisle, stage, visits)
            history.append((aisle, stage, values, costs))
            before, values = values, np.full((len(stage.incoming), batches), np.inf)
            _relax(before, costs, stage.sources, stage.targets, stage.moves, values)

    shapes = (batches, aisles, blocks), (batches, aisles, blocks + 1), (batches, aisles)
    graphs = _Graphs(*(np.zeros(shape, np.int64) for shape in shapes))
    batch, state = np.arange(batches), np.zeros(batches, np.int64)
    for aisle, stage, before, costs in reversed(history):
        arcs = stage.incoming[state].T
        best = (before[stage.sources[arcs], batch] + costs[stage.moves[arcs], batch]).argmin(axis=0)
        arc = arcs[best, batch]
        if stage.step.kind == frontier.VISIT:
            graphs.ways[:, aisle, stage.step.at] = stage.moves[arc]
        elif stage.step.kind == frontier.CROSS:
            graphs.across[:, aisle] = stage.degrees[state]
        else:
            graphs.links[:, aisle] = stage.moves[arc]
        state = stage.sources[arc]
    return values[0], graphs


def _walking_order(grid: Grid, picks: _Picks, graphs: _Graphs, gap_ends: Ints) -> Ints:
    """Sort the picks by when the walk first passes them, or the junction of their spur."""
    batches, _, crossings = graphs.across.shape
    along = np.pad(np.maximum(graphs.ways - FROM_BOTH, 0), [(0, 0), (0, 0), (0, 1)])
    links = np.zeros_like(along)
    links[:, :, grid.depot_cross] = graphs.links
    edges = np.stack([along, graphs.across, links], axis=1).astype(np.uint8)
    known: dict[bytes, list[int]] = {}
    for graph in (keys := [graph.tobytes() for graph in edges]):
        if graph not in known:
            known[graph] = _visit_times(graph, crossings)
    reached, passed = np.array([known[key] for key in keys]).reshape(batches, 2, -1).swapaxes(0, 1)

    way = graphs.ways[picks.batch, picks.aisle, picks.block]
    front = picks.aisle * crossings + picks.block
    crossed = passed[picks.batch, front]
    spur_at_rear = (way == FROM_REAR) | ((way == FROM_BOTH) & (picks.depth >= gap_ends))
    time = np.where(way >= THROUGH, np.abs(crossed), reached[picks.batch, front + spur_at_rear])
    backwards = np.where(way >= THROUGH, crossed < 0, spur_at_rear)
    return np.lexsort((np.where(backwards, -picks.place, picks.place), time, picks.batch))


def _visit_times(graph: bytes, crossings: int) -> list[int]:
    """When an Euler tour first reaches each junction; then when it first walks the block behind
    each, negative if it does so frontwards. `graph` counts each junction's edges to the rear, then
    each one's to the next aisle, then to the depot."""
    depot = len(graph) // 3
    neighbours: list[list[int]] = [[] for _ in range(depot + 1)]
    for index, count in enumerate(graph):
        if count:
            kind, junction = divmod(index, depot)
            other = (junction + 1, junction + crossings, depot)[kind]
            neighbours[junction] += [other] * count
            neighbours[other] += [junction] * count
    stack, walk = [depot], []
    while stack:  # Hierholzer's algorithm
        here = stack[-1]
        if neighbours[here]:
            stack.append(neighbours[here].pop())
            neighbours[stack[-1]].remove(here)
        else:
            walk.append(stack.pop())
    times = [0] * (2 * depot)
    for index in range(len(walk) - 2, 0, -1):  # backwards, so that the first time stays
        here, there = walk[index], walk[index + 1]
        times[here] = 2 * index
        if there != depot and abs(there - here) == 1:
            times[depot + min(here, there)] = (there - here) * (2 * index + 1)
    return times
