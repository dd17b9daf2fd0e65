"""What a prior says of a plan that tests n units and accepts on at most c failures.

Assurance is P(accept), a beta-binomial tail. The posterior consumer's risk is P(theta > theta_bad | accept), and
the producer's P(theta <= theta_good | reject). In a lot of N, theta is the share of bad units, whose number is
beta-binomial too. All of these are monotone in the prior's mean, so a set's worst case lies along one edge.
"""

import math
from collections.abc import Callable

import numpy as np

from simcore.distributions.beta_binomial import at_most, at_most_and_above, beta_binomial_masses, shapes
from simcore.distributions.prior import Prior
from simcore.distributions.strength import highest_over_strength
from simcore.rules.finite_lot import units_within

# Posterior risks in a lot are sums over its number of bad units.
MAX_DESIGN_LOT = 10**6
# Of a decision rarer than this, too few digits are left to divide by.
_RAREST = 1e-280
_UNDEFINED = -1.0


def assurance(prior: Prior, n: int, c: int) -> float:
    return -highest_over_strength(lambda strength: -at_most(c, n, *shapes(prior.mean_high, strength)), prior)


def _bad_if_accepted(n: int, c: int, logit: float, first_bad: int, lot_size: int) -> Callable[..., float]:
    """As a function of the shapes. Bad is above `logit`, or in a lot from `first_bad` units up."""
    accepting = np.full(lot_size + 1, float(c >= 0))
    if lot_size and 0 <= c < n:
        # Line the lot up, bad units first. The untested ones ahead of tested unit c + 1 are beta-binomial.
        ahead = beta_binomial_masses(lot_size - n, c + 1.0, float(n - c))
        accepting[c:] = np.concatenate([np.cumsum(ahead[::-1])[::-1], np.zeros(n - c)])

    def risk(a: float, b: float) -> float:
        if lot_size:
            joint = beta_binomial_masses(lot_size, a, b) * accepting
            wrong, accepted = float(joint[first_bad:].sum()), float(joint.sum())
        else:
            wrong, accepted = at_most_and_above(c, n, a, b, logit), at_most(c, n, a, b)
        return min(1.0, wrong / accepted) if accepted > _RAREST else _UNDEFINED

    return risk


def posterior_risks(
    prior: Prior, n: int, c: int, theta_good: float, theta_bad: float, lot_size: int
) -> tuple[float | None, float | None]:
    """The producer's and the consumer's, each at its worst over a set. None where the decision cannot occur."""
    consumer = _bad_if_accepted(
        n, c, math.log(theta_bad / (1 - theta_bad)), units_within(theta_bad, lot_size) + 1, lot_size
    )
    # Rejecting a good product is accepting a bad one, with failures and successes swapped.
    first_good = lot_size - units_within(theta_good, lot_size)
    producer = _bad_if_accepted(n, n - c - 1, -math.log(theta_good / (1 - theta_good)), first_good, lot_size)
    # A set that reaches a mean of 0 or 1 is at its worst just short of that point mass.
    hopeful, fearful = prior.mean_low, prior.mean_high
    if hopeful < fearful:
        hopeful, fearful = hopeful or min(fearful, 1e-15), fearful if fearful < 1 else max(hopeful, 1 - 1e-15)
    worst = (
        highest_over_strength(lambda strength: producer(*shapes(hopeful, strength)[::-1]), prior),
        highest_over_strength(lambda strength: consumer(*shapes(fearful, strength)), prior),
    )
    if (
        prior.strength_high == 0 and 0 <= c < n
    ):  # the product always fails or never does, and any test tells which
        worst = min(worst[0], 0.0), min(worst[1], 0.0)
    return None if worst[0] < 0 else worst[0], None if worst[1] < 0 else worst[1]
