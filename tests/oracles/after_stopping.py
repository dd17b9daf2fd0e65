"""Inference after stopping, by counting in whole numbers the orders of results that reach each end."""

from collections import Counter
from math import exp, log, log1p


def ends(looks, accept_max, reject_min):
    """From best to worst: (tests, failures, decision, orders, orders that begin with a failure)."""
    limits = dict(zip(looks, zip(accept_max, reject_min, strict=True), strict=True))
    orders, failed_first, found = Counter({0: 1, 1: 1}), Counter({1: 1}), []
    for n in range(1, looks[-1] + 1):
        accept, reject = limits.get(n, (-1, n + 1))
        for m in list(orders):
            if m <= accept or m >= reject or n == looks[-1]:
                decision = "accept" if m <= accept else "reject" if m >= reject else "no-decision"
                found.append((n, m, decision, orders.pop(m), failed_first.pop(m, 0)))
        orders, failed_first = (
            counts + Counter({m + 1: count for m, count in counts.items()})
            for counts in (orders, failed_first)
        )
    return sorted(found, key=lambda end: (0, *end[:2]) if end[2] == "accept" else (1, -end[0], end[1]))


def chance(end, theta):
    n, m, _, orders, _ = end
    return exp(log(orders) + m * log(theta) + (n - m) * log1p(-theta))


def first_stop(looks, accept_max, reject_min, outcomes):
    """The tests after which the plan stops on these outcomes, or None if they run out first."""
    for n, accept, reject in zip(looks, accept_max, reject_min, strict=True):
        if n <= len(outcomes) and (n == looks[-1] or not accept < sum(outcomes[:n]) < reject):
            return n
    return None
