"""Judging one lot of N units by m failures in n that were drawn from it. Each bound is a whole number of bad units.

The exact upper bound is the most bad units that the result does not rule out, where D is ruled out if it would give
at most m failures with a chance of 1 - level or less. With a prior, the bad units among those untested are
beta-binomial, and a bound is a quantile of that.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

from simcore.distributions.beta_binomial import at_most, shapes
from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.distributions.prior import AnyPrior, Prior
from simcore.distributions.strength import highest_over_strength
from simcore.estimation.assessment.process import about_prior
from simcore.estimation.assessment.results import (
    Finding,
    both_ends,
    finding_of,
    is_ruled_out,
    two_sided_levels,
)
from simcore.estimation.posterior_curves import Range, mean_after
from simcore.limits import TIE_TOLERANCE
from simcore.rules.arguments import complement
from simcore.rules.finite_lot import (
    lot_accepts,
    lot_at_most,
    lot_confidence,
    lot_tests_to_accept,
    units_within,
)


@dataclass(frozen=True)
class Lot:
    """`theta_crit` is None if there is no requirement."""

    size: int
    n: int
    m: int
    theta_crit: float | None
    level: float
    reject_level: float | None = None

    def _first(self, holds: Callable[[int], bool]) -> int:
        """The fewest bad units of which it holds, or else the most that the lot can have."""
        return bisect_left(range(self.m + self.size - self.n), True, lo=self.m, key=holds)

    def _as_many(self, units: int) -> float:
        """The chance of as many failures as were seen."""
        return hypergeometric_tails(self.m - 1, self.n, units, self.size)[1]

    def _exact_upper(self, tail: float) -> float:
        def next_is_ruled_out(units: int) -> bool:
            return hypergeometric_tails(self.m, self.n, units + 1, self.size)[0] <= tail * (1 + TIE_TOLERANCE)

        return self._first(next_is_ruled_out) / self.size

    def _highest_at_most(self, prior: AnyPrior, units: int) -> float:
        if not isinstance(prior, Prior):
            return lot_at_most(prior, self.n, self.m, units, self.size)
        n, m, mean = self.n, self.m, prior.mean_low

        def chance(strength: float) -> float:
            a, b = shapes(mean, strength)
            return at_most(units - m, self.size - n, a + m, b + (n - m))

        return highest_over_strength(chance, prior)

    def _quantile(self, prior: AnyPrior, p: float, *, is_highest: bool) -> float:
        def reaches(member: AnyPrior, units: int) -> bool:
            if is_highest:
                return lot_at_most(member, self.n, self.m, units, self.size) >= p * (1 - TIE_TOLERANCE)
            return self._highest_at_most(member, units) >= p * (1 - TIE_TOLERANCE)

        if isinstance(prior, Prior) and prior.strength_low < prior.strength_high:
            # The corners are cheap, and usually settle it.
            mean = prior.mean_high if is_highest else prior.mean_low
            corners = [Prior(mean=mean, strength=end) for end in (prior.strength_low, prior.strength_high)]
            agree = all if is_highest else any
            units = self._first(lambda units: agree(reaches(corner, units) for corner in corners))
            if reaches(prior, units) if is_highest else not reaches(prior, units - 1):
                return units / self.size
        return self._first(lambda units: reaches(prior, units)) / self.size

    def _quantiles(self, prior: AnyPrior, p: float) -> Range:
        highest = self._quantile(prior, p, is_highest=True)
        return highest if prior.is_precise else self._quantile(prior, p, is_highest=False), highest

    def _decided(self, found: Finding, method: AnyPrior | None, theta_crit: float, at_best: float) -> Finding:
        """`at_best` is the most that the result says for a lot that meets the requirement."""
        accepts = lot_accepts(method, self.n, self.m, theta_crit, self.level, self.size)
        if self.reject_level is None:
            rejects = method is None or at_best < self.level * (1 - TIE_TOLERANCE)
        else:
            rejects = at_best < self.reject_level * (1 - TIE_TOLERANCE)
        total = lot_tests_to_accept(method, self.m, theta_crit, self.level, self.size, least=self.n)
        return replace(
            found,
            decision="accept" if accepts else "reject" if rejects else "no-decision",
            finding=finding_of(accepts, is_ruled_out(at_best, self.level)),
            more_tests=None if total is None else total - self.n,
        )

    def by_interval(self, interval: str) -> Finding:
        share, upper = self.m / self.n if self.n else None, self._exact_upper(complement(self.level))
        tail = complement(self.level) / 2
        fewest = self._first(lambda units: self._as_many(units) >= tail * (1 - TIE_TOLERANCE))
        found = Finding(
            method=interval,
            approach="classical",
            **both_ends(estimate=(share, share), upper_bound=(upper, upper)),
            two_sided=(fewest / self.size, self._exact_upper(tail)),
        )
        if self.theta_crit is None:
            return found
        found = replace(found, confidence=lot_confidence(None, self.n, self.m, self.theta_crit, self.size))
        return self._decided(
            found, None, self.theta_crit, self._as_many(units_within(self.theta_crit, self.size))
        )

    def by_prior(self, name: str, prior: AnyPrior) -> Finding:
        n, m, (below, above) = self.n, self.m, two_sided_levels(self.level)
        low, high = ((m + (self.size - n) * mean) / self.size for mean in mean_after(prior, n, m))
        found = Finding(
            **about_prior(name, prior, n, m),
            **both_ends(
                estimate=(low, high),
                upper_bound=self._quantiles(prior, self.level),
                median=self._quantiles(prior, 0.5),
            ),
            two_sided=(
                self._quantile(prior, below, is_highest=False),
                self._quantile(prior, above, is_highest=True),
            ),
        )
        if self.theta_crit is None:
            return found
        at_worst = lot_confidence(prior, n, m, self.theta_crit, self.size)
        at_best = self._highest_at_most(prior, units_within(self.theta_crit, self.size))
        return self._decided(
            replace(found, p_meets_low=at_worst, p_meets_high=at_best), prior, self.theta_crit, at_best
        )
