"""Carrying what a test of several lives shows back to one life."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from simcore.estimation.assessment.results import Assessment, AtShape, Finding
from simcore.rules.extended_life import life_factor, theta_in_service, theta_in_test, worse_shapes

Judged = TypeVar("Judged", bound=Assessment)


def _for_one_life(found: Finding, factor: float) -> Finding:
    """Of a classical method, whose estimate and bounds carry over through any rising function."""
    upper = theta_in_service(found.upper_bound_high, factor)
    estimate = None if found.estimate_high is None else theta_in_service(found.estimate_high, factor)
    below, above = (theta_in_service(end, factor) for end in found.two_sided)
    return replace(
        found,
        estimate_low=estimate,
        estimate_high=estimate,
        upper_bound_low=upper,
        upper_bound_high=upper,
        two_sided=(below, above),
    )


def factor_of(judged: Assessment) -> float:
    return life_factor(judged.lifetimes, judged.weibull_shape)


def for_one_life(
    tested: Judged,
    theta_crit: float | None,
    lifetimes: float,
    shape: float,
    judge: Callable[[float | None], Finding],
) -> Judged:
    """`tested` is on the failure probability in the test. `judge` gives its first result at another limit on that."""
    others = []
    for other in worse_shapes(lifetimes, shape):
        factor = lifetimes**other
        found = judge(None if theta_crit is None else theta_in_test(theta_crit, factor))
        upper = theta_in_service(found.upper_bound_high, factor)
        others.append(AtShape(other, upper, found.confidence, found.finding))
    return replace(
        tested,
        theta_crit=theta_crit,
        results=tuple(_for_one_life(found, life_factor(lifetimes, shape)) for found in tested.results),
        lifetimes=float(lifetimes),
        weibull_shape=float(shape),
        other_shapes=tuple(others),
    )
