"""Writes files whole or not at all."""

import os
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jobprp_milp.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` once it is complete.

    A symbolic link stays, and its target is replaced. A file keeps its mode and its owner.
    """
    given = Path(path)
    name = f".{uuid.uuid4().hex}.partial{given.suffix}"
    try:
        before = _status(given)
        if before is None or stat.S_ISREG(before.st_mode):
            yield from _replacing(Path(os.path.realpath(given)), name, before)
        else:
            yield from _passing_on(given, name)
    except OSError as error:
        raise InputError(
            f"{given}: cannot be written ({error.strerror or error}). Choose another path."
        ) from error


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Write `text` atomically, with its line ends as they are."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding=encoding, newline="")


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _replacing(target: Path, name: str, before: os.stat_result | None) -> Iterator[Path]:
    temporary = target.with_name(name)
    temporary.touch(0o666 if before is None else 0o600)
    try:
        yield temporary
        if before is not None:
            _inherit(temporary, before)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _inherit(path: Path, before: os.stat_result) -> None:
    """As far as the user's rights and the file system allow."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(before.st_mode))


def _passing_on(target: Path, name: str) -> Iterator[Path]:
    """A pipe or a device must not be replaced: it gets the finished content."""
    with tempfile.TemporaryDirectory() as folder:
        yield (temporary := Path(folder, name))
        with temporary.open("rb") as content, target.open("wb") as sink:
            shutil.copyfileobj(content, sink)
