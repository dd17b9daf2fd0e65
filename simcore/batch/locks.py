"""Who may write to a result folder. The locks are the operating system's, so they die with their process."""

import errno
import json
import os
import platform
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from simcore.batch.files import flush_folder, make_folder, passing_name
from simcore.batch.manifest import BOOKKEEPING, JOURNAL, runs_folder
from simcore.errors import InputError, RunError


@dataclass(frozen=True)
class Shard:
    """The `number`-th of `count` interleaved shares of the parts, from 1."""

    number: int = 1
    count: int = 1

    @staticmethod
    def parse(text: str) -> "Shard":
        number, _, count = (piece.strip() for piece in text.partition("/"))
        if not (number.isdecimal() and count.isdecimal() and 1 <= int(number) <= int(count)):
            raise InputError(f"--shard must be I/K with I from 1 to K, such as 3/8, not {text!r}")
        return Shard(int(number), int(count))

    def holds(self, part: int) -> bool:
        return part % self.count == self.number - 1

    def overlaps(self, other: "Shard") -> bool:
        return self.count != other.count or self.number == other.number


def _check_locking(folder: Path) -> None:
    """Many releases of filelock take a file system that has no locks for a lock that is held, and wait for ever."""
    if sys.platform == "win32":
        return
    import fcntl

    with (folder / BOOKKEEPING / "probe.lock").open("a+b") as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            # For this one cause, recent releases lock with marker files instead.
            if not (error.errno == errno.ENOSYS and hasattr(FileLock, "fallback_to_soft")):
                raise RunError(
                    f"the file system of {folder} cannot lock files ({error.strerror}), which keeps runs from "
                    "spoiling each other's results; choose a folder on another disk with --out, "
                    "or have this one mounted with locks (flock)"
                ) from error


def folder_lock(folder: Path) -> BaseFileLock:
    """Held while the manifest is rewritten and while runs come and go."""
    make_folder(runs_folder(folder))
    _check_locking(folder)
    return FileLock(folder / BOOKKEEPING / "folder.lock")


@dataclass(frozen=True)
class LiveRun:
    shard: Shard
    description: str


class Claim:
    """A live run's own folder, for its journal and staged files. Made and released under the folder lock."""

    def __init__(self, folder: Path, shard: Shard) -> None:
        self.folder = runs_folder(folder) / passing_name()
        self.folder.mkdir()
        owner = [shard.number, shard.count, f"process {os.getpid()} on {platform.node()}"]
        (self.folder / "owner.json").write_text(json.dumps(owner), encoding="utf-8")
        (self.folder / JOURNAL).touch()
        flush_folder(self.folder)
        flush_folder(self.folder.parent)
        self._lock = FileLock(self.folder / "alive.lock", thread_local=False)
        self._lock.acquire()

    def release(self) -> None:
        self._lock.release()


def _owner(run: Path) -> LiveRun:
    try:
        number, count, description = json.loads((run / "owner.json").read_bytes())
    except (OSError, ValueError, TypeError):
        return LiveRun(Shard(), "of unknown origin")  # which may be making any part
    return LiveRun(Shard(number, count), description)


def census(folder: Path) -> tuple[list[LiveRun], list[Path]]:
    """The runs at work, and the folders of those that have ended. Call it under the folder lock."""
    live, ended = [], []
    for run in runs_folder(folder).iterdir():
        if not run.is_dir():
            continue
        try:
            with FileLock(run / "alive.lock", timeout=0):
                ended.append(run)
        except Timeout:
            live.append(_owner(run))
    return live, ended


def clear_away(ended: list[Path]) -> None:
    for run in ended:
        shutil.rmtree(run, ignore_errors=True)
