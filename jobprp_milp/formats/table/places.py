"""Where each row is picked. A table may say so in several ways, which must then agree."""

from collections.abc import Sequence
from typing import Any

from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.table.body import Body
from jobprp_milp.formats.table.columns import PLACING
from jobprp_milp.formats.table.ways import Placing, block_ways, by_name
from jobprp_milp.warehouse import BlockLayout, MatrixLayout
from jobprp_milp.warehouse.layout import Layout


def find_places(body: Body, layout: Layout | None, options: ReadOptions) -> Placing:
    """The way to read the locations. Its bad rows are marked in `body`."""
    if isinstance(layout, MatrixLayout):
        ways = [by_name(body, layout)]
    else:
        assert layout is None or isinstance(layout, BlockLayout)
        ways = list(block_ways(body, layout, options))
    if not ways:
        raise _no_way(body)
    ways = [way for way in ways if body.columns.chosen & set(way.roles)] or ways
    # A column that places few rows is something else, such as a code of an unknown form.
    working = [way for way in ways if way.share > 0.5] or [max(ways, key=lambda way: way.share)]
    for other in working[1:]:
        _compare(body, working[0], other)
    _check_zones(body, working[0])
    body.blame(working[0].keys, working[0].wrong)
    return working[0]


def location_names(body: Body, placing: Placing) -> Sequence[str]:
    """Each row's location for pick lists: the table's own label, if it identifies the place."""
    if "location" in body.cells and "location" not in placing.roles:
        labels = body.cells["location"]
        pairs = set(zip(labels, map(placing.places.get, placing.keys), strict=True))
        if all(labels) and len(pairs) == len(set(labels)):
            return labels
    return [placing.names[key] for key in placing.keys]


def _compare(body: Body, one: Placing, other: Placing) -> None:
    def spot(way: Placing, key: Any) -> str | None:
        return way.layout.place_name(way.places[key]) if key in way.places else None

    for keys in dict.fromkeys(zip(one.keys, other.keys, strict=True)):
        spots = [spot(way, key) for way, key in zip((one, other), keys, strict=True)]
        if None not in spots and spots[0] != spots[1]:
            row = body.numbers[list(zip(one.keys, other.keys, strict=True)).index(keys)]
            flags = [
                " ".join(f"--column {role}={body.columns.name(role)}" for role in way.roles)
                for way in (one, other)
            ]
            raise body.error(
                f"in row {row}, {shown(one.names[keys[0]])} and {shown(other.names[keys[1]])} are "
                f"different places. Correct the row, or give {flags[0]}, or {flags[1]}."
            )


def _check_zones(body: Body, placing: Placing) -> None:
    """Refuse to take the same aisle and position in two zones for one place."""
    if "zone" not in body.cells or isinstance(placing.layout, MatrixLayout):
        return
    zones: dict[Any, str] = {}
    for key, zone in dict.fromkeys(zip(placing.keys, body.cells["zone"], strict=True)):
        if zone and key in placing.places and zones.setdefault(key, zone) != zone:
            raise body.error(
                f"{shown(placing.names[key])} in zone {shown(zones[key])} and in {shown(zone)} may "
                f"be two places or one. Give --column block={body.columns.name('zone')} and a "
                "--layout with blocks, or --column zone= to leave the zones aside."
            )


def _no_way(body: Body) -> ValueError:
    found = [role for role in PLACING if role in body.cells]
    if "xy" in found or {"x", "y"} <= set(found):
        return body.error("coordinates need the warehouse that they lie in. Give --layout.")
    return body.error(
        f"the locations are incomplete, with {'only ' + ' and '.join(found) if found else 'none'} "
        "found. Give --column for location, for aisle and position, or for x and y."
    )
