"""One rule at one n, read off the boundaries that a sweep uses, so that the two cannot disagree."""

from bisect import bisect_left

import numpy as np

from simcore.limits import MAX_TESTS
from simcore.rules.boundaries import boundaries, mixtures_of
from simcore.rules.definitions import Rule, to_records


def limits_at(rule: Rule, n: int) -> tuple[int, int]:
    """`accept_max` and `reject_min`."""
    accept_max, reject_min = boundaries(to_records([rule]), np.array([n]), mixtures_of([rule]))
    return int(accept_max[0, 0]), int(reject_min[0, 0])


def decision(rule: Rule, n: int, failures: int) -> str:
    accept_max, reject_min = limits_at(rule, n)
    return "accept" if failures <= accept_max else "reject" if failures >= reject_min else "no-decision"


def tests_to_accept(rule: Rule, failures: int, least: int = 0) -> int | None:
    """The first n from `least` at which the rule accepts this many failures, or None if none up to the limit."""
    record, mixtures = to_records([rule]), mixtures_of([rule])

    def accepts(n: int) -> bool:
        return bool(boundaries(record, np.array([n]), mixtures)[0][0, 0] >= failures)

    first = bisect_left(range(MAX_TESTS + 1), True, lo=max(least, failures), key=accepts)
    return first if first <= MAX_TESTS else None
