"""Location codes such as `A-03-12`: which part is the aisle, and which the position."""

import re
from collections.abc import Collection
from typing import NamedTuple

from jobprp_milp.errors import InputError
from jobprp_milp.formats.cells.text import shown
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.table.addresses import Address, Site
from jobprp_milp.formats.table.body import attempt
from jobprp_milp.warehouse import BlockLayout

#: The parts that a form may name. Walking does not depend on the last three.
PARTS = ("block", "aisle", "position", "zone", "level", "side")
#: A form fits if it places this share of the codes; the rest are then bad rows.
_FITS = 0.9
_DATE = re.compile(r"(19|20)\d\d-\d\d-\d\d|\d\d?[./]\d\d?[./](19|20)\d\d")


class Decoding(NamedTuple):
    """A table's codes, read by one form."""

    form: str
    layout: BlockLayout
    addresses: dict[str, Address]
    places: dict[str, int]
    wrong: dict[str, str]


class AmbiguousCodesError(InputError):
    """The codes can be read in two ways."""


def decode_codes(
    codes: Collection[str], layout: BlockLayout | None, options: ReadOptions
) -> Decoding:
    """The codes by `--location-code`, or else by the one form that fits the warehouse."""
    if options.location_code:
        return _decode(codes, options.location_code, layout, options)
    blocks = len(layout.cross_aisles) - 1 if layout else 1
    short = _decode(codes, "aisle-position", layout, options)
    lead = "block" if blocks > 1 else "zone"
    long = _decode(codes, f"{lead}-aisle-position", layout, options)
    short_fits, long_fits = (len(way.places) >= _FITS * len(codes) for way in (short, long))
    if not long_fits:
        return max(short, long, key=lambda way: len(way.places))
    leads = {_split(code, layout)[0].upper() for code in long.places}
    if blocks > 1 and not short_fits:
        return long
    # A first part that takes as many values as there are blocks, and not aisles, is the block.
    if len(leads) == blocks and not (short_fits and len(short.layout.aisles) == blocks > 1):
        return long
    code = next(iter(long.places))
    first, second, third = _split(code, layout)[:3]
    raise AmbiguousCodesError(
        f"the code {shown(code)} may be aisle {first}, position {second}, or {lead} "
        f"{first}, aisle {second}, position {third}. Give --location-code aisle-position or "
        f"--location-code {long.form}; several blocks need a --layout."
    )


def _decode(
    codes: Collection[str], form: str, layout: BlockLayout | None, options: ReadOptions
) -> Decoding:
    names, widths = _parse_form(form)

    def address(code: str) -> Address:
        if not code:
            raise ValueError("the location is empty. Fill it in.")
        if _DATE.fullmatch(code):
            raise ValueError(f"the location {shown(code)} is a date. Format its column as text.")
        parts = _cut(code, widths) if widths else _split(code, layout)
        if len(parts) < len(names) or not all(parts):
            raise ValueError(
                f"the location {shown(code)} is not of the form {form}. Correct it; or give "
                "--location-code for another form, or --matrix for names."
            )
        found = dict(zip(names, parts, strict=False))
        return Address(found["aisle"], found["position"], found.get("block", ""))

    addresses, wrong = attempt(codes, address)
    site = Site(addresses.values(), layout, options)
    places, outside = attempt(addresses, lambda code: site.locate(addresses[code]))
    wrong |= {code: f"in {shown(code)}, {message}" for code, message in outside.items()}
    return Decoding(form, site.layout, addresses, places, wrong)


def _parse_form(form: str) -> tuple[list[str], list[int]]:
    """The parts of `zone-aisle-position`; and their widths, for `aisle:3-position:2`."""
    parts = re.findall(r"([a-z]+)(?::(\d{1,3}))?", form.lower())
    names, widths = [name for name, _ in parts], [int(width) for _, width in parts if width]
    counts = [names.count(name) for name in ("aisle", "position")]
    if set(names) - set(PARTS) or counts != [1, 1] or len(widths) not in (0, len(names)):
        raise InputError(
            f"--location-code is {form!r}. List a code's parts, out of {', '.join(PARTS)}, like "
            "zone-aisle-position; or with all their widths, like aisle:3-position:2."
        )
    return names, widths


def _split(code: str, layout: BlockLayout | None) -> list[str]:
    """`A03-12` has three parts, unless `A03` is the name of an aisle."""
    names = layout.aisle_index if layout else {}
    return [
        part
        for word in re.findall(r"[^\W_]+", code)
        for part in ([word] if word.casefold() in names else re.findall(r"\d+|\D+", word))
    ]


def _cut(code: str, widths: list[int]) -> list[str]:
    parts = []
    for width in widths:
        parts.append(code[:width] if len(code) >= width else "")
        code = code[width:]
    return parts
