"""Whether giving evidence less weight has made acceptance easier, and a prior for which it cannot.

A weight discounts failures as well as successes, and a first shape far below 1 piles the prior up at theta = 0.

Beta(a, b) is at least as cautious as Beta(a', b'), after any result and for any requirement, if a >= a' and
b <= b'. Take t as the highest mean over a range of weights. The priors of mean t, with strengths from the least
b/(1 - t) to the greatest a/t, hold such a member for every weight in the range. Without a base prior they are
exactly the priors at those weights.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from simcore.distributions.beta import beta_tails
from simcore.distributions.beta_binomial import shapes
from simcore.distributions.prior import Prior, prior_text
from simcore.distributions.strength import highest_over_strength
from simcore.estimation.bounds import box_of
from simcore.estimation.priors.steps import Evidence
from simcore.limits import MAX_STRENGTH, MAX_TESTS, TIE_TOLERANCE
from simcore.rounding import rounded_down
from simcore.rules.acceptance import limits_at, tests_to_accept
from simcore.rules.definitions import Bayes
from simcore.rules.posterior_extremes import meets_range
from simcore.rules.real_risk import result_words

Shapes = tuple[float, float]

_FAILURES_TRIED = (*range(21), 50, 100, 1000)


def _met(member: Shapes, n: int, m: int, theta_crit: float) -> float:
    return beta_tails(member[0] + m, member[1] + (n - m), theta_crit)[0]


def _falls_short(met: float, level: float) -> bool:
    return met < level * (1 - 2 * TIE_TOLERANCE)


def _accepts(n: int, m: int, theta_crit: float, level: float) -> str:
    return (
        f"It accepts a failure probability of at most {theta_crit:.12g} at {100 * level:.12g}% "
        f"on {result_words(m, n)}"
    )


def _refusal(rival: Shapes, name: str, n: int, m: int, theta_crit: float, level: float) -> str | None:
    """What `rival` makes of an accepted result, or None if it accepts that too."""
    if not _falls_short(met := _met(rival, n, m, theta_crit), level):
        return None
    rule = Bayes(theta_crit=theta_crit, level=level, prior=Prior(alpha=rival[0], beta=rival[1]))
    needed = tests_to_accept(rule, m)
    return (
        f"{_accepts(n, m, theta_crit, level)}, where {name} gives that a probability of {rounded_down(met, 3):.3g} "
        f"and needs {f'over {MAX_TESTS:,}' if needed is None else f'{needed:,}'} tests."
    )


def _telling_requirement(rival: Shapes) -> float:
    """One that the evidence counts against, for an example where the user gave none."""
    return float(f"{rival[0] / sum(rival) / 2:.1g}")


def _covering(members: Sequence[Shapes]) -> Prior:
    """The set of priors that accepts only what all of `members`, and all between them, accept."""
    mean = max(a / (a + b) for a, b in members)
    strongest = min(max(a for a, _ in members) / mean, MAX_STRENGTH)
    weakest = min(b for _, b in members) / (1 - mean)
    return Prior(mean=mean, strength_low=min(weakest, strongest), strength_high=strongest)


def _covers(prior: Prior, member: Shapes) -> bool:
    (a, b), mean = member, prior.mean_high
    return max(a / mean, prior.strength_low) <= min(b / (1 - mean), prior.strength_high) * (1 + 1e-9)


@dataclass(frozen=True)
class Discounted:
    """A prior, or a set, that gives `evidence` as little as `weight`. `full` is the evidence undiminished."""

    prior: Prior
    evidence: Evidence
    weight: float
    full: Shapes

    @property
    def rivals(self) -> list[Shapes]:
        return [self.evidence.shapes(self.weight), self.evidence.shapes(1), self.full]

    def _least_met(self, n: int, m: int, theta_crit: float) -> float:
        """The lowest P(theta <= theta_crit) at any greater weight."""
        tests = min(self.evidence.tests, MAX_STRENGTH)

        def less_met(strength: float) -> float:
            return -_met(self.evidence.shapes(strength / tests), n, m, theta_crit)

        heavier = Prior(mean=0.5, strength_low=self.weight * tests, strength_high=tests)
        return -highest_over_strength(less_met, heavier)

    def _least_results(self, theta_crit: float, level: float) -> Iterator[tuple[int, int]]:
        """The fewest tests that this prior accepts, for each number of failures. Faster than by boundaries."""
        box = box_of(self.prior)

        def accepts(m: int, n: int) -> bool:
            return meets_range(*box, float(n), float(m), theta_crit)[0] >= level

        for m in _FAILURES_TRIED:
            if (n := bisect_left(range(MAX_TESTS + 1), True, lo=m, key=partial(accepts, m))) <= MAX_TESTS:
                yield n, m

    def _accepted(self, theta_crit: float, level: float, sizes: Sequence[int]) -> list[tuple[int, int]]:
        """The most failures that this prior accepts in each of `sizes`."""
        rule = Bayes(theta_crit=theta_crit, level=level, prior=self.prior)
        return [(n, m) for n in sizes if (m := limits_at(rule, n)[0]) >= 0]

    def _example(self, theta_crit: float, level: float, sizes: Sequence[int]) -> str | None:
        """A result that this prior accepts and a greater weight does not, in one of `sizes` if possible."""
        for n, m in chain(self._accepted(theta_crit, level, sizes), self._least_results(theta_crit, level)):
            if text := _refusal(self.full, "the evidence at full weight", n, m, theta_crit, level):
                return text
            if _falls_short(met := self._least_met(n, m, theta_crit), level):
                return (
                    f"{_accepts(n, m, theta_crit, level)}, where a greater weight gives that a probability of "
                    f"only {rounded_down(met, 3):.3g}."
                )
        return None

    def example_against(
        self, record: Shapes, theta_crit: float, level: float, sizes: Sequence[int]
    ) -> str | None:
        """A result that this prior accepts and the `record` does not; the shortest test if possible."""
        results = chain(self._least_results(theta_crit, level), self._accepted(theta_crit, level, sizes))
        refusals = (_refusal(record, "the record", n, m, theta_crit, level) for n, m in results)
        return next(filter(None, refusals), None)

    def easing(self, theta_crit: float | None, level: float, sizes: Sequence[int]) -> str | None:
        """How acceptance has become easier, or None if it has not. With no `theta_crit`, for any requirement."""
        if all(_covers(self.prior, rival) for rival in self.rivals):
            return None
        mean = self.full[0] / sum(self.full)
        example = self._example(theta_crit or _telling_requirement(self.full), level, sizes)
        if example or (theta_crit is not None and theta_crit >= mean):
            return example
        return f"The evidence counts against any failure probability below {mean:.4g}, and this discounts it."


def safeguard(
    offered: Mapping[str, Discounted], theta_crit: float | None, level: float, sizes: Sequence[int]
) -> tuple[Prior | None, list[str]]:
    """One safe prior in place of those `offered`, if any of them needs it, and a warning for each that does."""
    easings = {name: text for name, one in offered.items() if (text := one.easing(theta_crit, level, sizes))}
    if not easings:
        return None, []
    precise = [one.prior for one in offered.values() if one.prior.is_precise]  # their shapes may be rounded
    members = [shapes(prior.mean_high, prior.strength_high) for prior in precise]
    safe = _covering(members + [rival for one in offered.values() for rival in one.rivals])
    return safe, [
        f"{name} makes acceptance easier, because it discounts failures as well as successes. {text} "
        f"Use --prior {prior_text(safe)} in its place: that accepts only what every weight up to 1 would."
        for name, text in easings.items()
    ]


def opinion_warnings(
    offered: Collection[Discounted],
    record: Evidence,
    theta_crit: float | None,
    level: float,
    sizes: Sequence[int],
) -> list[str]:
    """A warning if a hopeful most likely value lets a result pass that the `record` would not."""
    rival = record.shapes(1)
    limit = theta_crit or _telling_requirement(rival)
    example = next(filter(None, (one.example_against(rival, limit, level, sizes) for one in offered)), None)
    if not example and theta_crit is not None and theta_crit >= rival[0] / sum(rival):
        return []
    removed = record.failures - next(iter(offered)).evidence.failures
    return [
        f"The most likely value sets aside {removed:,} of the {record.failures:,} earlier failures, so this prior "
        f"makes acceptance easier than the record does. {f'{example} ' if example else ''}Unless you know that their "
        f"cause is gone, use the record: --prior {prior_text(Prior(alpha=rival[0], beta=rival[1]))}"
    ]
