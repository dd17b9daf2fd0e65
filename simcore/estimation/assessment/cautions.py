"""Warnings about the method behind a finding."""

from simcore.distributions.doubts import doubt_about_prior
from simcore.distributions.prior import AnyPrior, Mixture
from simcore.estimation.assessment.process import Process, interval_bound
from simcore.estimation.assessment.results import Finding
from simcore.rounding import rounded_up
from simcore.rules.acceptance import limits_at
from simcore.rules.definitions import Classical
from simcore.rules.real_risk import missed_level

_CHECK_IT = "Check that it describes this product before relying on it."


def interval_warnings(process: Process, found: Finding) -> list[str]:
    """The level is checked at these tests, and then at the further tests that the finding advises."""
    n, m, warnings = process.n, process.m, []
    if process.theta_crit is not None:
        rule = Classical(theta_crit=process.theta_crit, level=process.level, interval=found.method)
        warnings = missed_level(rule, n, limits_at(rule, n)[0], m)
        if found.more_tests and not warnings:
            warnings = missed_level(rule, n + found.more_tests, m, m)
    elif found.upper_bound_high < interval_bound("clopper-pearson", n, m, process.level, True):
        warnings = [
            f"The {found.method} bound is approximate, and here it claims more than the exact one. "
            f"For a claim that is sure to hold its level of {100 * process.level:.12g}%, use clopper-pearson."
        ]
    if found.method == "wald":
        warnings.append(
            "The Wald bound does not hold its level, and is 0 if no test fails. Prefer clopper-pearson."
        )
    return warnings


def prior_warnings(prior: AnyPrior, found: Finding, theta_crit: float | None, n: int, m: int) -> list[str]:
    warnings = doubt_about_prior(prior, theta_crit, found.method)
    opening = f"The prior {found.method} conflicts with the data"
    if isinstance(prior, Mixture):
        unexpected = f"{opening}: it rests on components that did not expect this result. {_CHECK_IT}"
        return warnings + [unexpected] * bool(found.conflict)
    if found.conflict:
        side = "many" if m > n * prior.mean_high else "few"
        tail = rounded_up(max(found.conflict_p or 0, 1e-300))
        warnings.append(
            f"{opening}: it gave this {side} failures a chance of at most {tail:.4g}. {_CHECK_IT}"
        )
    is_relied_on = found.decision == "accept" or (theta_crit is None and found.upper_bound_high == 0)
    if prior.mean_high * prior.strength_high == 0 and m == 0 and is_relied_on:
        warnings.append(
            f"The prior {found.method} gives failure no weight at all, so it accepts whenever no test fails. "
            "Give it a mean and a strength above 0."
        )
    return warnings
