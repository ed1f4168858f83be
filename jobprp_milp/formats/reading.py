"""`read`: detects a file's format and applies the user's options."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jobprp_milp.errors import InputError
from jobprp_milp.formats.draft import Draft
from jobprp_milp.formats.geometry import relocated
from jobprp_milp.formats.henn import read_henn
from jobprp_milp.formats.hessler_irnich import read_hessler_irnich
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.formats.text import FilePath, decode, read_bytes
from jobprp_milp.formats.thesis import read_thesis
from jobprp_milp.problem import Instance

if TYPE_CHECKING:
    import pandas


def read(source: "FilePath | pandas.DataFrame", **options: Any) -> Instance:
    """The instance in a file of any known format, or in a DataFrame of order lines."""
    chosen = ReadOptions.of(options)
    path = Path(source)
    draft = _instance_file(decode(read_bytes(path), path, chosen.encoding).text, path, chosen)
    if draft is None:
        raise InputError(f"{path}: unknown format.")
    return relocated(draft, chosen, path).complete(chosen, path.name)


def _instance_file(text: str, path: Path, options: ReadOptions) -> Draft | None:
    head = text[:4096].lstrip()
    if path.suffix.lower() == ".ord":
        return read_thesis(text, path, options)
    if re.match(r"(?i)Order\s+\S+\s+number\s+of\s+articles", head):
        return read_henn(text, path)
    if re.search(r"(?im)^\s*(TYPE|PICKER_CAPACITY|NUM_AISLES)\s*:", head):
        return read_hessler_irnich(text, path)
    return None
