"""Judging a lot of N units by m failures in n that were drawn from it without replacement.

The classical rule, which is a `method` of None, rules out the first whole number of bad units that reaches the limit.
With a prior, the bad units among those untested are beta-binomial, and the lot may hold as many as stay within it.
"""

import math
from bisect import bisect_left

from simcore.distributions.beta_binomial import at_most, shapes
from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture, Prior
from simcore.distributions.strength import highest_over_strength
from simcore.limits import TIE_TOLERANCE
from simcore.rules.arguments import complement


def units_within(theta: float, lot_size: int) -> int:
    """The most bad units that keep a lot's share at or under theta."""
    return math.floor(theta * lot_size * (1 + TIE_TOLERANCE))


def units_reaching(theta: float, lot_size: int) -> int:
    return math.ceil(theta * lot_size * (1 - TIE_TOLERANCE))


def lot_at_most(prior: AnyPrior, n: int, m: int, units: int, lot_size: int) -> float:
    """The posterior probability of at most `units` bad ones, those found included. Over a set, the lowest."""
    if isinstance(prior, Mixture):
        return posterior(prior, n, m).at_most(units - m, lot_size - n)

    def negated(strength: float) -> float:
        a, b = shapes(prior.mean_high, strength)
        return -at_most(units - m, lot_size - n, a + m, b + (n - m))

    return -highest_over_strength(negated, prior)


def _marginal_tails(n: int, m: int, theta_crit: float, lot_size: int) -> tuple[float, float]:
    return hypergeometric_tails(m, n, units_reaching(theta_crit, lot_size), lot_size)


def lot_confidence(method: AnyPrior | None, n: int, m: int, theta_crit: float, lot_size: int) -> float:
    """The level at which the method just accepts."""
    if method is None:
        return _marginal_tails(n, m, theta_crit, lot_size)[1]
    return lot_at_most(method, n, m, units_within(theta_crit, lot_size), lot_size)


def lot_accepts(
    method: AnyPrior | None, n: int, m: int, theta_crit: float, level: float, lot_size: int
) -> bool:
    if method is None:
        return _marginal_tails(n, m, theta_crit, lot_size)[0] <= complement(level) * (1 + TIE_TOLERANCE)
    return lot_confidence(method, n, m, theta_crit, lot_size) >= level * (1 - TIE_TOLERANCE)


def lot_tests_to_accept(
    method: AnyPrior | None, m: int, theta_crit: float, level: float, lot_size: int, least: int = 0
) -> int | None:
    """The first n from `least` at which m failures are accepted. None if testing the whole lot is not enough."""

    def first(judge: AnyPrior | None, start: int) -> int:
        def accepts(n: int) -> bool:
            return lot_accepts(judge, n, m, theta_crit, level, lot_size)

        if start > lot_size or accepts(start):
            return start
        return bisect_left(range(lot_size + 1), True, lo=start + 1, key=accepts)

    n = max(least, m)
    if isinstance(method, Prior) and method.strength_low < method.strength_high:
        # The corners are cheap, and usually settle it.
        for strength in (method.strength_low, method.strength_high):
            n = first(Prior(mean=method.mean_high, strength=strength), n)
    n = first(method, n)
    return n if n <= lot_size else None
