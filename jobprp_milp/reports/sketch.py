"""Where a map's lines and labels go, for both the HTML report and Matplotlib.

Positions are in pixels, with y upwards: the layout's coordinates times `Canvas.scale`.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from jobprp_milp.problem import Instance
from jobprp_milp.reports import summary
from jobprp_milp.reports.picks import Halt
from jobprp_milp.warehouse import BlockLayout

Point = tuple[float, float]
WALK, STOP, RACK, NOTE = "#1f66b3", "#c2410c", "#e2e5e9", "#59636e"
FONT_SIZE = 11
#: A walk keeps this far to the right, so that the way in and the way out both show.
_LANE = 2.5
_HALF_CORRIDOR = 8
_STRIP_WIDTH = 680


class Text(NamedTuple):
    """A label, centred on a point."""

    at: Point
    text: str


class Canvas(NamedTuple):
    """What all batches of a warehouse share."""

    low: Point  # the corners
    high: Point
    scale: Point  # pixels per unit of distance; the axes differ, so that every aisle has room
    racks: list[tuple[Point, Point]]
    notes: list[Text]


class Sketch(NamedTuple):
    """One batch's walk."""

    line: list[Point]
    arrows: list[list[Point]]  # triangles
    depots: list[Point]
    stops: list[Point]
    labels: list[Text]
    leaders: list[list[Point]]  # from each label's stop to its edge


def canvas_of(instance: Instance) -> Canvas:
    """The floor plan; for a layout without coordinates, an empty strip."""
    layout = instance.layout
    if not isinstance(layout, BlockLayout):
        notes = [Text((0, -15), "start"), Text((_STRIP_WIDTH, -15), "end")]
        return Canvas((-24, -26), (_STRIP_WIDTH + 24, 34), (1, 1), [], notes)
    depot = layout.depot_coordinates
    across, along = [*layout.aisles, depot[0]], [*layout.cross_aisles, depot[1]]
    width = min(max(62 * len(layout.aisles), 300), max(1100, 36 * len(layout.aisles)))
    height = min(max(8 * len(layout.cells), 90 * len(layout.cross_aisles), 220), 560)
    scale = width / (_span(across) or 1), height / (_span(along) or 1)
    low = min(across) * scale[0] - 40, min(along) * scale[1] - 28
    high = max(across) * scale[0] + 56, max(along) * scale[1] + 14
    names = zip(layout.aisles, _aisle_names(instance, layout), strict=True)
    notes = [Text((x * scale[0], low[1] + 9), summary.label(name, 9)) for x, name in names]
    return Canvas(low, high, scale, _racks(layout, scale), notes)


def sketch_of(instance: Instance, canvas: Canvas, halts: Sequence[Halt]) -> Sketch:
    """The walk through `halts` as the picker takes it."""
    layout = instance.layout
    if not isinstance(layout, BlockLayout):
        return _strip(instance, halts)

    def pixel(point: Sequence[float]) -> Point:
        return point[0] * canvas.scale[0], point[1] * canvas.scale[1]

    places = [halt.place for halt in halts]
    path = [pixel(point) for point in layout.path(places, instance.routing)]
    stops = [pixel(layout.coordinates(place)) for place in places]
    front, rear = (layout.cross_aisles[end] * canvas.scale[1] for end in (0, -1))
    labels, leaders = [], []
    named = sorted(zip(stops, (halt.label for halt in halts), strict=True))
    for x, group in groupby(named, key=lambda pair: pair[0][0]):
        aisle = list(group)
        for index, y in _spread([stop[1] for stop, _ in aisle], FONT_SIZE, front + 10, rear - 10):
            stop, label = aisle[index]
            labels.append(Text((x + 12 + _text_width(label) / 2, y), label))
            leaders.append([stop, (x + 11, y)])
    line = _keep_right(_corners(path))
    return Sketch(line, _arrows(line), path[:1], stops, labels, leaders)


def walked_distances(instance: Instance, halts: Sequence[Halt]) -> list[float]:
    """How far the picker has come at each halt, and at the end."""
    table = instance.layout.distances([halt.place for halt in halts])
    legs = [*table.diagonal(1).tolist(), int(table[-1, 0])]
    return [walked / instance.layout.scale for walked in accumulate(legs)]


def _strip(instance: Instance, halts: Sequence[Halt]) -> Sketch:
    """The walk pulled straight, with its stops at their true distances."""
    *walked, length = walked_distances(instance, halts)
    stops = [(_STRIP_WIDTH * distance / (length or 1), 0.0) for distance in walked]
    gap = max(_text_width(halt.label) for halt in halts) + 5
    spread = _spread([x for x, _ in stops], gap, 0, _STRIP_WIDTH)
    labels = [Text((x, 24), halts[index].label) for index, x in spread]
    leaders = [[stops[index], (x, 17)] for index, x in spread]
    ends: list[Point] = [(0, 0), (_STRIP_WIDTH, 0)]
    return Sketch(ends, [], ends, stops, labels, leaders)


def _racks(layout: BlockLayout, scale: Point) -> list[tuple[Point, Point]]:
    centres = [x * scale[0] for x in layout.aisles]
    sides = pairwise([centres[0] - 36, *centres, centres[-1] + 36])
    blocks = list(pairwise(y * scale[1] for y in layout.cross_aisles))
    margin = _HALF_CORRIDOR
    return [
        ((left + margin, front + margin - 2), (right - margin, rear - margin + 2))
        for left, right in sides
        for front, rear in blocks
        if min(right - left, rear - front) > 2 * margin
    ]


def _aisle_names(instance: Instance, layout: BlockLayout) -> Sequence[str]:
    """As the pick lists have them: the layout's own names for places count aisles from 0."""
    lines = (line for order in instance.orders for line in order.lines)
    if all(line.location in ("", layout.place_name(line.place)) for line in lines):
        return [str(aisle) for aisle in range(len(layout.aisles))]
    numbers = range(layout.count_from, layout.count_from + len(layout.aisles))
    return layout.aisle_names or [str(number) for number in numbers]


def _spread(wanted: list[float], gap: float, low: float, high: float) -> list[tuple[int, float]]:
    """Indices and positions of labels `gap` apart, each near its ascending `wanted` position.

    Where they cannot all fit between `low` and `high`, evenly chosen ones are left out.
    """
    kept = range(0, len(wanted), math.ceil(len(wanted) / (max(high - low, 0) // gap + 1)))
    runs: list[tuple[float, int]] = []  # the first position and the size of each touching run
    for index in kept:
        start, size = min(max(wanted[index], low), high), 1
        while runs and runs[-1][0] + runs[-1][1] * gap > start:
            before, count = runs.pop()
            start = (before * count + (start - count * gap) * size) / (count + size)
            size += count
            start = min(max(start, low), high - (size - 1) * gap)
        runs.append((start, size))
    positions = [start + step * gap for start, size in runs for step in range(size)]
    return list(zip(kept, positions, strict=True))


def _corners(path: list[Point]) -> list[Point]:
    """The path without repeated points and those that it goes straight through."""
    corners: list[Point] = []
    for point, _ in groupby(path):
        if len(corners) > 1 and _heading(*corners[-2:]) == _heading(corners[-1], point):
            corners.pop()
        corners.append(point)
    return corners


def _keep_right(corners: list[Point]) -> list[Point]:
    headings = [_heading(*leg) for leg in pairwise(corners)]
    if not headings:
        return corners
    line = []
    for (x, y), (into, out) in zip(
        corners, pairwise([headings[0], *headings, headings[-1]]), strict=True
    ):
        bend = 1 + into[0] * out[0] + into[1] * out[1]
        mitre = (into[0] + out[0]) / max(bend, 0.5), (into[1] + out[1]) / max(bend, 0.5)
        for dx, dy in [mitre] if bend >= 0.5 else [into, out]:
            line.append((x + _LANE * dy, y - _LANE * dx))
    return line


def _arrows(line: list[Point]) -> list[list[Point]]:
    arrows = []
    for start, end in pairwise(line):
        if math.dist(start, end) > 36:
            dx, dy = _heading(start, end)
            x, y = start[0] + 22 * dx, start[1] + 22 * dy
            tip = x + 9 * dx, y + 9 * dy
            arrows.append([tip, (x + 4 * dy, y - 4 * dx), (x - 4 * dy, y + 4 * dx)])
    return arrows


def _heading(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return round((end[0] - start[0]) / length, 6), round((end[1] - start[1]) / length, 6)


def _span(values: Sequence[float]) -> float:
    return max(values) - min(values)


def _text_width(text: str) -> float:
    return 0.6 * FONT_SIZE * len(text)
