"""Tells the benchmark formats apart."""

import re
from pathlib import Path

from jobprp_milp.errors import InputError
from jobprp_milp.formats.benchmarks.foodmart import read_foodmart
from jobprp_milp.formats.benchmarks.henn import read_henn
from jobprp_milp.formats.benchmarks.hessler_irnich import read_hessler_irnich
from jobprp_milp.formats.benchmarks.thesis import read_thesis
from jobprp_milp.formats.cells.text import suffix_of
from jobprp_milp.formats.draft import Draft
from jobprp_milp.formats.options import ReadOptions


def read_benchmark(text: str, path: Path, options: ReadOptions) -> Draft | None:
    """The orders of a benchmark file, or None. Content decides, but for `.ord`: bare numbers."""
    head, suffix = text[:4096].lstrip(), suffix_of(path)
    if suffix == ".ord":
        return read_thesis(text, path, options)
    if suffix == ".lyt" or head.startswith("no_aisles_"):
        raise InputError(f"{path}: this is a layout, and has no orders. Give the file of orders.")
    if re.match(r"(?i)Order\s+\S+\s+number\s+of\s+articles", head):
        return read_henn(text, path)
    if re.search(r"(?im)^\s*(TYPE\s*:\s*Order_batching|(PICKER_CAPACITY|NUM_AISLES)\s*:)", head):
        return read_hessler_irnich(text, path)
    if re.search(r"(?im)^\s*//\s*NbLocations", head):
        return read_foodmart(text, path)
    return None
