"""How many threads to use, and how to spread calls over them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from simcore.limits import check_count

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def thread_count(jobs: int | None) -> int:
    """`None` means every core that this process may use, within its affinity and container limits."""
    import joblib  # here, because a one-off question would wait for it and not use it

    return int(joblib.cpu_count()) if jobs is None else check_count("jobs", jobs, least=1, most=4096)


def map_threads(work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int | None) -> list[Outcome]:
    threads = min(thread_count(jobs), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    import joblib

    pool = joblib.Parallel(n_jobs=threads, backend="threading")
    return list(pool(joblib.delayed(work)(task) for task in tasks))
