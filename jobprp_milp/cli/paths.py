"""The files that a command is given, and those that it will write: checked before its work."""

import glob
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from jobprp_milp.errors import InputError


def expanded(files: Iterable[Path] | None) -> list[Path]:
    """Wildcards as a Unix shell expands them, which Windows leaves to the program.

    A name that exists, or that matches nothing, stays as it is.
    """
    return [
        Path(match)
        for file in files or ()
        for match in (not os.path.lexists(file) and sorted(glob.glob(str(file)))) or [str(file)]
    ]


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a path that cannot be written, has another suffix, or is one of the `inputs`."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give --out a file name.")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: unknown kind of output. Use {', '.join(suffixes)}.")
        folder = Path(os.path.realpath(path) if path.is_symlink() else path).parent
        if not folder.is_dir():
            raise InputError(f"{path}: the folder {folder} does not exist. Create it first.")
        is_stream = path.exists() and not path.is_file()
        if not is_stream and not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"{path}: its folder cannot be written to. Choose another path.")
        if path.exists() and any(file and file.exists() and path.samefile(file) for file in inputs):
            raise InputError(f"{path}: this is an input, and would be lost. Choose another path.")
    except OSError as error:
        message = f"{path}: cannot be written ({error.strerror}). Choose another path."
        raise InputError(message) from None
