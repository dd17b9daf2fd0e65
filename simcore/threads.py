"""How many threads to use, and how to spread calls over them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from simcore.limits import check_count

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def thread_count(jobs: int | None) -> int:
    """`None` means every core that this process may use, within its affinity and container limits."""
    if jobs is not None:
        return check_count("jobs", jobs, least=1, most=4096)
    import joblib  # here, because a one-off question would wait for it and not use it

    return int(joblib.cpu_count())


def map_threads(work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int | None) -> list[Outcome]:
    threads = min(thread_count(jobs), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    # Not joblib's pool, which looks for results every 10 ms: a sweep in memory may take only a few times that.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, tasks))
