"""The tabs of an Excel workbook as rows of text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import islice, zip_longest
from typing import Any
from unicodedata import normalize

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from jobprp_milp.errors import InputError, TooLargeError
from jobprp_milp.formats.cells.numbers import Stored
from jobprp_milp.formats.cells.sheet import Row, Sheet
from jobprp_milp.formats.cells.text import FilePath

#: The most bytes that a workbook may unpack to, and the most cells in the rectangle of one tab.
MAX_UNPACKED, MAX_CELLS = 400 * 10**6, 12 * 10**6
_CHUNK, _ROWS_AT_ONCE = 2**22, 256
_ROW_NUMBER = re.compile(rb'row r="(\d{1,9})"')


def read_tabs(data: bytes, path: FilePath, wanted: str | None = None) -> dict[str, Sheet]:
    """The tab `wanted`, or else all visible tabs that hold data, by name."""
    try:
        if data.startswith(b"PK"):
            _check_size(data, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = {name: book.get_sheet_by_name(name) for name in _names(book, path, wanted)}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path}: this is not a workbook that can be read ({error}). It may be cut off or "
            "have a password. Save it again as XLSX or CSV."
        ) from None
    filled = {name: tab for name, tab in tabs.items() if tab.start is not None}
    if not filled:
        raise InputError(f"{path}: the workbook is empty. Export it again.")
    several = len(book.sheet_names) > 1
    return {
        name: Sheet(f"{path}, sheet {name}" if several else str(path), _rows(tab))
        for name, tab in filled.items()
    }


def cell_text(value: Any) -> str:
    """A stored value as the user sees it: `3` for 3.0, and a date without its midnight."""
    if isinstance(value, str):
        return normalize("NFC", value.strip())
    if isinstance(value, (float, Decimal)):
        return _number_text(float(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


@lru_cache(maxsize=2**14)
def _number_text(value: float) -> str:
    return (
        str(int(value))
        if value.is_integer()
        else Stored(f"{value:.15g}")
    )


def _names(book: CalamineWorkbook, path: FilePath, wanted: str | None) -> list[str]:
    if wanted is None:
        return [tab.name for tab in book.sheets_metadata if tab.visible == SheetVisibleEnum.Visible]
    names = [name for name in book.sheet_names if name.strip().lower() == wanted.strip().lower()]
    if not names:
        known = ", ".join(map(repr, book.sheet_names))
        raise InputError(f"{path}: there is no sheet {wanted!r}. Give --sheet one of {known}.")
    return names


def _rows(tab: CalamineSheet) -> Iterator[Row]:
    top, left = tab.start or (0, 0)
    # A cell that is merged downwards, as an order's id often is, stands for each of its rows.
    merges: dict[int, list[tuple[int, int]]] = {}
    for (first, column), (last, _) in tab.merged_cell_ranges or []:
        if last > first:
            merges.setdefault(first, []).append((column, last))
    carried: dict[int, tuple[int, str]] = {}
    # The iterator starts at the sheet's first row, but at the data's first column.
    for index, cells in enumerate(_as_text(islice(tab.iter_rows(), top, None), left), top):
        for column, last in merges.get(index, ()):
            if column < len(cells):
                carried[column] = last, cells[column]
        if any(cells):
            for column, (last, text) in carried.items():
                if index <= last:
                    cells[column] = text
            yield index + 1, cells


def _as_text(rows: Iterator[list[Any]], blank_columns: int) -> Iterator[list[str]]:
    """Convert a column of many rows at a time, which mostly needs no Python for each cell."""
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        columns = map(_column_text, zip_longest(*chunk, fillvalue=""))
        blanks = [[""] * len(chunk)] * blank_columns
        yield from map(list, zip(*blanks, *columns, strict=True))


def _column_text(values: tuple[Any, ...]) -> Iterator[str]:
    kinds = set(map(type, values))
    if kinds == {str} and "".join(values).isascii():
        return map(str.strip, values)
    return map(_number_text if kinds == {float} else cell_text, values)


def _check_size(data: bytes, path: FilePath) -> None:
    """Refuse a workbook before it is loaded: a tab is held as a full rectangle of cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{path}: this kind of workbook is not read. Save it as XLSX or CSV.")
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise TooLargeError(
                f"{path}: the workbook unpacks to over {MAX_UNPACKED // 10**6} MB. "
                "Save the order lines as CSV, or split them into waves."
            )
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                rows, columns = _extent(archive, name)
                if rows * columns > MAX_CELLS:
                    raise TooLargeError(
                        f"{path}: a sheet spans {rows:,} rows and {columns:,} columns, over the "
                        f"limit of {MAX_CELLS:,} cells. Delete stray cells, or save it as CSV."
                    )


def _extent(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    """The last row and column with content. A tab's own statement of them is often wrong."""
    last_row, last_column, tail = 0, "A", b""
    with archive.open(name) as part:
        while chunk := part.read(_CHUNK):
            text, tail = tail + chunk, chunk[-256:]
            while found := _filled_cell_beyond(last_column).search(text):
                last_column = found[1].decode()
            end = max(text.rfind(b"v>"), text.rfind(b"is>"))
            start = text.rfind(b'row r="', 0, max(end, 0))
            if start >= 0 and (number := _ROW_NUMBER.match(text, start)):
                last_row = max(last_row, int(number[1]))
    digits = (ord(letter) - ord("A") + 1 for letter in reversed(last_column))
    return last_row, sum(digit * 26**power for power, digit in enumerate(digits))


def _filled_cell_beyond(column: str) -> re.Pattern[bytes]:
    """Matches a cell with content in a column to the right of `column`."""
    later = [f"[A-Z]{{{len(column) + 1},4}}"] if len(column) < 4 else ["(?!)"]
    later += [
        f"{column[:at]}[{chr(ord(letter) + 1)}-Z][A-Z]{{{len(column) - at - 1}}}"
        for at, letter in enumerate(column)
        if letter != "Z"
    ]
    return re.compile(rf' r="({"|".join(later)})\d+"[^>/]*>(?!</)'.encode())
