"""How many pieces each row asks for, and how much room they take in a cart."""

import math
from typing import NamedTuple

from jobprp_milp.errors import some
from jobprp_milp.formats.cells.numbers import decimal_mark, parse_number
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.table.body import Body
from jobprp_milp.formats.table.columns import MEASURES
from jobprp_milp.formats.table.headers import recognise


class Amounts(NamedTuple):
    """A quantity and a load per row, and what the load is, in words."""

    quantities: list[float]
    loads: list[float]
    meaning: str


def find_decimal(body: Body, roles: tuple[str, ...], usual: str | None) -> str | None:
    """The decimal mark of some columns, or None if they leave it open."""
    return decimal_mark({text for role in roles for text in body.cells.get(role, ())}, usual)


def read_amounts(body: Body, stated_decimal: str | None) -> Amounts:
    """The load is the weight or the volume if the table has one, else the pieces, else the rows."""
    measure = _measure(body)
    roles = ("quantity", *MEASURES)
    decimal = stated_decimal or find_decimal(body, roles, body.sheet.decimal)
    quantities: list[float] = [1] * len(body.numbers)
    pieces = "1 for each row"
    if "quantity" in body.cells:
        # Among whole counts, `1.200` is as likely a thousand as a fraction, in any kind of file.
        counts = not stated_decimal and any(map(str.isdecimal, body.cells["quantity"]))
        mark = find_decimal(body, roles, None) if counts else decimal
        quantities, pieces = _numbers(body, "quantity", mark), body.columns.name("quantity")
        if 0 in quantities:
            rows = [str(row) for row, n in zip(body.numbers, quantities, strict=True) if n == 0]
            body.warn(f"the quantity is 0 in row {some(rows, 5)}. The picker still stops there.")
    if measure is None:
        return Amounts(quantities, quantities, pieces)
    values, name = _numbers(body, measure, decimal), body.columns.name(measure)
    if "quantity" not in body.cells or not _is_per_piece(body, measure, values, quantities):
        return Amounts(quantities, values, name)
    loads = [value * quantity for value, quantity in zip(values, quantities, strict=True)]
    return Amounts(quantities, loads, f"{name} times {pieces}")


def _measure(body: Body) -> str | None:
    """The role of the one column that measures the load."""
    found = [role for role in MEASURES if role in body.cells]
    if len({role.removeprefix("unit_") for role in found}) > 1:
        names = [body.columns.name(role) for role in found]
        flags = [f"--column {role}={name}" for role, name in zip(found, names, strict=True)]
        raise body.error(
            f"--capacity may limit {' or '.join(map(repr, names))}. Give {' or '.join(flags)}."
        )
    # Of a line's weight and a piece's, the second is the surer.
    return found[-1] if found else None


def _numbers(body: Body, role: str, decimal: str | None) -> list[float]:
    noun = role.replace("_", " ")

    def convert(text: str) -> float:
        if not text:
            raise ValueError(f"the {noun} is empty. Fill it in.")
        try:
            value = parse_number(text, decimal)
        except ValueError as error:
            remedy = "" if "--decimal" in str(error) else ". Correct it."
            raise ValueError(f"the {noun} {shown(text)} {error}{remedy}") from None
        if value < 0:
            raise ValueError(
                f"the {noun} {shown(text)} is negative. Correct it, or remove the row."
            )
        return int(value) if value.is_integer() else value

    return body.convert(body.cells[role], convert, 1)


def _is_per_piece(body: Body, role: str, values: list[float], quantities: list[float]) -> bool:
    """Whether a measure is one piece's. Under a bare `Weight`, the articles must show it."""
    name = body.columns.name(role)
    if role.startswith("unit_") or role in body.columns.chosen or recognise(name) == (role, 0):
        return role.startswith("unit_")
    if body.faults or set(quantities) == {1}:
        return False
    first: dict[str, tuple[float, float]] = {}
    per_piece = per_line = True
    for article, value, quantity in zip(
        body.cells.get("article", ()), values, quantities, strict=False
    ):
        seen_value, seen_quantity = first.setdefault(article, (value, quantity))
        per_piece &= value == seen_value
        per_line &= math.isclose(value * seen_quantity, seen_value * quantity, rel_tol=0.02)
    if per_piece == per_line:
        raise body.error(
            f"{name!r} may be the {role} of one piece or of the whole line. Give --column "
            f"unit_{role}={name} or --column {role}={name}; or --column {role}= to count pieces."
        )
    return per_piece
