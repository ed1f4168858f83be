"""Pick lists as CSV and XLSX, in which a user's text is never run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from jobprp_milp.files import atomic_path, write_text
from jobprp_milp.plan import Result
from jobprp_milp.reports.picks import BatchRow, Pick, PickList, batch_row, pick_lists

#: The version of the columns, kept in a workbook's properties.
FORMAT = 1
#: Excel refuses a sheet with more manual page breaks.
_MAX_PAGE_BREAKS = 1023
#: Where a formula may begin. In many countries a spreadsheet also starts a cell at a semicolon.
_FORMULA = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])|(?<=;)(?=[=+\-@])")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
#: What XML cannot hold. A workbook spells it _xHHHH_, so text that looks like that is spelled too.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_WIDTHS = {"wave": 18, "location": 16, "order": 18, "article": 24}

Waves = Mapping[str, Result]


def write_csv(waves: Waves, path: Path) -> None:
    """A row per order line."""
    table = _Table(waves)
    rows = [row for wave, pick_list in table.lists for row in table.pick_rows(wave, pick_list)]
    text = csv_text([table.pick_header, *rows])
    # Excel needs the byte order mark to recognise UTF-8; other programs are better off without.
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Rows as CSV, with an apostrophe before any text that a spreadsheet would run."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([as_text(value) for value in row] for row in rows)
    return buffer.getvalue()


def write_xlsx(waves: Waves, path: Path) -> None:
    """A sheet of order lines that prints one batch to a page, and a sheet of batches."""
    from openpyxl import Workbook
    from openpyxl.packaging.custom import IntProperty
    from openpyxl.worksheet.pagebreak import Break

    table = _Table(waves)
    with atomic_path(path) as temporary:
        book = Workbook(write_only=True)
        book.custom_doc_props.append(IntProperty(name="jobprp format", value=FORMAT))
        picks = _add_sheet(book, "pick lists", table.pick_header)
        batches = _add_sheet(book, "batches", table.batch_header)
        written = 1
        for wave, pick_list in table.lists:
            if written > 1 and len(table.lists) <= _MAX_PAGE_BREAKS:
                picks.row_breaks.append(Break(id=written))
            for row in table.pick_rows(wave, pick_list):
                picks.append([_cell(picks, value) for value in row])
            batches.append([_cell(batches, value) for value in (*wave, *batch_row(pick_list))])
            written += len(pick_list.picks)
        picks.auto_filter.ref = f"A1:{chr(ord('A') + len(table.pick_header) - 1)}{written}"
        book.save(temporary)


class _Table:
    """The lists of all waves. The columns `wave` and `oversize` appear only where needed."""

    def __init__(self, waves: Waves) -> None:
        named = any(waves)
        self.lists = [
            ((name,) if named else (), pick_list)
            for name, result in waves.items()
            for pick_list in pick_lists(result)
        ]
        self._marked = any(pick_list.batch.oversize for _, pick_list in self.lists)
        self.pick_header = ("wave",) * named + Pick._fields + ("oversize",) * self._marked
        self.batch_header = ("wave",) * named + BatchRow._fields

    def pick_rows(self, wave: tuple[str, ...], pick_list: PickList) -> list[tuple[Any, ...]]:
        mark = ("yes" if pick_list.batch.oversize else "",) * self._marked
        return [(*wave, *pick, *mark) for pick in pick_list.picks]


def as_text(value: Any) -> Any:
    """`value`, marked as text if a spreadsheet would take it for a formula."""
    if isinstance(value, str) and not _SIGNED_NUMBER.fullmatch(value):
        return _FORMULA.sub("'", value)
    return value


def _add_sheet(book: Any, title: str, header: Sequence[str]) -> Any:
    from openpyxl.styles import Font

    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.print_options.gridLines = True
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    for letter, name in zip("ABCDEFGHI", header, strict=False):
        sheet.column_dimensions[letter].width = _WIDTHS.get(name, 11)
    cells = [_text_cell(sheet, name) for name in header]
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    # openpyxl would store "=1+1" as a formula and "#N/A" as an error.
    return _text_cell(sheet, text) if text.startswith(("=", "#")) else text or None


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.number_format = "s", "@"
    return cell
