"""Testing each unit for L lives, when its life is Weibull with a known shape s.

A reliability of R over one life is R^(L^s) over L. So each question is the usual one about the failure probability in
the test, and `factor` below is L^s.
"""

import math

from simcore.errors import InputError
from simcore.limits import check_positive
from simcore.rules.arguments import Mistakes

_LARGEST_LOG_FACTOR = 100.0


def life_factor(lifetimes: float | None, weibull_shape: float | None) -> float:
    if lifetimes is None and weibull_shape is None:
        return 1.0
    if weibull_shape is None:
        raise InputError("what a longer test shows depends on how fast units wear out; add weibull_shape")
    if lifetimes is None:
        raise InputError("weibull_shape needs the lives for which each unit is tested; set lifetimes")
    mistakes = Mistakes()
    lives = mistakes.check(check_positive, "lifetimes", lifetimes)
    shape = mistakes.check(check_positive, "weibull_shape", weibull_shape)
    mistakes.raise_any()
    if abs(shape * math.log(lives)) > _LARGEST_LOG_FACTOR:
        raise InputError(
            f"{lives:.12g} lives at a weibull_shape of {shape:.12g} is beyond any real test; "
            "lifetimes is the length of the test divided by the required life"
        )
    return float(lives**shape)


def theta_in_test(theta: float, factor: float) -> float:
    return theta if factor == 1 or theta in (0, 1) else -math.expm1(factor * math.log1p(-theta))


def theta_in_service(theta: float, factor: float) -> float:
    return theta if factor == 1 or theta in (0, 1) else -math.expm1(math.log1p(-theta) / factor)


def tested_limit(theta: float, factor: float) -> float:
    """`theta_in_test` of a requirement or a risk point, which a test must be able to tell from certain failure."""
    tested = theta_in_test(theta, factor)
    if factor != 1 and not 0 < tested < 1 - 1e-9:
        raise InputError(
            f"a product that fails {theta:.12g} of the time in one life would all but "
            f"{'surely' if tested else 'never'} fail a test of this length; check weibull_shape, "
            "and set lifetimes to the length of the test divided by the required life"
        )
    return tested


def worse_shapes(lifetimes: float, shape: float) -> tuple[float, ...]:
    """Shapes at which the test would show less: lower ones, or higher ones for a test shorter than one life."""
    if lifetimes == 1:
        return ()
    if lifetimes < 1:
        return 1.25 * shape, 1.5 * shape
    # A shape of 1 is no wear at all.
    return ((shape + 1) / 2, 1.0) if shape >= 1.5 else (0.75 * shape, 0.5 * shape)
