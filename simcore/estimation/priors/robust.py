"""A history mixed with the uniform prior, and what that distrust costs in tests.

The mixture's P(theta <= theta_crit) is a weighted average of the history's and the uniform's. So it accepts whatever
both accept and nothing that both refuse, and the tests that it needs lie between theirs.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass

from simcore.distributions.binomial import binomial_tails
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture, Prior
from simcore.errors import InputError
from simcore.limits import MAX_TESTS, TIE_TOLERANCE
from simcore.rules.arguments import complement

DEFAULT_DISTRUST = 0.2
_FAILURES_SHOWN = range(4)


@dataclass(frozen=True)
class RobustTests:
    """The fewest tests that are accepted with this many failures, under each prior; None if over the limit.

    `risk_at_limit` is the chance that a product exactly at the requirement passes the `robust` test.
    """

    failures: int
    history: int | None
    robust: int | None
    uniform: int | None
    risk_at_limit: float | None


def robust_mixture(alpha: float, beta: float, distrust: float) -> Mixture | None:
    """None for a history that no mixture can hold, such as one with a shape of nearly 0."""
    with suppress(InputError):
        return Mixture([(complement(distrust), Prior(alpha=alpha, beta=beta)), (distrust, "uniform")])
    return None


def cost_in_tests(robust: Mixture, theta_crit: float, level: float) -> tuple[RobustTests, ...]:
    (_, history), (_, uniform) = robust.components

    def needed(prior: AnyPrior, failures: int) -> int | None:
        before = posterior(prior)

        # Faster than by boundaries, which matters while kernels are still interpreted.
        def accepts(n: int) -> bool:
            return before.update(n, failures).tails(theta_crit)[0] >= level * (1 - TIE_TOLERANCE)

        first = bisect_left(range(MAX_TESTS + 1), True, lo=failures, key=accepts)
        return first if first <= MAX_TESTS else None

    rows = []
    for m in _FAILURES_SHOWN:
        n = needed(robust, m)
        risk = None if n is None else binomial_tails(m, n, theta_crit)[0]
        rows.append(RobustTests(m, needed(history, m), n, needed(uniform, m), risk))
    return tuple(rows)
