"""Writing a file so that it is either whole or absent, also after a power cut."""

import errno
import mmap
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

Outcome = TypeVar("Outcome")

_DIRECT = getattr(os, "O_DIRECT", 0)
_BLOCK = 4096
_CHUNK = 2**20
# Windows denies access to a file while another program, often a virus scanner, has it open or is replacing it.
_WAITS_FOR_OPEN_FILE = (0.01, 0.05, 0.2, 0.5, 1, 2) if sys.platform == "win32" else ()


def _write_directly(path: Path, content: memoryview) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | _DIRECT, 0o666)
    # Direct writes take whole blocks from memory that starts on a page, as a map does.
    with (
        os.fdopen(descriptor, "wb", buffering=0) as file,
        mmap.mmap(-1, _CHUNK) as chunk,
        memoryview(chunk) as view,
    ):
        while (start := file.tell()) < len(content):
            piece = content[start : start + _CHUNK]
            view[: len(piece)] = piece
            with view[: -(-len(piece) // _BLOCK) * _BLOCK] as blocks:
                file.write(blocks)
        file.truncate(len(content))


def write_part(path: Path, content: memoryview) -> None:
    """A large file bypasses the page cache where it can: filling that costs as much as making the Parquet."""
    if _DIRECT and len(content) >= _CHUNK:
        try:
            return _write_directly(path, content)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
                raise
    path.write_bytes(content)


def flush_descriptor(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There, fsync stops at the drive's own cache. Network drives offer nothing more.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def flush_to_disk(path: Path) -> None:
    with patiently(lambda: path.open("rb+"), path) as file:
        flush_descriptor(file.fileno())


def flush_folder(folder: Path) -> None:
    """A file's name is part of its folder. Windows and some file systems cannot flush one."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush_descriptor(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            raise


def make_folder(folder: Path) -> None:
    """With its parents, and so that it outlasts a power cut."""
    new = [path for path in (folder, *folder.parents) if not path.is_dir()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in new:
        flush_folder(path.parent)


def patiently(action: Callable[[], Outcome], path: Path) -> Outcome:
    """Does something to `path`, waiting a few seconds if another program holds it."""
    for seconds in _WAITS_FOR_OPEN_FILE:
        with suppress(PermissionError):
            return action()
        time.sleep(seconds)
    try:
        return action()
    except PermissionError as error:
        if not _WAITS_FOR_OPEN_FILE:
            raise
        raise PermissionError(f"{path} is open in another program, or is read-only") from error


def move_over(draft: Path, target: Path) -> None:
    patiently(lambda: draft.replace(target), target)


def remove(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True), path)


def passing_name() -> str:
    """For a file or folder that is soon gone. It is short, since Windows limits a path to 260 characters."""
    return os.urandom(4).hex()


@contextmanager
def replacing(target: Path, staging: Path | None = None) -> Iterator[Path]:
    """Gives a path to write to, in `staging` or beside `target`; on success it takes the target's place."""
    draft = (staging or target.parent) / f".{passing_name()}.tmp"
    try:
        yield draft
        flush_to_disk(draft)
        move_over(draft, target)
        flush_folder(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def readable_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"
