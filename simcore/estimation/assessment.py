"""Judging one test result by classical, Bayesian and robust methods."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import Prior
from simcore.distributions.quantiles import NEAREST_ONE
from simcore.estimation.bounds import box_of, confidence_bound, mode_range, quantile_range
from simcore.estimation.conflict import conflict
from simcore.estimation.counts import Counts, counts_of
from simcore.estimation.stopping_plan import as_stopping_plan
from simcore.limits import TIE_TOLERANCE, check_probability
from simcore.notices import announce
from simcore.rounding import rounded_up
from simcore.rules.acceptance import decision, limits_at, tests_to_accept
from simcore.rules.arguments import (
    Asked,
    Intervals,
    Mistakes,
    Priors,
    as_asked,
    complement,
    methods,
    requirement,
)
from simcore.rules.definitions import INTERVALS, Bayes, Classical
from simcore.rules.posterior_extremes import mean_range, meets_range
from simcore.rules.real_risk import missed_level
from simcore.shown import Shown

DEMONSTRATED, NOT_DEMONSTRATED, SHOWN_TO_MISS = "demonstrated", "not-demonstrated", "shown-to-miss"


class _Default(float):
    """A default that can be told from the same number when it is given."""


DEFAULT_LEVEL = _Default(0.95)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One method's answer. All values are on the failure probability; what does not apply is None.

    `approach` is classical, bayesian or robust. `_low` and `_high` are the extremes over a set of priors, and
    otherwise equal. The estimate is the sample proportion or the posterior mean. The upper bound is one-sided
    and `two_sided` has equal tails, both at the level. `more_tests` is the number of further failure-free tests
    that would bring acceptance. `conflict_p` is the prior's probability of a result as far out as this one.

    `finding` is demonstrated, not-demonstrated, or shown-to-miss: the opposite claim holds at the same level.
    """

    method: str
    approach: str
    decision: str
    finding: str
    estimate_low: float | None
    estimate_high: float | None
    upper_bound_low: float
    upper_bound_high: float
    p_meets_low: float | None = None
    p_meets_high: float | None = None
    two_sided: tuple[float, float]
    median_low: float | None = None
    median_high: float | None = None
    mode_low: float | None = None
    mode_high: float | None = None
    more_tests: int | None
    conflict: bool | None = None
    conflict_p: float | None = None


@dataclass(frozen=True, repr=False)
class Assessment(Shown):
    """`results` judge all the tests together. `tests` leaves out the `no_tests`, which no group counts.

    With `by`, `groups` has an assessment for each label, which is its `group`, and `p_value` is that of Fisher's
    two-sided test that they share one failure probability.
    """

    tests: int
    failures: int
    theta_crit: float
    level: float
    results: tuple[Finding, ...]
    warnings: tuple[str, ...] = ()
    no_tests: int = 0
    group: str | None = None
    groups: tuple["Assessment", ...] = ()
    p_value: float | None = None
    _asked: Asked = field(default_factory=dict, compare=False)


def _more_tests(rule: Classical | Bayes, n: int, m: int) -> int | None:
    total = tests_to_accept(rule, m, least=n)
    return None if total is None else total - n


def _two_sided_levels(level: float) -> tuple[float, float]:
    tail = (1 - level) / 2
    return tail, min(1 - tail, 1 - 2.0**-53)


def _bound(rule: Classical, n: int, m: int, p: float, is_upper: bool) -> float:
    code = INTERVALS.index(rule.interval)
    return confidence_bound(code, float(n), float(m), p, NormalDist().inv_cdf(p), is_upper)


def _finding(verdict: str, is_missed: bool) -> str:
    return DEMONSTRATED if verdict == "accept" else SHOWN_TO_MISS if is_missed else NOT_DEMONSTRATED


def classical_finding(rule: Classical, n: int, m: int) -> str:
    """A lower bound that ties with the requirement shows no miss, since a product at the limit meets it."""
    lower = _bound(rule, n, m, min(complement(rule.level), NEAREST_ONE), False)
    return _finding(decision(rule, n, m), lower > rule.theta_crit * (1 + TIE_TOLERANCE))


def _classical(rule: Classical, n: int, m: int) -> Finding:
    upper, (below, above) = _bound(rule, n, m, rule.level, True), _two_sided_levels(rule.level)
    return Finding(
        method=rule.interval,
        approach="classical",
        decision=decision(rule, n, m),
        finding=classical_finding(rule, n, m),
        estimate_low=m / n if n else None,
        estimate_high=m / n if n else None,
        upper_bound_low=upper,
        upper_bound_high=upper,
        two_sided=(_bound(rule, n, m, below, False), _bound(rule, n, m, above, True)),
        more_tests=_more_tests(rule, n, m),
    )


def _bayesian(name: str, prior: Prior, rule: Bayes, n: int, m: int) -> Finding:
    box, data = box_of(prior), (float(n), float(m))
    below, above = _two_sided_levels(rule.level)
    verdict, met = decision(rule, n, m), meets_range(*box, *data, rule.theta_crit)
    ranges = {
        "estimate": mean_range(*box, *data),
        "upper_bound": quantile_range(box, *data, rule.level),
        "p_meets": met,
        "median": quantile_range(box, *data, 0.5),
        "mode": mode_range(prior, n, m),
    }
    ends = {
        f"{key}_{end}": pair[place]
        for key, pair in ranges.items()
        for place, end in enumerate(("low", "high"))
    }
    is_conflict, conflict_p = conflict(prior, n, m)
    return Finding(
        method=name,
        approach="bayesian" if prior.is_precise else "robust",
        decision=verdict,
        finding=_finding(verdict, met[1] < complement(rule.level) * (1 - TIE_TOLERANCE)),
        two_sided=(quantile_range(box, *data, below)[0], quantile_range(box, *data, above)[1]),
        more_tests=_more_tests(rule, n, m),
        conflict=is_conflict,
        conflict_p=conflict_p,
        **ends,  # type: ignore[arg-type]
    )


def _interval_warnings(rule: Classical, found: Finding, n: int, m: int) -> list[str]:
    """The level is checked at these tests, and then at the further tests that the finding advises."""
    warnings = missed_level(rule, n, limits_at(rule, n)[0], m)
    if found.more_tests and not warnings:
        warnings = missed_level(rule, n + found.more_tests, m, m)
    if rule.interval == "wald":
        warnings.append(
            "The Wald bound does not hold its level, and is 0 if no test fails. Prefer clopper-pearson."
        )
    return warnings


def _prior_warnings(prior: Prior, found: Finding, theta_crit: float, n: int, m: int) -> list[str]:
    warnings = doubt_about_prior(prior, theta_crit, found.method)
    if found.conflict:
        side = "many" if m > n * prior.mean_high else "few"
        tail = rounded_up(max(found.conflict_p or 0, 1e-300))
        warnings.append(
            f"The prior {found.method} conflicts with the data: it gave this {side} failures a chance of "
            f"at most {tail:.4g}. Check that it describes this product before relying on it."
        )
    if prior.mean_high * prior.strength_high == 0 and m == 0 and found.decision == "accept":
        warnings.append(
            f"The prior {found.method} gives failure no weight at all, so it accepts whenever no test fails. "
            "Give it a mean and a strength above 0."
        )
    return warnings


def _judged(n: int, m: int, limit: float, asked: Asked) -> Assessment:
    shared = {"theta_crit": limit, "level": asked["level"], "reject_level": asked.get("reject_level")}
    results, warnings = [], []
    for name in asked["interval"]:
        classical = Classical(**shared, interval=name)
        results.append(_classical(classical, n, m))
        warnings += _interval_warnings(classical, results[-1], n, m)
    for name, prior in asked["prior"].items():
        results.append(_bayesian(name, prior, Bayes(**shared, prior=prior), n, m))
        warnings += _prior_warnings(prior, results[-1], limit, n, m)
    return Assessment(n, m, limit, asked["level"], tuple(results), tuple(warnings), _asked=asked)


def beside_plan(arguments: Mapping[str, object]) -> list[str]:
    return [
        f"the plan states the requirement and judges the tests as one run; leave out {name}"
        for name, value in arguments.items()
        if value is not None
    ]


def _by_plan(plan: object, counts: Counts, level: float | None) -> Assessment:
    # Imported here, since it builds on this module and loads the sequential kernels.
    from simcore.estimation.by_plan import assess_by_plan

    judged = assess_by_plan(as_stopping_plan(plan), counts.rows, level, counts.warnings)
    announce(judged.warnings)
    return replace(judged, no_tests=counts.no_tests)


def assess(
    *,
    tests: int | Iterable[int] | None = None,
    failures: int | Iterable[Any] | None = None,
    data: Iterable[Any] | None = None,
    by: Iterable[Any] | None = None,
    failure_value: object = None,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = DEFAULT_LEVEL,
    reject_level: float | None = None,
    interval: Intervals | None = None,
    prior: Priors | None = None,
    plan: object = None,
) -> Assessment:
    """Judge a test result against a requirement, by each `interval` and then each `prior`.

    With neither, the methods are clopper-pearson, uniform and vacuous. Decisions are those of the `Classical` and
    `Bayes` rules. A column is a list, an array or a pandas column.

    Args:
        tests: The number of tests that passed or failed, or a column of such counts.
        failures: The failures among them, as a number or a column of counts. With no `tests`, the same as `data`.
        data: A column with the outcome of each test, in the words of a data file: "pass" and "fail", say, or 1 and
            True for a failure. No-tests and missing values are set aside.
        by: A column of labels. Each label's tests are then also judged on their own, in the result's `groups`.
        failure_value: The outcome that is a failure, such as "no-go" or 0, where the words do not say.
        theta_crit: The requirement, as the highest acceptable failure probability.
        reliability: The requirement as a reliability, in place of `theta_crit`.
        level: The one-sided confidence, or posterior probability; 0.95 by default, or with `plan` the plan's own
            confidence, which is 1 less its consumer's risk.
        reject_level: Reject only below this level, and between the two levels decide nothing.
        interval: One or several of "clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys" and "mid-p".
        prior: One or several priors, each a `Prior` or a built-in one's name; or a mapping from names to priors.
        plan: The plan that the tests followed: a result of `plan`, or the path of a sequential study with one policy.
            It gives the requirement, and columns must be in test order. The one result is "stage-wise": the plan's
            decision, which is "no-decision" while testing must go on, and after a stop the unbiased estimate and
            the bounds that hold after stopping. A result that the plan cannot reach is refused.

    >>> [found.finding for found in assess(tests=100, failures=1, theta_crit=0.05).results]
    ['demonstrated', 'demonstrated', 'not-demonstrated']
    >>> judged = assess(data=["pass", "fail", "no-test", "pass"], by=["A", "B", "B", "A"], reliability=0.9)
    >>> [(one.group, one.tests, one.failures) for one in judged.groups]
    [('A', 2, 0), ('B', 1, 1)]
    >>> (found,) = assess(plan="second-chance", tests=77, failures=1, level=0.9).results
    >>> found.decision, found.finding, round(found.upper_bound_high, 4)
    ('accept', 'not-demonstrated', 0.0572)
    """
    mistakes = Mistakes()
    counts = mistakes.check(counts_of, tests, failures, data, by, failure_value)
    if plan is not None:
        unused = {"theta_crit": theta_crit, "reliability": reliability, "reject_level": reject_level}
        mistakes.found += beside_plan({**unused, "interval": interval, "prior": prior, "by": by})
        mistakes.raise_any()
        return _by_plan(plan, counts, None if level is DEFAULT_LEVEL else level)
    limit = mistakes.check(requirement, theta_crit, reliability)
    level = mistakes.check(check_probability, "level", level)
    if reject_level is not None:
        reject_level = mistakes.check(check_probability, "reject_level", reject_level)
    chosen = mistakes.check(methods, interval, prior)
    mistakes.raise_any()

    levels = {"reliability": reliability, "level": level, "reject_level": reject_level}
    asked = as_asked({**levels, "interval": chosen[0], "prior": chosen[1]})
    pooled = _judged(counts.tests, counts.failures, limit, asked)
    groups = tuple(replace(_judged(*pair, limit, asked), group=name) for name, pair in counts.groups.items())
    warnings = (
        *doubt_about_requirement(limit, as_reliability=reliability is not None),
        *counts.warnings,
        *pooled.warnings,
        *(
            f"Group {one.group}: {text}"
            for one in groups
            for text in one.warnings
            if text not in pooled.warnings
        ),
    )
    announce(warnings)
    return replace(pooled, warnings=warnings, no_tests=counts.no_tests, groups=groups, p_value=counts.p_value)
