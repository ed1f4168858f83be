"""A table with grouped columns as text, Markdown and LaTeX; records as CSV and JSON."""

import csv as csv_module
import io
import json as json_module
import re
import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from jobprp_milp.errors import InputError
from jobprp_milp.reports.sheets import as_text

FORMS = {".txt": "text", ".md": "markdown", ".csv": "csv", ".json": "json", ".tex": "latex"}
_SPACE = "  "
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # At the start of a row, it and * would be read as an option of \\.
    "*": "{*}",
}


class Column(NamedTuple):
    """A column's headings and cells."""

    group: str
    title: str
    cells: list[str]
    names: bool  # It says which row this is: it is set left, and repeated where a table is split.


class Table(NamedTuple):
    """Columns, and what is said below them."""

    columns: list[Column]
    caption: str
    notes: list[str]


def checked(form: str) -> str:
    """`form`, if it is known."""
    if form not in FORMS.values():
        raise InputError(f"--format is {form!r}. Give one of {', '.join(FORMS.values())}.")
    return form


def form_of(path: Path) -> str:
    """The form that a file's extension asks for."""
    if path.suffix.lower() not in FORMS:
        raise InputError(f"{path}: not a gap report's extension. Use {', '.join(FORMS)}.")
    return FORMS[path.suffix.lower()]


def text(table: Table, width: int | None) -> str:
    """Aligned text. A table wider than `width` becomes two, one above the other."""
    lines = _aligned(table.columns)
    if width is not None and max(map(len, lines)) > width:
        first = _groups(table.columns)[1][0]
        upper = [column for column in table.columns if column.group in ("", first)]
        lower = [column for column in table.columns if column.names or column not in upper]
        lines = [*_aligned(upper), "", *_aligned(lower)]
    wrap = min(max(map(len, lines)), width or 1000)
    below = [textwrap.fill(words, wrap) for words in (table.caption, *table.notes)]
    return "\n".join([*lines, "", *below]) + "\n"


def markdown(table: Table) -> str:
    """A pipe table."""
    titles = [f"{column.group} {column.title}".strip() for column in table.columns]
    rule = [":--" if column.names else "--:" for column in table.columns]
    rows = [titles, rule, *([_markdown(cell) for cell in row] for row in _rows(table))]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([lines, *map(_markdown, (table.caption, *table.notes))]) + "\n"


def latex(table: Table) -> str:
    """A `table` environment, which needs the package booktabs."""
    spans, rules, at = [], [], 1
    for group, count in _groups(table.columns):
        spans.append(rf"\multicolumn{{{count}}}{{c}}{{{group}}}")
        rules += [rf"\cmidrule(lr){{{at}-{at + count - 1}}}"] * bool(group)
        at += count
    titles = [column.title for column in table.columns]
    head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in [titles, *_rows(table)])
    alignment = "".join("l" if column.names else "r" for column in table.columns)
    lines = [
        r"\begin{table} % needs \usepackage{booktabs}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        " & ".join(spans) + r" \\",
        " ".join(rules),
        *(head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"),
        rf"\caption{{{_latex(' '.join([table.caption, *table.notes]))}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def csv(header: Sequence[str], records: Sequence[Sequence[Any]]) -> str:
    """CSV, in which no name is a formula to a spreadsheet."""
    file = io.StringIO()
    rows = ([as_text(cell) for cell in row] for row in records)
    csv_module.writer(file, lineterminator="\n").writerows([header, *rows])
    return file.getvalue()


def json(data: dict[str, Any]) -> str:
    """One JSON object."""
    return json_module.dumps(data, indent=1, allow_nan=False) + "\n"


def _rows(table: Table) -> list[tuple[str, ...]]:
    return list(zip(*(column.cells for column in table.columns), strict=True))


def _groups(columns: Sequence[Column]) -> list[tuple[str, int]]:
    return [(group, len(list(same))) for group, same in groupby(c.group for c in columns)]


def _aligned(columns: Sequence[Column]) -> list[str]:
    blocks = []
    for group, members in groupby(columns, lambda column: column.group):
        padded = [_padded(column) for column in members]
        title, *rows = (_SPACE.join(row) for row in zip(*padded, strict=True))
        heading = f" {group} ".center(len(title), "-") if group else " " * len(title)
        blocks.append([heading, title, *rows])
    return [f"{_SPACE} ".join(line).rstrip() for line in zip(*blocks, strict=True)]


def _padded(column: Column) -> list[str]:
    cells = [column.title, *column.cells]
    width = max(map(len, cells))
    return [cell.ljust(width) if column.names else cell.rjust(width) for cell in cells]


def _markdown(words: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", " ".join(words.split()))


def _latex(words: str) -> str:
    return " ".join(words.split()).translate(str.maketrans(_LATEX))
