"""`read`: detects a file's format and applies the user's options."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jobprp_milp.errors import InputError
from jobprp_milp.formats.benchmarks.detection import read_benchmark
from jobprp_milp.formats.cells.sheet import Sheet, is_workbook, text_sheet
from jobprp_milp.formats.cells.text import FilePath, decode, read_bytes, suffix_of
from jobprp_milp.formats.draft import Draft
from jobprp_milp.formats.geometry import relocated
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.saved.instance_json import read_instance_json
from jobprp_milp.problem import Instance

if TYPE_CHECKING:
    import pandas


def read(source: "FilePath | pandas.DataFrame", **options: Any) -> Instance:
    """The instance in a file of any known format, or in a DataFrame of order lines.

    Keywords are named as the command line's options, and override what the file says:
    `read("lines.csv", layout="warehouse.toml", capacity=40, columns={"order": "ORD"})`.
    """
    return _read(source, ReadOptions.of(options), None)[""]


def read_waves(
    source: "FilePath | pandas.DataFrame", by: str | int, **options: Any
) -> dict[str, Instance]:
    """An instance for each value in column `by` of an order table. Keywords are `read`'s."""
    return _read(source, ReadOptions.of(options), by)


def _read(source: Any, options: ReadOptions, by: str | int | None) -> dict[str, Instance]:
    with _collector_paused():
        if isinstance(source, str | os.PathLike):
            name, content = Path(source).name, _file_content(Path(source), options)
        else:
            name, content = "DataFrame", [_frame_content(source)]
        if isinstance(content, Draft):
            if by is not None or options.columns:
                raise InputError(f"{source}: --by and --column are for tables. Leave them out.")
            waves = {"": relocated(content, options, source)}
        else:
            from jobprp_milp.formats.table.orders import read_table

            waves = read_table(content, options, by)
        return {
            wave: draft.complete(options, f"{name}, {wave}" if wave else name)
            for wave, draft in waves.items()
        }


def _frame_content(source: Any) -> Sheet:
    if not hasattr(source, "iloc") or not hasattr(source, "columns"):
        raise InputError(f"cannot read a {type(source).__name__}. Give a path or a DataFrame.")
    from jobprp_milp.formats.table.frame import frame_sheet

    return frame_sheet(source)


def _file_content(path: Path, options: ReadOptions) -> Draft | list[Sheet]:
    """An instance file's orders; or else tables."""
    data = read_bytes(path)
    if is_workbook(data):
        from jobprp_milp.formats.cells.workbook import read_tabs

        return list(read_tabs(data, path, options.sheet).values())
    decoded = decode(data, path, options.encoding)
    text, suffix = decoded.text, suffix_of(path)
    if suffix == ".toml":
        raise InputError(f"{path}: this is a layout, and has no orders. Give the file of orders.")
    if suffix == ".json" or re.match(r'\s*\{\s*"', text):
        return read_instance_json(text, path)
    return read_benchmark(text, path, options) or [text_sheet(decoded, path)]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; scanning them would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
