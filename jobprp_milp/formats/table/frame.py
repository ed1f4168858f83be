"""A pandas DataFrame as rows of text, so that it is read as a file is."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from jobprp_milp.formats.cells.sheet import Row, Sheet
from jobprp_milp.formats.cells.workbook import cell_text

if TYPE_CHECKING:
    import pandas


def frame_sheet(frame: "pandas.DataFrame") -> Sheet:
    """The frame's cells. Rows are numbered from 0, as `iloc` does; a named index is a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return Sheet("DataFrame", _rows(frame))


def _rows(frame: "pandas.DataFrame") -> Iterator[Row]:
    # pandas numbers the columns of a table that has no header.
    if list(frame.columns) != list(range(frame.shape[1])):
        yield -1, [cell_text(name) for name in frame.columns]
    columns = [
        [
            "" if empty else cell_text(value)
            for value, empty in zip(cells, cells.isna(), strict=True)
        ]
        for _, cells in frame.items()
    ]
    for number, cells in enumerate(zip(*columns, strict=True)):
        if any(cells):
            yield number, list(cells)
