"""The cells of a distance matrix: names, distances and the headers of from/to/distance rows."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.errors import InputError, TooLargeError
from jobprp_milp.formats.cells.numbers import decimal_mark, parse_number
from jobprp_milp.formats.cells.sheet import Row, Sheet
from jobprp_milp.formats.cells.text import fault, shown
from jobprp_milp.warehouse.matrix.layout import check_size

_NO_WAY = frozenset(["inf", "+inf", "infinity", "∞", "-", "–", "x"])
_BLANK = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none"])
_ROLES = (
    r"from|origin|source|start|von|de|desde|origen|origem|origine",
    r"to|destination|dest|target|end|nach|zu|a|à|hasta|destino|para|vers",
    r"dist\w*|length|cost|time|met(er|re)s|entfernung|weg|länge",
)
_SAMPLE_COLUMNS = 500


class Names:
    """The locations in the order of their first mention. Letter case counts only where it must."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.spellings: list[str] = []
        self._exact: dict[str, int] = {}
        self._loose: dict[str, list[int]] = {}

    def find(self, name: str, loosely: bool = False) -> int | None:
        """The index of a known name."""
        if name in self._exact or not loosely:
            return self._exact.get(name)
        alike = self._loose.get(_loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def lookalikes(self) -> list[list[int]]:
        """Pairs of names that differ only in case, or as `3` and `3.0` do."""
        return [indices[:2] for indices in self._loose.values() if len(indices) > 1]

    def add(self, name: str) -> int:
        """The index of a name, which may be new."""
        if name not in self._exact:
            try:
                check_size(len(self.spellings) + 1)
            except TooLargeError as error:
                raise TooLargeError(f"{self.source}: {error}") from None
            self._exact[name] = len(self.spellings)
            self._loose.setdefault(_loose(name), []).append(len(self.spellings))
            self.spellings.append(name)
        return self._exact[name]


def _loose(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name.casefold())


class Cells:
    """Reads distances: NaN for a blank cell, and infinity where there is no direct way."""

    def __init__(self, sheet: Sheet, sample: list[Row], decimal: str | None) -> None:
        texts = (text for _, cells in sample[1:] for text in cells[1:_SAMPLE_COLUMNS])
        self._source = sheet.name
        self._decimal = decimal or decimal_mark(texts, sheet.decimal)

    def distance(self, text: str, line: int, one: str, other: str) -> float:
        """One distance."""
        if text.casefold() in _NO_WAY or text.casefold() in _BLANK:
            return math.inf if text.casefold() in _NO_WAY else math.nan
        try:
            distance = parse_number(text, self._decimal)
        except ValueError as error:
            raise self._fault(
                line, one, other, f"is {shown(text)}, which {error}. Mend it."
            ) from None
        if distance < 0:
            cause = f"is negative: {text}. Give 0 or more, or inf where there is no direct way."
            raise self._fault(line, one, other, cause)
        return distance

    def distances(
        self, texts: list[str], line: int, one: str, others: Sequence[str]
    ) -> NDArray[np.float64]:
        """A row of distances."""
        if self._decimal == ".":
            try:
                row = np.array(texts, float)
                if not (row < 0).any():
                    return row
            except ValueError:
                pass  # The slow way reads more spellings, and names the cell that it cannot read.
        cells = zip(texts, others, strict=False)
        return np.array([self.distance(text, line, one, other) for text, other in cells])

    def missing(self, line: int, one: str, other: str) -> InputError:
        """The error for a blank cell."""
        cause = "is missing. Give a number, or inf where there is no direct way."
        return self._fault(line, one, other, cause)

    def _fault(self, line: int, one: str, other: str, cause: str) -> InputError:
        return fault(
            self._source, line, f"the distance from {shown(one)} to {shown(other)} {cause}"
        )


def is_distance(text: str) -> bool:
    """Whether a cell holds a distance, and so is no header."""
    try:
        parse_number(text)
    except ValueError:
        return text.casefold() in _NO_WAY
    return True


def role_columns(header: list[str]) -> tuple[int, ...] | None:
    """The columns of from, to and distance, if a header names each once."""
    words = [
        re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", c).lower()) for c in header
    ]
    found = [
        [at for at, cell in enumerate(words) if any(re.fullmatch(role, word) for word in cell)]
        for role in _ROLES
    ]
    columns = tuple(each[0] for each in found if len(each) == 1)
    return columns if len(set(columns)) == len(_ROLES) else None
