"""Writing a file so that it is either whole or absent."""

import errno
import mmap
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_DIRECT = getattr(os, "O_DIRECT", 0)
_BLOCK = 4096
_CHUNK = 2**20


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


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(target: Path, staging: Path | None = None) -> Iterator[Path]:
    """Gives a path to write to, in `staging` or beside `target`; on success it takes the target's place."""
    draft = (staging or target.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        yield draft
        flush_to_disk(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def readable_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"
