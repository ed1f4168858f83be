"""The sections of a Foodmart file: each `//title` line, and the rows of words below it."""

from pathlib import Path

from jobprp_milp.errors import InputError
from jobprp_milp.formats.cells.numbers import parse_number, parse_whole
from jobprp_milp.formats.cells.text import fault, shown


class Sections:
    """Finds a section by the start of its title, and says where it is wrong."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self._lines = text.split("\n")
        self._titles = [
            (index, _squeezed(line)) for index, line in enumerate(self._lines) if "//" in line[:9]
        ]

    def rows(self, title: str, least: int, count: int | None = None) -> list[tuple[int, list[str]]]:
        """The line number and the words of each row, of which there must be `count` if given."""
        start, end = self._span(title)
        rows = [(index + 1, self._lines[index].split()) for index in range(start + 1, end)]
        rows = [(line, words) for line, words in rows if words]
        remedy = "Mend it, or copy the file again if it is cut off."
        for line, words in rows:
            if len(words) < least:
                cause = f"a row of //{title} needs {least} numbers, and this has {len(words)}"
                raise fault(self.path, line, f"{cause}. {remedy}")
        if not rows or count not in (None, len(rows)):
            cause = f"//{title} has {len(rows)} rows, but should have {count or 'some'}"
            raise fault(self.path, start + 1, f"{cause}. {remedy}")
        return rows

    def single(self, title: str) -> int:
        """The one whole number of a section."""
        ((line, words),) = self.rows(title, least=1, count=1)
        return self.whole(line, words[0])

    def whole(self, line: int, word: str) -> int:
        """A whole number, 0 or more."""
        try:
            if (value := parse_whole(word)) >= 0:
                return value
        except ValueError:
            pass
        raise fault(self.path, line, f"{shown(word)} is not a whole number from 0. Mend it.")

    def number(self, line: int, word: str) -> float:
        """Any number."""
        try:
            return parse_number(word.replace(",", "."))
        except ValueError as error:
            raise fault(self.path, line, f"{shown(word)} {error}. Mend it.") from None

    def _span(self, title: str) -> tuple[int, int]:
        ends = [index for index, _ in self._titles[1:]] + [len(self._lines)]
        for (index, text), end in zip(self._titles, ends, strict=False):
            if text.startswith(_squeezed(f"//{title}")):
                return index, end
        raise InputError(
            f"{self.path}: the section //{title} is missing. Copy the file again if it is cut off."
        )


def _squeezed(line: str) -> str:
    return "".join(line.lower().split())
