"""The warnings that a study of policies or estimators gives, and the same sweep in memory gives too."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import AnyPrior
from simcore.limits import TIE_TOLERANCE
from simcore.rules.definitions import Bayes, Classical, Mean, Rule

WALD_WARNING = (
    "The Wald bound is 0 when no test fails, so it accepts anything after one good test and does not "
    "hold its stated level. Prefer clopper-pearson."
)
NO_TESTS_WARNING = "At n = 0 a classical rule has no data: its bounds are 0 and 1, and it cannot accept."


class Limits(NamedTuple):
    """Some policies' labels and rules, and their boundaries, of shape (policies, n). Lots need `theta_crit`."""

    labels: Sequence[str]
    rules: Sequence[str]
    accept_max: Ints
    reject_min: Ints
    theta_crit: Floats | None = None

    def some(self, places: Sequence[int]) -> "Limits":
        labels, rules = ([texts[place] for place in places] for texts in (self.labels, self.rules))
        return self._with_rows(labels, rules, list(places))

    def span(self, policies: slice) -> "Limits":
        """As `some`, with no copy."""
        return self._with_rows(self.labels[policies], self.rules[policies], policies)

    def _with_rows(self, labels: Sequence[str], rules: Sequence[str], rows: slice | list[int]) -> "Limits":
        theta_crit = None if self.theta_crit is None else self.theta_crit[rows]
        return Limits(labels, rules, self.accept_max[rows], self.reject_min[rows], theta_crit)

    def last_looks(self) -> Ints:
        """For each, the position of the first look that always decides, or else of the last."""
        closed = self.reject_min - self.accept_max <= 1
        closed[:, -1] = True
        return np.asarray(closed.argmax(axis=1))


def some_of(texts: Sequence[str], most: int = 5, between: str = ", ") -> str:
    return between.join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def prior_warnings(priors: Iterable[tuple[AnyPrior, float | None, str]]) -> list[str]:
    """One warning at most, however many priors there are. Each comes with its theta_crit and its label."""
    doubts = [doubt for arguments in priors for doubt in doubt_about_prior(*arguments)]
    others = f" The same goes for {len(doubts) - 1:,} more of the priors." * (len(doubts) > 1)
    return [doubt + others for doubt in doubts[:1]]


def requirements(rules: Sequence[Rule]) -> Floats:
    """The distinct values of theta_crit, rising."""
    return np.array(sorted({rule.theta_crit for rule in rules if isinstance(rule, Classical | Bayes | Mean)}))


def rule_warnings(rules: Sequence[Rule], n: Ints) -> list[str]:
    intervals: set[str] = set()
    priors: dict[AnyPrior, tuple[AnyPrior, float, str]] = {}
    for place, rule in enumerate(rules):
        if isinstance(rule, Classical):
            intervals.add(rule.interval)
        elif isinstance(rule, (Bayes, Mean)) and isinstance(rule.prior, AnyPrior):
            # A prior that several rules share is judged once, by the strictest requirement.
            strictest = priors.get(rule.prior)
            if strictest is None or rule.theta_crit < strictest[1]:
                priors[rule.prior] = rule.prior, rule.theta_crit, f"of rules[{place}]"
    return [
        *[WALD_WARNING] * ("wald" in intervals),
        *[NO_TESTS_WARNING] * bool(intervals and n[0] == 0),
        *(doubt for lowest in requirements(rules)[:1] for doubt in doubt_about_requirement(lowest)),
        *prior_warnings(priors.values()),
    ]


def unused_looks(blocks: Iterable[Limits], n: Ints) -> list[str]:
    first, count = None, 0
    for block in blocks:
        last = block.last_looks()
        early = np.flatnonzero(last < n.size - 1)
        count += early.size
        if first is None and early.size:
            first = block.labels[early[0]], block.rules[early[0]], n[last[early[0]]]
    if first is None:
        return []
    label, rule, tests = first
    others = f" (the same goes for {count - 1:,} more of the policies)" * (count > 1)
    mend = (
        ": give it a reject_level below its level, such as 1 - level."
        if rule in ("classical", "bayes")
        else ", which needs a gap between the limits to accept and to reject."
    )
    return [
        f"{label} always decides by n = {tests:,}, so later looks go unused{others}. "
        f'Only "no decision" keeps testing{mend}'
    ]


def first_risky(theta: Floats, theta_crit: Floats) -> Floats:
    """For each limit, the first theta that is at it or above it; NaN if there is none."""
    places = np.searchsorted(theta, theta_crit * (1 - TIE_TOLERANCE))
    return np.where(places < theta.size, theta.take(places, mode="clip"), np.nan)


def unseen_risk(theta: Floats, theta_crit: Floats) -> list[str]:
    """The chance of accepting falls steeply past the limit, so the next theta can understate the risk tenfold."""
    missing = theta_crit[~(first_risky(theta, theta_crit) <= theta_crit * (1 + TIE_TOLERANCE))]
    if not missing.size:
        return []
    return [
        f"theta does not include theta_crit ({some_of([f'{limit:.12g}' for limit in missing.tolist()])}), where "
        "the risk of accepting a bad product is highest. The next theta understates it; add it to theta."
    ]
