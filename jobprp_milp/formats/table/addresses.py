"""Aisles and positions, as people write them, placed in a block layout."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from jobprp_milp.formats.cells.numbers import parse_whole
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.warehouse import BlockLayout
from jobprp_milp.warehouse.blocks.floor import MAX_AISLES, MAX_CELLS

_PREFIXED = re.compile(r"([^\W\d_]+)[-_ ]?(\d+)")


class Address(NamedTuple):
    """A location in a block layout, in the user's words."""

    aisle: str
    position: str
    block: str = ""


class Site:
    """Places the addresses of one table: in the layout given, or else in a plain block."""

    def __init__(
        self, addresses: Iterable[Address], layout: BlockLayout | None, options: ReadOptions
    ) -> None:
        aisles, positions, blocks = [*map(set, zip(*addresses, strict=True))] or [set()] * 3
        first = layout.count_from if layout else 1
        named = layout is not None and bool(layout.aisle_names)
        self._aisles = _numbering(aisles, None if named else first)
        self._positions = _numbering(positions, None)
        self._blocks = _numbering(blocks, first)
        if layout is None:
            size: dict[str, Any] = {
                "aisles": _highest(self._aisles.values(), MAX_AISLES),
                "cells": _highest(self._positions.values(), MAX_CELLS),
            }
            layout = BlockLayout.regular(**size | options.geometry)
        self.layout = layout
        if len(blocks) == 1 and len(layout.cross_aisles) == 2:
            self._blocks = dict.fromkeys(blocks, first)  # the one block, whatever its name

    def locate(self, address: Address) -> int:
        """The place of one of the addresses; else a `ValueError` that says what is wrong."""
        for part in ("aisle", "position"):
            if not getattr(address, part):
                raise ValueError(f"the {part} is empty. Fill it in.")
        if not address.block and len(self._blocks) > 1:
            raise ValueError("the block is empty. Fill it in.")
        return self.layout.locate(
            self._aisles[address.aisle],
            self._positions[address.position],
            self._blocks[address.block] if address.block else None,
        )


def tidy(text: str) -> str:
    """`3` for a spreadsheet's `3.0` or `3,0`; anything else as it is."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)


def _numbering(names: set[str], first: int | None) -> dict[str, int | str]:
    """Each name as the layout takes it. Given a `first` number, `A, B` and `R1, R2` are numbers."""
    numbers: dict[str, int | str] = {}
    for name in names:
        try:
            numbers[name] = parse_whole(name)
        except ValueError:
            numbers[name] = name
    words = [name.upper() for name in names if name]
    if first is None or not words:
        return numbers
    if len(set(words)) > 1 and all(re.fullmatch("[A-Z]", word) for word in words):
        return {name: name and ord(name.upper()) - ord("A") + first for name in names}
    prefixed = {name: _PREFIXED.fullmatch(name.upper()) for name in names if name}
    if len({found and found[1] for found in prefixed.values()}) == 1:
        numbers |= {name: int(found[2][:18]) for name, found in prefixed.items() if found}
    return numbers


def _highest(numbers: Iterable[int | str], most: int) -> int:
    return max((n for n in numbers if isinstance(n, int) and 1 <= n <= most), default=1)
