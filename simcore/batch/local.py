"""Making parts on this machine's threads."""

import threading
import warnings
from collections.abc import Generator, Sequence

import joblib

from simcore.batch.encoding import encode_part
from simcore.batch.store import Store
from simcore.batch.work import Work

# A part's number, and the error that stopped it if there was one.
PartOutcomes = Generator[tuple[int, BaseException | None], None, None]


def make_locally(work: Work, parts: Sequence[int], store: Store, threads: int) -> PartOutcomes:
    computing = threading.Semaphore(threads)
    stopped = threading.Event()

    def make(part: int) -> tuple[int, BaseException | None]:
        try:
            with computing:
                if stopped.is_set():
                    return part, InterruptedError()
                tables = encode_part(work, part, store.seed)
            store.commit(str(part), store.stage(part, tables))
        except Exception as error:
            return part, error
        return part, None

    # Spare threads wait for the disk while the others compute. With them joblib never runs a kernel on the
    # main thread, where it would hold up Ctrl-C.
    pool = joblib.Parallel(
        n_jobs=threads + 2, backend="threading", return_as="generator_unordered", batch_size=1
    )
    outcomes = pool(joblib.delayed(make)(part) for part in parts)
    try:
        for outcome in outcomes:  # noqa: UP028 (`yield from` would close joblib's generator first)
            yield outcome
    finally:
        stopped.set()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on tasks left undone
            outcomes.close()
