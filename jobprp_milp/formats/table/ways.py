"""The ways in which a table can give locations: addresses, codes, coordinates or names."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from jobprp_milp.formats.cells.numbers import parse_number
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.table.addresses import Address, Site, tidy
from jobprp_milp.formats.table.body import Body, attempt
from jobprp_milp.formats.table.codes import AmbiguousCodesError, decode_codes
from jobprp_milp.formats.table.loads import find_decimal
from jobprp_milp.warehouse import BlockLayout, MatrixLayout
from jobprp_milp.warehouse.layout import Layout

#: Finding the nearest name is slow, and only the first few bad rows are shown.
_MOST_EXPLAINED = 20


class Placing(NamedTuple):
    """One way to read the locations: a key per row, and each key's place and name, or its fault."""

    roles: tuple[str, ...]
    layout: Layout
    keys: Sequence[Any]
    places: dict[Any, int]
    names: dict[Any, str]
    wrong: dict[Any, str]
    form: str = ""  # of the codes

    @property
    def share(self) -> float:
        """The share of the rows that have a place."""
        return sum(map(self.places.__contains__, self.keys)) / len(self.keys)


def block_ways(body: Body, layout: BlockLayout | None, options: ReadOptions) -> Iterator[Placing]:
    """Each way that the table's columns allow, in a block layout or else in a plain block."""
    has, chosen = body.cells.keys(), body.columns.chosen
    # Beside an aisle, `Bin` may be the position; without one, `Slot` may be a whole code.
    position = "position" if "position" in has else "location"
    code = "location" if "location" in has else "position"
    addressed = "aisle" in has and position in has
    coded = code in has and (code == "location" or not addressed)
    if addressed:
        yield _by_address(body, position, layout, options)
    # A plain block has no coordinates of its own, so there they are the last resort.
    wanted = not (addressed or coded) or bool(chosen & {"x", "y", "xy"})
    if (has >= {"x", "y"} or "xy" in has) and (layout or (options.geometry and wanted)):
        yield _by_coordinates(body, layout or BlockLayout.regular(**options.geometry), options)
    if coded and not chosen & {"x", "y", "xy"}:
        try:
            yield _by_code(body, code, layout, options)
        except AmbiguousCodesError as error:
            if code in chosen or not (addressed and position == "position"):
                raise body.error(str(error)) from None


def _by_code(body: Body, role: str, layout: BlockLayout | None, options: ReadOptions) -> Placing:
    keys = body.cells[role]
    codes = decode_codes(dict.fromkeys(keys), layout, options)
    names = {code: code for code in codes.places}
    return Placing((role,), codes.layout, keys, codes.places, names, codes.wrong, codes.form)


def _by_address(
    body: Body, position: str, layout: BlockLayout | None, options: ReadOptions
) -> Placing:
    roles = ("aisle", position, *["block"] * ("block" in body.cells))
    keys = list(zip(*(body.cells[role] for role in roles), strict=True))
    addresses = {key: Address(*map(tidy, key)) for key in dict.fromkeys(keys)}
    site = Site(addresses.values(), layout, options)
    places, wrong = attempt(addresses, lambda key: site.locate(addresses[key]))
    names = {
        key: "-".join(filter(None, (address.block, address.aisle, address.position)))
        for key, address in addresses.items()
    }
    return Placing(roles, site.layout, keys, places, names, wrong)


def _by_coordinates(body: Body, layout: BlockLayout, options: ReadOptions) -> Placing:
    roles = ("x", "y") if body.cells.keys() >= {"x", "y"} else ("xy",)
    decimal = options.decimal or find_decimal(body, ("x", "y"), body.sheet.decimal)

    def point(key: tuple[str, ...]) -> list[float]:
        words = key if len(key) > 1 else _pair(key[0])
        try:
            return [parse_number(word, decimal) for word in words]
        except ValueError as error:
            raise ValueError(
                f"a coordinate of {shown(' '.join(key))} {error}. Correct it."
            ) from None

    keys = list(zip(*(body.cells[role] for role in roles), strict=True))
    points, wrong = attempt(keys, point)
    places, outside = attempt(points, lambda key: layout.locate_xy(*points[key]))
    names = {key: f"({x:.12g}, {y:.12g})" for key, (x, y) in points.items()}
    return Placing(roles, layout, keys, places, names, wrong | outside)


def _pair(text: str) -> list[str]:
    inner = text.strip("[]() ")
    for separator in (r"\s*[;|/]\s*", r",?\s+", ","):
        if len(words := re.split(separator, inner)) == 2:
            return words
    raise ValueError(f"the coordinates {shown(text)} are not two numbers. Write them as (x, y).")


def by_name(body: Body, layout: MatrixLayout) -> Placing:
    """The table's locations as names of a matrix."""
    choices = [("location",), ("aisle", "position"), ("position",)]
    roles = next((roles for roles in choices if body.cells.keys() >= set(roles)), None)
    if roles is None:
        raise body.error("no column holds the matrix's names. Give --column location=NAME.")
    keys = body.cells[roles[0]]
    if len(roles) > 1:
        pairs = zip(keys, body.cells["position"], strict=True)
        keys = [f"{tidy(aisle)}-{tidy(position)}" for aisle, position in pairs]
    known, unknown = set(layout.names), list[str]()

    def locate(name: str) -> int:
        if not name:
            raise ValueError("the location is empty. Fill it in.")
        if len(unknown) >= _MOST_EXPLAINED and name not in known:
            raise ValueError(f"location {shown(name)} is not in the matrix.")
        try:
            return layout.locate(name if name in known else tidy(name))
        except ValueError:
            unknown.append(name)
            raise

    places, wrong = attempt(keys, locate)
    names = {key: layout.place_name(place) for key, place in places.items()}
    return Placing(roles, layout, keys, places, names, wrong)
