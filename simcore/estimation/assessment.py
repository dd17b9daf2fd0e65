"""Judging one test result by classical, Bayesian and robust methods."""

from dataclasses import dataclass
from statistics import NormalDist

from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import Prior
from simcore.estimation.bounds import box_of, confidence_bound, mode_range, quantile_range
from simcore.estimation.conflict import conflict
from simcore.limits import check_probability
from simcore.notices import announce
from simcore.rounding import rounded_up
from simcore.rules.acceptance import decision, limits_at, tests_to_accept
from simcore.rules.arguments import Intervals, Mistakes, Priors, methods, outcome, requirement
from simcore.rules.definitions import INTERVALS, Bayes, Classical
from simcore.rules.posterior_extremes import mean_range, meets_range
from simcore.rules.real_risk import missed_level


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One method's answer. All values are on the failure probability; what does not apply is None.

    `approach` is classical, bayesian or robust. `_low` and `_high` are the extremes over a set of priors, and
    otherwise equal. The estimate is the sample proportion or the posterior mean. The upper bound is one-sided
    and `two_sided` has equal tails, both at the level. `more_tests` is the number of further failure-free tests
    that would bring acceptance. `conflict_p` is the prior's probability of a result as far out as this one.
    """

    method: str
    approach: str
    decision: str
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


@dataclass(frozen=True)
class Assessment:
    tests: int
    failures: int
    theta_crit: float
    level: float
    results: tuple[Finding, ...]
    warnings: tuple[str, ...] = ()


def _more_tests(rule: Classical | Bayes, n: int, m: int) -> int | None:
    total = tests_to_accept(rule, m, least=n)
    return None if total is None else total - n


def _two_sided_levels(level: float) -> tuple[float, float]:
    tail = (1 - level) / 2
    return tail, min(1 - tail, 1 - 2.0**-53)


def _classical(rule: Classical, n: int, m: int) -> Finding:
    def bound(p: float, is_upper: bool) -> float:
        code = INTERVALS.index(rule.interval)
        return confidence_bound(code, float(n), float(m), p, NormalDist().inv_cdf(p), is_upper)

    upper, (below, above) = bound(rule.level, True), _two_sided_levels(rule.level)
    return Finding(
        method=rule.interval,
        approach="classical",
        decision=decision(rule, n, m),
        estimate_low=m / n if n else None,
        estimate_high=m / n if n else None,
        upper_bound_low=upper,
        upper_bound_high=upper,
        two_sided=(bound(below, False), bound(above, True)),
        more_tests=_more_tests(rule, n, m),
    )


def _bayesian(name: str, prior: Prior, rule: Bayes, n: int, m: int) -> Finding:
    box, data = box_of(prior), (float(n), float(m))
    below, above = _two_sided_levels(rule.level)
    ranges = {
        "estimate": mean_range(*box, *data),
        "upper_bound": quantile_range(box, *data, rule.level),
        "p_meets": meets_range(*box, *data, rule.theta_crit),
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
        decision=decision(rule, n, m),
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


def assess(
    *,
    tests: int,
    failures: int,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = 0.95,
    reject_level: float | None = None,
    interval: Intervals | None = None,
    prior: Priors | None = None,
) -> Assessment:
    """Judge `failures` in `tests` against a requirement, by each `interval` and then each `prior`.

    Either may be one or several, and priors may be a mapping from names. With neither, the methods are
    clopper-pearson, uniform and vacuous. Decisions are those of the `Classical` and `Bayes` rules.

    >>> [found.decision for found in assess(tests=100, failures=1, theta_crit=0.05).results]
    ['accept', 'accept', 'no-decision']
    """
    mistakes = Mistakes()
    counts = mistakes.check(outcome, tests, failures)
    limit = mistakes.check(requirement, theta_crit, reliability)
    level = mistakes.check(check_probability, "level", level)
    if reject_level is not None:
        reject_level = mistakes.check(check_probability, "reject_level", reject_level)
    chosen = mistakes.check(methods, interval, prior)
    mistakes.raise_any()

    results, warnings = [], doubt_about_requirement(limit)
    for name in chosen[0]:
        classical = Classical(theta_crit=limit, level=level, reject_level=reject_level, interval=name)
        results.append(_classical(classical, *counts))
        warnings += _interval_warnings(classical, results[-1], *counts)
    for name, box in chosen[1].items():
        rule = Bayes(theta_crit=limit, level=level, reject_level=reject_level, prior=box)
        results.append(_bayesian(name, box, rule, *counts))
        warnings += _prior_warnings(box, results[-1], limit, *counts)
    announce(warnings)
    return Assessment(*counts, limit, level, tuple(results), tuple(warnings))
