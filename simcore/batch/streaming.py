"""Working on a stream with several threads, in its own order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice

from simcore.threads import Outcome, Task, thread_count


def map_ahead(work: Callable[[Task], Outcome], tasks: Iterable[Task], jobs: int | None) -> Iterator[Outcome]:
    """As `map`, but each thread works on a later task while the caller uses an earlier outcome."""
    remaining = iter(tasks)
    first = list(islice(remaining, 2))
    if len(first) < 2 or (threads := thread_count(jobs)) == 1:
        yield from map(work, chain(first, remaining))
        return
    ahead: deque[Future[Outcome]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for task in chain(first, remaining):
            ahead.append(pool.submit(work, task))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
