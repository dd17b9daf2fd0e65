"""Comparing two groups of pass/fail tests."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from simcore.distributions.conflict import conflict
from simcore.distributions.doubts import doubt_about_prior
from simcore.distributions.prior import AnyPrior, Prior
from simcore.errors import InputError
from simcore.estimation.assessment.results import DEMONSTRATED, NOT_DEMONSTRATED, SHOWN_TO_MISS
from simcore.estimation.comparison.bayesian import better_range
from simcore.estimation.comparison.classical import least_improvement, p_no_better
from simcore.estimation.comparison.groups import PLACES, Pair, pair_of
from simcore.limits import TIE_TOLERANCE, check_number, check_probability
from simcore.notices import announce
from simcore.rules.arguments import Mistakes, Priors, complement, named_priors
from simcore.shown import Shown

_DEFAULT_PRIORS = ("uniform", "vacuous")

PriorPair = tuple[AnyPrior, AnyPrior]


@dataclass(frozen=True)
class PriorFinding:
    """One prior's P(theta1 - theta2 > margin). `_low` and `_high` are the extremes over a set, and otherwise equal."""

    method: str
    approach: str
    finding: str
    p_better_low: float
    p_better_high: float


@dataclass(frozen=True, repr=False, kw_only=True)
class GroupComparison(Shown):
    """The result of `compare`. The improvement is theta1 - theta2, so it is above 0 if the second group is better.

    Attributes:
        groups: The labels of the first group and the second.
        tests, failures: A count for each.
        margin, level: As they were asked.
        finding: Whether the improvement is above the margin, with no prior: demonstrated, not-demonstrated, or
            shown-to-miss if it is shown to be below.
        p_value: That of Fisher's one-sided test that the second is no better, whatever the margin.
        p_value_at_margin: That of its being no better by more than the margin. It decides `finding`.
        improvement: The difference between the groups' shares of failures.
        improvement_low, improvement_high: Confidence bounds on the improvement, each one-sided at the level.
        results: For each prior, its `method`, `approach`, `finding`, `p_better_low` and `p_better_high`.
        no_tests: The rows that were set aside.
        warnings: Sentences, which the call also logs.
    """

    groups: tuple[str, str]
    tests: tuple[int, int]
    failures: tuple[int, int]
    margin: float
    level: float
    finding: str
    p_value: float
    p_value_at_margin: float
    improvement: float
    improvement_low: float
    improvement_high: float
    results: tuple[PriorFinding, ...]
    no_tests: int
    warnings: tuple[str, ...]
    _priors: Mapping[str, PriorPair] = field(compare=False)


def _margin(value: object) -> float:
    margin = check_number("`margin`", value)
    if not -1 < margin < 1:
        mend = f"; for {margin:g} percentage points write {margin / 100:.12g}" * (1 <= abs(margin) < 100)
        raise InputError(
            f"`margin` is a difference of failure probabilities, above -1 and below 1, not {margin:.12g}{mend}"
        )
    return margin + 0.0


def _level(value: object) -> float:
    level = check_probability("`level`", value)
    if level <= 0.5:
        raise InputError(
            f"`level` is the confidence wanted, so it must be above 0.5, not {level:.12g}; 0.95 is usual"
        )
    return level


def _prior_pairs(prior: Priors | None, second_prior: Priors | None) -> dict[str, PriorPair]:
    firsts, seconds = named_priors(prior), named_priors(second_prior)
    if not seconds:
        return {name: (one, one) for name, one in (firsts or named_priors(_DEFAULT_PRIORS)).items()}
    if not firsts:
        raise InputError("`second_prior` needs `prior`, which is then that of the first group")
    return {f"{a} then {b}": (one, other) for a, one in firsts.items() for b, other in seconds.items()}


def _finding(is_shown: bool, is_missed: bool) -> str:
    return DEMONSTRATED if is_shown else SHOWN_TO_MISS if is_missed else NOT_DEMONSTRATED


def _by_prior(name: str, priors: PriorPair, pair: Pair, margin: float, level: float) -> PriorFinding:
    low, high = better_range((priors[0], pair.first), (priors[1], pair.second), margin)
    finding = _finding(low >= level * (1 - TIE_TOLERANCE), high < complement(level) * (1 - TIE_TOLERANCE))
    approach = "bayesian" if all(prior.is_precise for prior in priors) else "robust"
    return PriorFinding(name, approach, finding, low, high)


def _prior_warnings(name: str, priors: PriorPair, pair: Pair) -> Iterator[str]:
    for place, prior, (n, m) in zip(PLACES, priors, (pair.first, pair.second), strict=True):
        yield from doubt_about_prior(prior, m / n, name)
        if conflict(prior, n, m)[0]:
            yield (
                f"The prior {name} conflicts with the {place} group's results, and pulls that group towards itself. "
                "Check that it describes the group before relying on it."
            )
        if isinstance(prior, Prior) and prior.mean_high * prior.strength_high == 0 and m == 0:
            yield (
                f"The prior {name} gives failure no weight at all, so it takes the {place} group to be perfect. "
                "Give it a mean and a strength above 0."
            )


def compare(
    *,
    failures: Iterable[Any] | None = None,
    tests: Iterable[int] | None = None,
    data: Iterable[Any] | None = None,
    by: Iterable[Any] | None = None,
    failure_value: object = None,
    first: object = None,
    second: object = None,
    margin: float = 0.0,
    level: float = 0.95,
    prior: Priors | None = None,
    second_prior: Priors | None = None,
) -> GroupComparison:
    """Is the second group better than the first: does it fail less often?

    Args:
        failures: The failures of the first group and of the second; or with `by`, a column of counts.
        tests: The tests of each, in the same way.
        data: In place of counts, a column with the outcome of each test, as `assess` takes it. It needs `by`.
        by: A column of labels. The group that appears first is the first, unless they are named.
        failure_value: The outcome that is a failure, where the words of `data` do not say.
        first, second: The labels of the groups to compare. Both are needed if there are more than two.
        margin: By how much the second's failure probability must be lower. Below 0, by how much it may be higher.
        level: The one-sided confidence, or posterior probability, that counts as shown.
        prior: One or several priors, as `assess` takes them, for each group on its own; by default uniform and vacuous.
        second_prior: A different prior for the second group, which leaves `prior` for the first.

    >>> found = compare(failures=[10, 3], tests=[100, 100], prior="uniform")
    >>> found.finding, round(found.p_value, 4), round(found.results[0].p_better_low, 3)
    ('demonstrated', 0.0409, 0.975)
    """
    mistakes = Mistakes()
    pair = mistakes.check(pair_of, tests, failures, data, by, failure_value, first, second)
    margin, level = mistakes.check(_margin, margin), mistakes.check(_level, level)
    priors = mistakes.check(_prior_pairs, prior, second_prior)
    mistakes.raise_any()

    (n1, m1), (n2, m2), risk = pair.first, pair.second, complement(level)
    p_value = p_no_better(pair.first, pair.second, margin)
    is_shown = p_value <= risk * (1 + TIE_TOLERANCE)
    is_missed = p_no_better(pair.second, pair.first, -margin) <= risk * (1 + TIE_TOLERANCE)
    low, high = (
        least_improvement(pair.first, pair.second, risk),
        -least_improvement(pair.second, pair.first, risk),
    )
    doubts = (text for name, both in priors.items() for text in _prior_warnings(name, both, pair))
    warnings = tuple(dict.fromkeys((*pair.warnings, *doubts)))
    announce(warnings)
    return GroupComparison(
        groups=pair.labels or PLACES,
        tests=(n1, n2),
        failures=(m1, m2),
        margin=margin,
        level=level,
        finding=_finding(is_shown, is_missed),
        p_value=p_no_better(pair.first, pair.second),
        p_value_at_margin=p_value,
        improvement=(m1 * n2 - m2 * n1) / (n1 * n2),
        # In a tie, a bound's last digits must not contradict the finding.
        improvement_low=max(low, margin) if is_shown else min(low, margin),
        improvement_high=min(high, margin) if is_missed else max(high, margin),
        results=tuple(_by_prior(name, both, pair, margin, level) for name, both in priors.items()),
        no_tests=pair.no_tests,
        warnings=warnings,
        _priors=priors,
    )
