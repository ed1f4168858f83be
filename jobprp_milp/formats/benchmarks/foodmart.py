"""The Foodmart instances of Valle, Beasley and da Cunha (2017), in Briant et al.'s (2020) files."""

import warnings
from pathlib import Path

import numpy as np

from jobprp_milp.errors import InputError, InputWarning, JobprpError
from jobprp_milp.formats.benchmarks.foodmart_sections import Sections
from jobprp_milp.formats.cells.text import fault
from jobprp_milp.formats.draft import Draft
from jobprp_milp.problem import Line, Order
from jobprp_milp.warehouse import BlockLayout, Depot, MatrixLayout
from jobprp_milp.warehouse.matrix.layout import check_size

Point = tuple[float, float]
Arcs = dict[tuple[int, int], float]


def read_foodmart(text: str, path: Path) -> Draft:
    """The instance in a file: a load is an order's boxes, and stops are named by their index."""
    file = Sections(text, path)
    capacity = file.single("K:")
    stock = dict(_products(file))
    orders = _orders(file, stock)
    start, end = file.single("DepartingDepot"), file.single("ArrivalDepot")
    arcs, points = _graph(file)
    locations = sorted({line.place for order in orders for line in order.lines})
    try:
        graph = _graph_layout(arcs, start, end)
        nodes = [graph.locate(str(location)) for location in locations]
    except JobprpError as error:
        raise type(error)(f"{path}: in the graph of //Arcs, {error}") from None
    layout: BlockLayout | MatrixLayout = graph
    if grid := _grid_layout(arcs, points, start, {end, *stock.values()}, locations):
        cells = [grid.locate_xy(*points[location]) for location in locations]
        if np.allclose(
            grid.distances(cells) / grid.scale, graph.distances(nodes) / graph.scale, 0, 1e-7
        ):
            layout, nodes = grid, cells
    places = dict(zip(locations, nodes, strict=True))
    for index, order in enumerate(orders):
        lines = tuple(line._replace(place=places[line.place]) for line in order.lines)
        orders[index] = Order(order.id, lines, order.load)
    return Draft(orders, layout, capacity)


def _products(file: Sections) -> list[tuple[int, int]]:
    rows = file.rows("Idx Location", least=2, count=file.single("NbProducts"))
    return [(file.whole(line, row[0]), file.whole(line, row[1])) for line, row in rows]


def _orders(file: Sections, stock: dict[int, int]) -> list[Order]:
    """The orders, with the file's location indices as places."""
    orders = []
    for line, row in file.rows("Idx M", least=3, count=file.single("Nb Orders")):
        number, boxes, count, *pairs = (file.whole(line, word) for word in row)
        if len(pairs) != 2 * count:
            cause = f"order {number} states {count} products, but {len(pairs) / 2:g} follow"
            raise fault(file.path, line, f"{cause}. Mend the count or the list.")
        if unknown := [product for product in pairs[::2] if product not in stock]:
            cause = f"order {number} has product {unknown[0]}, which is not in //Products"
            raise fault(file.path, line, f"{cause}. Add it there.")
        lines = [
            Line(stock[product], str(stock[product]), str(product), quantity)
            for product, quantity in zip(pairs[::2], pairs[1::2], strict=True)
        ]
        orders.append(Order(str(number), tuple(lines), boxes))
    return orders


def _graph(file: Sections) -> tuple[Arcs, dict[int, Point]]:
    arcs: Arcs = {}
    for line, (tail, head, length, *_) in file.rows("Start End", least=3):
        if file.number(line, length) < 0:
            raise fault(file.path, line, f"the distance {length} is negative. Give 0 or more.")
        arcs[file.whole(line, tail), file.whole(line, head)] = file.number(line, length)
    points = {
        file.whole(line, vertex): (file.number(line, x), file.number(line, y))
        for line, (vertex, x, y, *_) in file.rows("Vertices", least=3)
    }
    if absent := {vertex for arc in arcs for vertex in arc} - set(points):
        raise InputError(
            f"{file.path}: vertex {min(absent)} has arcs but no coordinates. Add them, or copy the "
            "file again if it is cut off."
        )
    return arcs, points


def _graph_layout(arcs: Arcs, start: int, end: int) -> MatrixLayout:
    vertices = sorted({vertex for arc in arcs for vertex in arc})
    check_size(len(vertices))
    table = np.full((len(vertices), len(vertices)), np.inf)
    table[tuple(np.searchsorted(vertices, list(arcs)).T)] = list(arcs.values())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # In a graph, shortest paths are the point.
        return MatrixLayout(list(map(str, vertices)), table, str(start), str(end))


def _grid_layout(
    arcs: Arcs, points: dict[int, Point], start: int, no_junctions: set[int], locations: list[int]
) -> BlockLayout | None:
    """The block layout that the coordinates suggest. The caller checks it against the arcs."""
    junctions = [point for v, point in points.items() if v != start and v not in no_junctions]
    stops = [points[location] for location in locations]
    aisles = sorted({x for x, _ in junctions + stops})
    crossings = sorted({y for _, y in junctions})
    heads = [(points[head], length) for (tail, head), length in arcs.items() if tail == start]
    try:
        (home,), (depot_x, depot_y) = {y for (_, y), _ in heads}, points[start]
        links = tuple((aisles.index(x), length) for (x, _), length in heads)
        depot = Depot(depot_x, crossings.index(home), abs(depot_y - home), links)
        cells = sorted({y for _, y in stops})
        return BlockLayout(tuple(aisles), tuple(cells), tuple(crossings), depot, count_from=0)
    except (ValueError, JobprpError):
        return None
