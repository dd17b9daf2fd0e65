"""Judging m failures in n tests of a process, which is an endless supply of units, by an interval or by a prior."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from simcore.distributions.beta import beta_tails
from simcore.distributions.conflict import conflict
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture
from simcore.distributions.quantiles import NEAREST_ONE
from simcore.estimation.assessment.results import (
    Finding,
    both_ends,
    finding_of,
    is_ruled_out,
    two_sided_levels,
)
from simcore.estimation.bounds import confidence_bound, mode_range
from simcore.estimation.posterior_curves import at_most_after, mean_after, quantile_after
from simcore.limits import TIE_TOLERANCE
from simcore.rules.acceptance import decision, tests_to_accept
from simcore.rules.arguments import complement
from simcore.rules.definitions import AGRESTI_COULL, INTERVALS, Bayes, Classical

# The normal distribution's tails end here, in floating point.
_FURTHEST_Z = 39.0


def interval_bound(interval: str, n: int, m: int, p: float, is_upper: bool) -> float:
    return confidence_bound(
        INTERVALS.index(interval), float(n), float(m), p, NormalDist().inv_cdf(p), is_upper
    )


def _z_at_limit(interval: str, n: int, m: int, theta: float) -> float:
    """The normal quantile at which an approximate upper bound is theta."""
    if interval == "wilson":
        return (n * theta - m) / math.sqrt(n * theta * (1 - theta))
    if interval == "wald":
        return (n * theta - m) / math.sqrt(m * (n - m) / n) if 0 < m < n else -math.inf if m else math.inf
    low, high = -_FURTHEST_Z, _FURTHEST_Z
    for _ in range(60):
        z = (low + high) / 2
        is_within = confidence_bound(AGRESTI_COULL, float(n), float(m), 0.5, z, True) <= theta
        low, high = (z, high) if is_within else (low, z)
    return low


def confidence(interval: str, n: int, m: int, theta_crit: float) -> float:
    """The level at which the interval's upper bound is the requirement."""
    if n == 0:
        return 0.0
    if interval in ("wilson", "wald", "agresti-coull"):
        return math.erfc(-_z_at_limit(interval, n, m, theta_crit) / math.sqrt(2)) / 2
    if m == n:
        return 0.0
    added = {"clopper-pearson": (1.0,), "jeffreys": (0.5,), "mid-p": (0.0, 1.0)}[interval]
    tails = [beta_tails(m + one, n - m + 1 - one, theta_crit)[0] if m + one else 1.0 for one in added]
    return sum(tails) / len(tails)


def classical_finding(rule: Classical, n: int, m: int) -> str:
    """A lower bound that ties with the requirement shows no miss, since a product at the limit meets it."""
    lower = interval_bound(rule.interval, n, m, min(complement(rule.level), NEAREST_ONE), False)
    return finding_of(decision(rule, n, m) == "accept", lower > rule.theta_crit * (1 + TIE_TOLERANCE))


def about_prior(name: str, prior: AnyPrior, n: int, m: int) -> dict[str, Any]:
    """The fields of a `Finding` that are the same for a process and for a lot."""
    is_conflict, conflict_p = conflict(prior, n, m)
    return {
        "method": name,
        "approach": "bayesian" if prior.is_precise else "robust",
        "conflict": is_conflict,
        "conflict_p": conflict_p,
        "weights": posterior(prior, n, m).weights if isinstance(prior, Mixture) else None,
    }


@dataclass(frozen=True)
class Process:
    """`theta_crit` is None if there is no requirement."""

    n: int
    m: int
    theta_crit: float | None
    level: float
    reject_level: float | None = None

    def _more_tests(self, rule: Classical | Bayes, verdict: str) -> int | None:
        total = self.n if verdict == "accept" else tests_to_accept(rule, self.m, least=self.n)
        return None if total is None else total - self.n

    def by_interval(self, interval: str) -> Finding:
        n, m, (below, above) = self.n, self.m, two_sided_levels(self.level)
        upper = interval_bound(interval, n, m, self.level, True)
        found = Finding(
            method=interval,
            approach="classical",
            estimate_low=m / n if n else None,
            estimate_high=m / n if n else None,
            upper_bound_low=upper,
            upper_bound_high=upper,
            two_sided=(
                interval_bound(interval, n, m, below, False),
                interval_bound(interval, n, m, above, True),
            ),
        )
        if self.theta_crit is None:
            return found
        rule = Classical(
            theta_crit=self.theta_crit, level=self.level, reject_level=self.reject_level, interval=interval
        )
        verdict = decision(rule, n, m)
        return replace(
            found,
            decision=verdict,
            finding=classical_finding(rule, n, m),
            more_tests=self._more_tests(rule, verdict),
            confidence=confidence(interval, n, m, self.theta_crit),
        )

    def by_prior(self, name: str, prior: AnyPrior) -> Finding:
        n, m, (below, above) = self.n, self.m, two_sided_levels(self.level)
        found = Finding(
            **about_prior(name, prior, n, m),
            **both_ends(
                estimate=mean_after(prior, n, m),
                upper_bound=quantile_after(prior, n, m, self.level),
                median=quantile_after(prior, n, m, 0.5),
                # A mixture may have several.
                mode=(None, None) if isinstance(prior, Mixture) else mode_range(prior, n, m),
            ),
            two_sided=(quantile_after(prior, n, m, below)[0], quantile_after(prior, n, m, above)[1]),
        )
        if self.theta_crit is None:
            return found
        rule = Bayes(
            theta_crit=self.theta_crit, level=self.level, reject_level=self.reject_level, prior=prior
        )
        verdict, met = decision(rule, n, m), at_most_after(prior, n, m, self.theta_crit)
        return replace(
            found,
            **both_ends(p_meets=met),
            decision=verdict,
            finding=finding_of(verdict == "accept", is_ruled_out(met[1], self.level)),
            more_tests=self._more_tests(rule, verdict),
        )
