"""A plan's acceptance curve: at the thetas that were asked for, and under other Weibull shapes."""

from collections.abc import Iterable
from dataclasses import replace

from simcore.planning.fixed_search import pass_and_fail
from simcore.planning.given_tests import theta_with_risk
from simcore.planning.request import consumers_limit
from simcore.planning.result import OtherShape, Plan
from simcore.rules.extended_life import theta_in_service, theta_in_test, worse_shapes
from simcore.rules.finite_lot import units_reaching, units_within

_LANDMARKS = (0.01, 0.05, 0.1, 0.5)


def _passing_the_test(found: Plan, tested: list[float]) -> list[float]:
    if found.looks is not None:
        return list(found._compared[0].course.outcomes(tested)[0].tolist())
    n, c = found.n, found.max_failures
    return [float(pass_and_fail(c, n, theta, found._lot_size)[0]) for theta in tested]


def passing(found: Plan, thetas: Iterable[float], shape: float | None = None) -> list[float]:
    """P(accept) of products that fail this often in one life. `shape` replaces the one that was assumed."""
    factor = found._life_factor if shape is None else (found.lifetimes or 1.0) ** shape
    return _passing_the_test(found, [theta_in_test(theta, factor) for theta in thetas])


def _ruled_out(found: Plan, risk: float) -> float:
    """The failure probability in the test from which a product passes no more often than `risk`."""
    if found.looks is None:
        is_blind = found.max_failures >= found.n
        return 1.0 if is_blind else theta_with_risk(found.n, found.max_failures, risk, 0, is_bad=True)
    low, high = 0.0, 1.0
    while high - low > 1e-13 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if _passing_the_test(found, [middle])[0] > risk else (low, middle)
    return high


def with_other_shapes(found: Plan, lifetimes: float, shape: float) -> Plan:
    found = replace(found, lifetimes=lifetimes, weibull_shape=shape)
    tested = _ruled_out(found, consumers_limit(found._asked))
    rows = (
        OtherShape(
            other, 1 - passing(found, [found.theta_bad], other)[0], theta_in_service(tested, lifetimes**other)
        )
        for other in worse_shapes(lifetimes, shape)
    )
    return replace(found, other_shapes=tuple(rows))


def with_curve(found: Plan, thetas: list[float]) -> Plan:
    found, size = replace(found, theta=tuple(thetas)), found._lot_size
    if size:
        # Away from the limit, as the plan's own points are rounded.
        limit = found._stated_bad
        units = tuple((units_reaching if theta >= limit else units_within)(theta, size) for theta in thetas)
        found, thetas = replace(found, bad_units=units), [count / size for count in units]
    if found.looks is None:
        return replace(found, p_accept=tuple(passing(found, thetas)))
    accept, _, _, tests = found._compared[0].course.outcomes(found._in_test(thetas)).tolist()
    return replace(found, p_accept=tuple(accept), expected_tests=tuple(tests))


def landmarks(found: Plan) -> list[float]:
    """Where a fixed plan passes about 99, 95, 90, 50, 10, 5 and 1% of products."""
    n, c, size = found.n, found.max_failures, found._lot_size
    sides = [(risk, False) for risk in _LANDMARKS[:-1]] + [(risk, True) for risk in _LANDMARKS]
    thetas = (
        theta_in_service(theta_with_risk(n, c, risk, size, is_bad=is_bad), found._life_factor)
        for risk, is_bad in sides
    )
    return sorted({theta if size else float(f"{theta:.4g}") for theta in thetas})
