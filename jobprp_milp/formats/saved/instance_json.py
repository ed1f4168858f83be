"""Our own format for instances: the cart, the layout and the orders in one JSON file."""

import json
from typing import Any

from jobprp_milp import warehouse
from jobprp_milp.errors import InputError, JobprpError
from jobprp_milp.files import write_text
from jobprp_milp.formats.cells.text import FilePath
from jobprp_milp.formats.draft import Draft
from jobprp_milp.formats.saved.json_data import FORMAT, Node, parse_json
from jobprp_milp.problem import Instance, Line, Order
from jobprp_milp.warehouse.layout import Layout

_KEYS = (
    "format",
    "name",
    "capacity",
    "max_orders",
    "routing",
    "oversize_alone",
    "layout",
    "orders",
)


def write_instance(instance: Instance, path: FilePath) -> None:
    """Save an instance as JSON, which `read` reads back."""
    write_text(path, instance_text(instance))


def instance_text(instance: Instance) -> str:
    """An instance as JSON, with an order to a line."""
    head = {
        "format": FORMAT,
        "name": instance.name,
        "capacity": instance.capacity,
        "max_orders": instance.max_orders,
        "routing": instance.routing,
        "oversize_alone": instance.oversize_alone,
        "layout": instance.layout.to_dict(),
    }
    members = "".join(f'  "{key}": {_dump(value)},\n' for key, value in head.items())
    orders = ",\n".join(
        "    " + _dump({"id": order.id, "load": order.load, "lines": [*map(_data, order.lines)]})
        for order in instance.orders
    )
    return f'{{\n{members}  "orders": [\n{orders}\n  ]\n}}\n'


def read_instance_json(text: str, path: FilePath) -> Draft:
    """The instance in a JSON file."""
    root = parse_json(text, path)
    if root.get("batches") or root.get("waves"):
        raise InputError(f"{path}: this is a plan. Give the orders, and the plan with --start.")
    root.allow(*_KEYS)
    layout = _layout(root.need("layout"))
    plain: dict[int, Line] = {}
    return Draft(
        [_order(order, layout.place_count, plain) for order in root.need("orders").items()],
        layout,
        node.amount() if (node := root.get("capacity")) else None,
        node.whole() if (node := root.get("max_orders")) else None,
        node.text().strip().lower() if (node := root.get("routing")) else "optimal",
        node.truth() if (node := root.get("oversize_alone")) else False,
        node.text() if (node := root.get("name")) else "",
    )


def _dump(value: Any) -> str:
    # Instances built in Python may hold NumPy's numbers.
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def _data(line: Line) -> int | dict[str, Any]:
    given = {
        key: value
        for key, value in line._asdict().items()
        if key == "place" or value != Line._field_defaults[key]
    }
    return given if len(given) > 1 else line.place


def _layout(node: Node) -> Layout:
    node.need("kind")
    try:
        return warehouse.layout_from_dict(node.value)
    except JobprpError as error:
        raise type(error)(f"{node.path}: {error}") from None


def _order(node: Node, places: int, plain: dict[int, Line]) -> Order:
    node.allow("id", "load", "lines")
    lines = tuple(_line(line, places, plain) for line in node.need("lines").items())
    load = given.amount() if (given := node.get("load")) else sum(line.quantity for line in lines)
    return Order(node.need("id").text(), lines, load)


def _line(node: Node, places: int, plain: dict[int, Line]) -> Line:
    """`plain` keeps the lines that are only a place, which a large instance repeats often."""
    detailed = isinstance(node.value, dict)
    place = node.need("place") if detailed else node
    if (number := place.whole()) >= places:
        raise InputError(
            f"{node.path}: {place.where} is {number}, outside the warehouse. "
            f"Give a place from 0 to {places - 1}."
        )
    if not detailed:
        return plain.get(number) or plain.setdefault(number, Line(number))
    node.allow(*Line._fields)
    return Line(
        number,
        given.text() if (given := node.get("location")) else "",
        given.text() if (given := node.get("article")) else "",
        given.amount() if (given := node.get("quantity")) else 1,
    )
