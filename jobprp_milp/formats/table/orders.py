"""From a table to orders, in one wave or several."""

import logging
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import chain, islice, repeat

from jobprp_milp.errors import InputError, some
from jobprp_milp.formats.cells.sheet import Row, Sheet
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.draft import Draft
from jobprp_milp.formats.geometry import given_layout
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.table.addresses import tidy
from jobprp_milp.formats.table.body import Body, read_body
from jobprp_milp.formats.table.columns import (
    PLACING,
    Choices,
    find_columns,
    header_row,
    to_choices,
)
from jobprp_milp.formats.table.loads import read_amounts
from jobprp_milp.formats.table.places import find_places, location_names
from jobprp_milp.formats.table.ways import Placing
from jobprp_milp.problem import Line, Order

_log = logging.getLogger(__name__)
#: The header is looked for in this many rows.
_TOP = 50
_ROUNDED_ID = re.compile(r"\d[.,]\d+[Ee]\+\d\d")
_DAY_FORMATS = ("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d.%m.%y")


def read_table(
    sheets: Sequence[Sheet], options: ReadOptions, by: str | int | None
) -> dict[str, Draft]:
    """The waves in whichever of `sheets` holds order lines. Without `by`, one of the empty name."""
    choices = to_choices(options.columns, by)
    sheet, top = _order_sheet(sheets, choices)
    columns = find_columns(sheet.name, top, choices, weighed=options.capacity is not None)
    layout = given_layout(options)
    body = read_body(sheet, chain(top[columns.start :], sheet.rows), columns)
    if columns.start and not columns.header:
        body.warn(f"the rows before row {body.numbers[0]} were taken for a title or a header.")
    _check_keys(body)
    placing = find_places(body, layout, options)
    amounts = read_amounts(body, options.decimal)
    body.raise_faults()
    _report(body, placing, amounts.meaning, described=layout is not None, options=options)
    places = map(placing.places.__getitem__, placing.keys)
    articles = body.cells.get("article") or repeat("")
    lines = list(map(Line, places, location_names(body, placing), articles, amounts.quantities))
    waves = _group(body, lines, amounts.loads)
    return {name: Draft(waves[name], placing.layout) for name in _in_sequence(list(waves))}


def _order_sheet(sheets: Sequence[Sheet], choices: Choices) -> tuple[Sheet, list[Row]]:
    tops = [(sheet, top) for sheet in sheets if (top := list(islice(sheet.rows, _TOP)))]
    if not tops:
        raise InputError(f"{sheets[0].name}: the table is empty. Export it again.")
    fitting = [(sheet, top) for sheet, top in tops if header_row(top, choices) is not None] or tops
    if len(fitting) > 1:
        names = " and ".join(sheet.name for sheet, _ in fitting)
        raise InputError(f"{names} may each hold the order lines. Choose one with --sheet.")
    return fitting[0]


def _check_keys(body: Body) -> None:
    """Mark the rows whose order or wave is missing, or was changed by a spreadsheet."""
    ids = body.cells["order"]
    distinct, wrong = set(ids), {"": "the order is empty. Fill it in."}
    for name in distinct:
        if "." not in name and "," not in name:
            continue
        if _ROUNDED_ID.fullmatch(name):
            wrong[name] = f"a spreadsheet has rounded the order {shown(name)}. Export ids as text."
        elif tidy(name) != name and tidy(name) in distinct:
            wrong[name] = f"order {shown(name)} may or may not be {tidy(name)!r}. Use one spelling."
    body.blame(ids, wrong)
    if "wave" in body.cells:
        name = body.columns.name("wave")
        body.blame(body.cells["wave"], {"": f"the wave ({name}) is empty. Fill it in."})


def _group(body: Body, lines: list[Line], loads: list[float]) -> dict[str, list[Order]]:
    """The orders of each wave, in the order of their first rows."""
    rows: dict[tuple[str, str], list[int]] = {}
    keys = zip(body.cells.get("wave") or repeat(""), body.cells["order"], strict=False)
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    waves: dict[str, list[Order]] = {}
    wave_of, split = dict[str, str](), dict[str, None]()
    for (wave, name), own in rows.items():
        load = round(sum([loads[row] for row in own]), 9)
        waves.setdefault(wave, []).append(Order(name, tuple([lines[row] for row in own]), load))
        if wave_of.setdefault(name, wave) != wave:
            split[name] = None
    if split:
        body.warn(f"order {some(list(split), 5)} is in several waves, as an order of each.")
    return waves


def _in_sequence(waves: list[str]) -> list[str]:
    """Days by date, and other waves by name, with `2` before `10`."""
    for form in _DAY_FORMATS:
        try:
            return sorted(waves, key=lambda wave: datetime.strptime(wave, form))
        except ValueError:
            continue
    return sorted(waves, key=lambda wave: re.sub(r"\d+", lambda run: run[0].zfill(20), wave))


def _report(body: Body, placing: Placing, load: str, described: bool, options: ReadOptions) -> None:
    roles = [role for role in body.cells if role in placing.roles or role not in (*PLACING, "zone")]
    used = ", ".join(f"{role}={body.columns.name(role)}" for role in roles)
    _log.info(
        "Columns: %s%s. Load: %s.", used, placing.form and f"; codes are {placing.form}", load
    )
    _log.info("Warehouse: %s.", placing.layout.describe())
    missing = [f"--{name}" for name in ("aisles", "cells") if name not in options.geometry]
    if missing and not described:
        body.warn(
            f"without {' and '.join(missing)}, the warehouse ends at the furthest location in the "
            "table. For true distances, give its measures or a --layout."
        )
