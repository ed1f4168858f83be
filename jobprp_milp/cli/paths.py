"""Checks on the files that a command will write, made before its work starts."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from jobprp_milp.errors import InputError


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a path that cannot be written, has another suffix, or is one of the `inputs`."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give --out a file name.")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: unknown kind of output. Use {', '.join(suffixes)}.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if not os.access(path.parent, os.W_OK | os.X_OK):
            raise InputError(f"{path}: its folder cannot be written to. Choose another path.")
        if path.exists() and any(file and file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path}: this is an input, and would be lost. Choose another path.")
    except OSError as error:
        message = f"{path}: cannot be written ({error.strerror}). Choose another path."
        raise InputError(message) from None
