"""Running any kind of study into a result folder, and finishing one that was begun."""

import errno
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from simcore.batch.admission import Study, admit, check_space, inspect, record_warnings
from simcore.batch.audit import Audit, audit
from simcore.batch.cluster import connected, make_on_cluster
from simcore.batch.local import PartOutcomes, make_locally
from simcore.batch.locks import Shard, folder_lock
from simcore.batch.manifest import read_manifest
from simcore.errors import RunError
from simcore.threads import thread_count

# One bad part should not cost the night, but this many mean that the rest would fail too.
MAX_FAILED_PARTS = 10

# Called with the parts made so far by this run, and the number that it has to make.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class RunOptions:
    jobs: int | None = None
    overwrite: bool = False
    shard: Shard = Shard()  # noqa: RUF009 (frozen)
    scheduler: str | None = None


@dataclass(frozen=True)
class RunOutcome:
    made: int
    completed_here: bool
    state: Audit


def _follow(outcomes: PartOutcomes, total: int, progress: Progress) -> None:
    failures: list[tuple[int, BaseException]] = []
    made = 0
    progress(made, total)
    with closing(outcomes):
        for part, error in outcomes:
            if error is None:
                made += 1
                progress(made, total)
            elif isinstance(error, OSError):
                raise error
            else:
                failures.append((part, error))
                if len(failures) == MAX_FAILED_PARTS:
                    break
    if failures:
        part, error = min(failures, key=lambda failure: failure[0])
        others = f", as did {len(failures) - 1} more" if len(failures) > 1 else ""
        raise RunError(
            f"part {part} failed ({type(error).__name__}: {error}){others}. "
            "Finished parts are kept; the same command tries the rest again"
        ) from error


def _run(study: Study, folder: Path, options: RunOptions, progress: Progress) -> RunOutcome:
    threads = thread_count(options.jobs)
    found = inspect(folder, study, overwrite=options.overwrite)
    if found.progress and found.progress.is_complete:
        record_warnings(folder, found, study)
        return RunOutcome(0, False, found.progress)
    check_space(folder, study.work, found)
    with ExitStack() as stack:
        # Connected first, so that a mistyped address cannot cost the results that --overwrite would remove.
        client = None if options.scheduler is None else stack.enter_context(connected(options.scheduler))
        store, missing = admit(folder, study, options.shard, overwrite=options.overwrite)
        stack.enter_context(closing(store))
        parts = [part for part in missing if options.shard.holds(part)]
        if client is None:
            outcomes = make_locally(study.work, parts, store, threads)
        else:
            outcomes = make_on_cluster(study.work, parts, store, client)
        _follow(outcomes, len(parts), progress)
        completed_here = store.complete(study.work)
    # Under the lock, since on Windows a reader would keep another shard from replacing the manifest.
    with folder_lock(folder):
        manifest = read_manifest(folder)
    return RunOutcome(len(parts), completed_here, audit(folder, manifest))


def run_study(
    study: Study, folder: Path, options: RunOptions, progress: Progress = lambda made, total: None
) -> RunOutcome:
    try:
        return _run(study, folder, options, progress)
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        raise RunError(
            f"cannot write to {folder}: {'the disk is full' if is_full else error.strerror or error}. "
            f"Finished parts are kept; {'make room' if is_full else 'mend that'}, and the same command does the rest"
        ) from error
