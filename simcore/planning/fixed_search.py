"""The search for plans that test n units and accept on at most c failures.

The consumer's risk P(m <= c | bad) falls with n and rises with c; the producer's P(m > c | good) does the
opposite. So each c works for one stretch of n, and the stretches leave gaps until they start to overlap.

Upwards: no plan with at least c failures has fewer tests than the consumer needs for c, and no plan with at
least n tests has fewer failures than the producer needs for n. Alternating the two reaches the first plan.

Downwards: for any q between good and bad, Chernoff's bound puts the risks of c = floor(nq) under
exp(-n KL(q, good)) and exp(-n KL(q, bad)), with or without replacement (Hoeffding). Both fall with n, so every n
from some point works. From there, a c that works at n also works down to the fewest tests that the consumer
needs for it. Stepping down stretch by stretch ends at the last n that fails.
"""

import math
from typing import NamedTuple

from simcore.distributions.binomial import binomial_tails
from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.jit import kernel
from simcore.limits import TIE_TOLERANCE

# Stretches that a search may visit, which bounds it to a few seconds.
_MOST_STEPS = 1.5e6
_FURTHEST_START = 10**13
GAVE_UP = -1


class RiskPoint(NamedTuple):
    """`lot_size` is 0 for an endless supply. In a lot, `theta` is a whole number of units over its size."""

    theta: float
    risk: float
    lot_size: int
    is_bad: bool


@kernel
def pass_and_fail(c: int, n: int, theta: float, lot_size: int) -> tuple[float, float]:
    if lot_size:
        return hypergeometric_tails(c, n, int(theta * lot_size + 0.5), lot_size)
    return binomial_tails(c, n, theta)


@kernel
def fewest(point: RiskPoint, given: int, guess: float, most: int) -> int:
    """For a bad point, the fewest tests that hold its risk with `given` failures allowed; for a good one, the
    fewest failures to allow in `given` tests. Gives `most` + 1 if `most` are too few.
    """
    low, high, stride = -1, most + 1, 1
    probe = int(min(max(guess, 0.0), float(most)))
    while high - low > 1:
        c, n = (given, probe) if point.is_bad else (probe, given)
        passes, fails = pass_and_fail(c, n, point.theta, point.lot_size)
        if (passes if point.is_bad else fails) <= point.risk * (1 + TIE_TOLERANCE):
            high, probe = probe, probe - stride
        else:
            low, probe = probe, probe + stride
        if low < probe < high:
            stride *= 2
        else:
            probe = (low + high) // 2
    return high


@kernel
def _alternate(good: RiskPoint, bad: RiskPoint, n: int, most: int) -> tuple[int, int]:
    """From n = 0 up to the first plan, or from any other n down to the last n that has none."""
    is_rising = n == 0
    c, last_n, steps = int(n * good.theta), n, 0.0
    needed, last_c = int(c / bad.theta), c
    while steps < _MOST_STEPS:
        c = fewest(good, n, c + (n - last_n) * good.theta, n)
        needed = fewest(bad, c, needed + (c - last_c) / bad.theta, most)
        if (needed <= n) == is_rising:
            return n, c
        if needed > most:
            return needed, c
        last_n, last_c, n = n, c, needed if is_rising else needed - 1
        steps += 1 + (math.sqrt(c) / 20 if good.lot_size else 0.0)
    return GAVE_UP, c


def first_plan(good: RiskPoint, bad: RiskPoint, most: int) -> tuple[int, int]:
    """The fewest tests that hold both risks, and their c. The tests exceed `most` if no plan is that small."""
    return _alternate(good, bad, 0, most)


def _chernoff_tests(share: float, point: RiskPoint) -> float:
    if point.theta in (0, 1):
        return 1.0
    gap = share - point.theta
    divergence = share * math.log1p(gap / point.theta) + (1 - share) * math.log1p(-gap / (1 - point.theta))
    return -math.log(point.risk) / divergence if divergence > 0 else math.inf


def stable_from(good: RiskPoint, bad: RiskPoint) -> int | None:
    """The n from which every larger n has a plan, or None if the points are too close to settle that."""
    shares = (good.theta + (bad.theta - good.theta) * step / 32 for step in range(1, 32))
    proven = min(max(_chernoff_tests(share, good), _chernoff_tests(share, bad)) for share in shares)
    # The margin covers rounding in the divergence. Testing a whole lot always works.
    start = min(1.01 * proven + 1, good.lot_size or math.inf)
    if start > _FURTHEST_START:
        return None
    last_gap = _alternate(good, bad, int(start), int(start))[0]
    return None if last_gap == GAVE_UP else last_gap + 1
