"""What a prior says of a plan that tests n units and accepts on at most c failures.

Assurance is P(accept), a beta-binomial tail. The posterior consumer's risk is P(theta > theta_bad | accept), and
the producer's P(theta <= theta_good | reject). In a lot of N, theta is the share of bad units, whose number is
beta-binomial too. All of these are monotone in the prior's mean, so a set's worst case lies along one edge.
The chances of which they are ratios are linear in the prior, so a mixture's are weighted sums.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from simcore.distributions.beta_binomial import at_most, at_most_and_above, beta_binomial_masses, shapes
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture
from simcore.distributions.strength import highest_over_strength
from simcore.rules.finite_lot import units_within

# Posterior risks in a lot are sums over its number of bad units.
MAX_DESIGN_LOT = 10**6
# Of a decision rarer than this, too few digits are left to divide by.
_RAREST = 1e-280
_UNDEFINED = -1.0


# Of a beta prior's two shapes: the chance of a decision that is wrong, and of that decision at all.
Wrongly = Callable[[float, float], tuple[float, float]]


def lowest_assurance(prior: AnyPrior, accepted: Callable[[float, float], float]) -> float:
    if isinstance(prior, Mixture):
        return min(1.0, sum(weight * accepted(a, b) for weight, a, b in posterior(prior)))
    return -highest_over_strength(lambda strength: -accepted(*shapes(prior.mean_high, strength)), prior)


def assurance(prior: AnyPrior, n: int, c: int) -> float:
    return lowest_assurance(prior, partial(at_most, c, n))


def _share(wrong: float, decided: float) -> float:
    return min(1.0, wrong / decided) if decided > _RAREST else _UNDEFINED


def _worst_risk(prior: AnyPrior, wrongly: Wrongly, is_consumers: bool) -> float | None:
    if isinstance(prior, Mixture):
        weighted = [np.multiply(weight, wrongly(a, b)) for weight, a, b in posterior(prior)]
        worst = _share(*np.sum(weighted, axis=0).tolist())
    else:
        # A set that reaches a mean of 0 or 1 is at its worst just short of that point mass.
        low, high = prior.mean_low, prior.mean_high
        if low < high:
            low, high = low or min(high, 1e-15), high if high < 1 else max(low, 1 - 1e-15)
        mean = high if is_consumers else low
        worst = highest_over_strength(lambda strength: _share(*wrongly(*shapes(mean, strength))), prior)
    return None if worst < 0 else worst


def worst_risks(
    prior: AnyPrior, rejecting: Wrongly, accepting: Wrongly, *, is_telling: bool
) -> tuple[float | None, float | None]:
    """The producer's and the consumer's, each at its worst over a set. None where the decision cannot occur.

    A plan `is_telling` if it accepts a product that never fails, and rejects one that always does.
    """
    producer, consumer = _worst_risk(prior, rejecting, False), _worst_risk(prior, accepting, True)
    if is_telling and not isinstance(prior, Mixture) and prior.strength_high == 0:  # which allows no others
        return producer and 0.0, consumer and 0.0
    return producer, consumer


def _bad_and_accepted(n: int, c: int, logit: float, first_bad: int, lot_size: int) -> Wrongly:
    """Bad is above `logit`, or in a lot from `first_bad` units up."""
    accepting = np.full(lot_size + 1, float(c >= 0))
    if lot_size and 0 <= c < n:
        # Line the lot up, bad units first. The untested ones ahead of tested unit c + 1 are beta-binomial.
        ahead = beta_binomial_masses(lot_size - n, c + 1.0, float(n - c))
        accepting[c:] = np.concatenate([np.cumsum(ahead[::-1])[::-1], np.zeros(n - c)])

    def chances(a: float, b: float) -> tuple[float, float]:
        if not lot_size:
            return at_most_and_above(c, n, a, b, logit), at_most(c, n, a, b)
        joint = beta_binomial_masses(lot_size, a, b) * accepting
        return float(joint[first_bad:].sum()), float(joint.sum())

    return chances


def posterior_risks(
    prior: AnyPrior, n: int, c: int, theta_good: float, theta_bad: float, lot_size: int
) -> tuple[float | None, float | None]:
    # A lot has no use for the logits, and its shares may be 0 or 1.
    good, bad = (0.0 if lot_size else math.log(theta / (1 - theta)) for theta in (theta_good, theta_bad))
    accepting = _bad_and_accepted(n, c, bad, units_within(theta_bad, lot_size) + 1, lot_size)
    # Rejecting a good product is accepting a bad one, with failures and successes swapped.
    swapped = _bad_and_accepted(n, n - c - 1, -good, lot_size - units_within(theta_good, lot_size), lot_size)
    return worst_risks(prior, lambda a, b: swapped(b, a), accepting, is_telling=0 <= c < n)
