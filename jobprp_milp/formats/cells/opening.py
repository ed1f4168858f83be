"""The one table of a file, be it delimited text or a workbook."""

from itertools import chain, islice

from jobprp_milp.errors import InputError
from jobprp_milp.formats.cells.sheet import SAMPLE_LINES, Row, Sheet, is_workbook, text_sheet
from jobprp_milp.formats.cells.text import FilePath, decode, read_bytes


def read_sheet(path: FilePath, sheet: str | None = None, encoding: str | None = None) -> Sheet:
    """The one table of a file. `sheet` names a workbook's tab."""
    data = read_bytes(path)
    if not is_workbook(data):
        return text_sheet(decode(data, path, encoding), path)
    from jobprp_milp.formats.cells.workbook import read_tabs

    tabs = read_tabs(data, path, sheet)
    tops = {name: list(islice(tab.rows, SAMPLE_LINES)) for name, tab in tabs.items()}
    # A sheet of notes has one cell to a row.
    tables = [name for name, top in tops.items() if sum(map(_has_columns, top)) > 1] or list(tabs)
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f"{path}: the sheets {names} all hold tables. Keep only the one to read.")
    tab = tabs[tables[0]]
    return tab._replace(rows=chain(tops[tables[0]], tab.rows))


def _has_columns(row: Row) -> bool:
    return sum(map(bool, row[1])) > 1
