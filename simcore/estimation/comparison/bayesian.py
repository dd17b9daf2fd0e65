"""The posterior probability that theta1 - theta2 is above a margin, with independent priors on the two groups.

It rises with the first prior's mean and falls with the second's. So its extremes over two sets of priors lie on one
edge of each, and only the two strengths are searched. Each group may take any member of its set.
"""

from collections.abc import Callable

from simcore.distributions.posterior import Betas, posterior
from simcore.distributions.prior import AnyPrior, Prior
from simcore.distributions.strength import highest_over_strength
from simcore.estimation.comparison.classical import Tally
from simcore.estimation.comparison.difference import chance_above

# A group's prior and its results.
Evidence = tuple[AnyPrior, Tally]
# Gives the highest value of a function over a prior's range of strength.
Search = Callable[[Callable[[float], float], Prior], float]


def _chance(first: Betas, second: Betas, margin: float) -> float:
    pairs = (v * w * chance_above((a, b), (c, d), margin) for v, a, b in first for w, c, d in second)
    return min(1.0, sum(pairs))


def _highest(value: Callable[[Betas], float], group: Evidence, wants_failures: bool, search: Search) -> float:
    """Over a group's posteriors, of a value that rises with theta if it `wants_failures`, and otherwise falls."""
    prior, tally = group
    if prior.is_precise or not isinstance(prior, Prior):
        return value(posterior(prior, *tally))
    mean = prior.mean_high if wants_failures else prior.mean_low

    def at(strength: float) -> float:
        return value(posterior(Prior(mean=mean, strength=strength), *tally))

    if mean in (0, 1):  # strength then adds only passes or only failures, so it pulls one way
        return at(prior.strength_high if mean == wants_failures else prior.strength_low)
    return search(at, prior)


def better_range(
    first: Evidence, second: Evidence, margin: float, search: Search = highest_over_strength
) -> tuple[float, float]:
    """The lowest and highest P(theta1 - theta2 > margin)."""

    def extreme(sign: int) -> float:
        def over_second(x: Betas) -> float:
            return _highest(lambda y: sign * _chance(x, y, margin), second, sign < 0, search)

        return sign * _highest(over_second, first, sign > 0, search)

    low = extreme(-1)
    return low, low if first[0].is_precise and second[0].is_precise else extreme(1)
