"""Whether a result contradicts a prior.

The prior predicts a beta-binomial number of failures. A result conflicts with it when it lies in a tail of under
2.5% (one side of a check at 5%) and is also less than half as likely as the result at the prior's mean. The second
test spares a flat prior, to which every result is equally likely. A set conflicts only if all its members do.

A mixture conflicts if all its components do. It also does if the result is in such a tail of the whole mixture, and
the components that conflict still hold most of the weight after it.
"""

import math
from itertools import compress

from simcore.distributions.beta_binomial import at_most, shapes
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture
from simcore.distributions.strength import highest_over_strength

_TAIL = 0.025
_LIKELIHOOD_RATIO = 0.5


def _log_weight(m: int, n: int, a: float, b: float) -> float:
    return math.lgamma(a + m) - math.lgamma(m + 1) + math.lgamma(b + (n - m)) - math.lgamma(n - m + 1)


def _mixture_conflict(mixture: Mixture, n: int, m: int, checks: int) -> tuple[bool, float]:
    before = posterior(mixture)
    tail = min(before.at_most(m, n), before.at_least(m, n))
    conflicts = [conflict(component, n, m, checks)[0] for _, component in mixture.components]
    held = sum(compress(posterior(mixture, n, m).weights, conflicts))
    return all(conflicts) or (tail < _TAIL / checks and held > 0.5), tail


def conflict(prior: AnyPrior, n: int, m: int, checks: int = 1) -> tuple[bool, float | None]:
    """Also gives the tail's probability, or None if the share of failures is a mean that the prior allows.

    `checks` is the number of results that are being checked. They share the 5% between them.
    """
    if isinstance(prior, Mixture):
        return _mixture_conflict(prior, n, m, checks)
    mean = prior.mean_low
    if m > n * prior.mean_high:  # too many failures are too few successes
        mean, m, order = prior.mean_high, n - m, -1
    elif m < n * prior.mean_low:
        order = 1
    else:
        return False, None
    usual = round(n * (mean if order > 0 else 1 - mean))

    def log_ratio(strength: float) -> float:
        a, b = shapes(mean, strength)[::order]
        return _log_weight(m, n, a, b) - _log_weight(usual, n, a, b) if min(a, b) > 0 else -math.inf

    tail = highest_over_strength(lambda strength: at_most(m, n, *shapes(mean, strength)[::order]), prior)
    is_rare = tail < _TAIL / checks
    return is_rare and highest_over_strength(log_ratio, prior) < math.log(_LIKELIHOOD_RATIO), tail
