"""A test that ends at a set total time T, of a product with a constant failure rate.

The failures are Poisson with mean T / MTBF, and P(at most c) is the upper tail of a gamma of shape c + 1 at that mean.
SciPy is imported on use, because the other questions start faster without it.
"""

import math

from simcore.limits import TIE_TOLERANCE
from simcore.rules.arguments import complement


def poisson_tails(failures: int, mean: float) -> tuple[float, float]:
    """P(X <= failures) and P(X > failures)."""
    from scipy.special import gammainc, gammaincc

    return float(gammaincc(failures + 1, mean)), float(gammainc(failures + 1, mean))


def mean_passing(failures: int, chance: float) -> float:
    """The mean at which P(X <= failures) is `chance`."""
    from scipy.special import gammainccinv

    return float(gammainccinv(failures + 1, chance))


def mean_failing(failures: int, chance: float) -> float:
    """The mean at which P(X > failures) is `chance`."""
    from scipy.special import gammaincinv

    return float(gammaincinv(failures + 1, chance))


def time_to_accept(mtbf: float, failures: int, level: float) -> float:
    return mtbf * mean_passing(failures, complement(level))


def mtbf_accepts(test_time: float, failures: int, mtbf: float, level: float) -> bool:
    return test_time >= time_to_accept(mtbf, failures, level) * (1 - TIE_TOLERANCE)


def mtbf_lower(test_time: float, failures: int, level: float) -> float:
    return test_time / mean_passing(failures, complement(level))


def mtbf_upper(test_time: float, failures: int, level: float) -> float:
    return test_time / mean_failing(failures - 1, complement(level)) if failures else math.inf
