"""The links F, and the table from which kernels read log F(z) and log(1 - F(z)).

A survival at the score z is as likely as a failure at -z under the mirrored link, 1 - F(-z). Probit and logit
are their own mirrors, and cloglog and loglog are each other's. The table holds Hermite cubics, which are within
1e-10 of the logarithm (or 2e-10 of its size) and several times quicker than the functions behind it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from simcore.arrays import Floats
from simcore.jit import kernel

TABLE_START = -40.0
CELLS_PER_UNIT = 64.0
PROBIT, LOGIT, CLOGLOG, LOGLOG = range(4)


@dataclass(frozen=True)
class Link:
    """F is 0 or 1 beyond `reach`. From `saturation` up, log F and its mirror's are 0 within rounding."""

    code: int
    cdf: Callable[[Any], Floats]
    log_cdf: Callable[[Any], Floats]
    log_density: Callable[[Any], Floats]
    inverse: Callable[[Any], Floats]
    reach: float
    saturation: float
    mirror: str

    @property
    def is_symmetric(self) -> bool:
        return LINKS[self.mirror] is self

    @property
    def median(self) -> float:
        """The score at which half fail."""
        return float(self.inverse(0.5))

    def log_sf(self, z: Any) -> Floats:
        """log(1 - F(z))."""
        return LINKS[self.mirror].log_cdf(-z)

    def _cubics(self) -> Floats:
        z = np.arange(TABLE_START * CELLS_PER_UNIT, self.saturation * CELLS_PER_UNIT + 1) / CELLS_PER_UNIT
        value = self.log_cdf(z)
        # Far down, loglog's density and F agree to more digits than a float has.
        slope = -value if self.code == LOGLOG else np.exp(self.log_density(z) - value)
        chord, left, right = np.diff(value) * CELLS_PER_UNIT, slope[:-1], slope[1:]
        square = (3 * chord - 2 * left - right) * CELLS_PER_UNIT
        cube = (left + right - 2 * chord) * CELLS_PER_UNIT**2
        return np.column_stack([value[:-1], left, square, cube])

    @cached_property
    def table(self) -> Floats:
        """The cubics of log F, and after them those of the mirrored link if that is another."""
        return np.concatenate(
            [self._cubics(), *([] if self.is_symmetric else [LINKS[self.mirror]._cubics()])]
        )


def _exp(z: Any) -> Floats:
    """Capped where exp(-e^z) has long been 0, so that no sum of logarithms overflows."""
    values: Floats = np.exp(np.minimum(z, 300.0))
    return values


def _log_cloglog(z: Any) -> Floats:
    hazard = _exp(z)
    with np.errstate(divide="ignore"):
        return np.where(hazard < 1, z + np.log(special.exprel(-hazard)), np.log1p(-np.exp(-hazard)))


def _log_minus(value: Any) -> Floats:
    with np.errstate(divide="ignore"):
        values: Floats = np.log(-value)
    return values


LINKS = {
    "probit": Link(
        PROBIT,
        special.ndtr,
        special.log_ndtr,
        lambda z: -(z * z + np.log(2 * np.pi)) / 2,
        special.ndtri,
        reach=40.0,
        saturation=10.0,
        mirror="probit",
    ),
    "logit": Link(
        LOGIT,
        special.expit,
        special.log_expit,
        lambda z: special.log_expit(z) + special.log_expit(-z),
        special.logit,
        reach=750.0,
        saturation=50.0,
        mirror="logit",
    ),
    "cloglog": Link(
        CLOGLOG,
        lambda z: -np.expm1(-_exp(z)),
        _log_cloglog,
        lambda z: z - _exp(z),
        lambda p: _log_minus(special.xlog1py(1, -p)),
        reach=750.0,
        saturation=50.0,
        mirror="loglog",
    ),
    "loglog": Link(
        LOGLOG,
        lambda z: np.exp(-_exp(-z)),
        lambda z: -_exp(-z),
        lambda z: -z - _exp(-z),
        lambda p: -_log_minus(special.xlogy(1, p)),
        reach=750.0,
        saturation=50.0,
        mirror="cloglog",
    ),
}


@kernel
def chance(code: int, z: float) -> float:
    """F(z)."""
    if code == PROBIT:
        return math.erfc(-z / math.sqrt(2.0)) / 2
    if code == CLOGLOG:
        return -math.expm1(-math.exp(min(z, 700.0)))
    odds_against = math.exp(min(-z, 700.0))
    return 1 / (1 + odds_against) if code == LOGIT else math.exp(-odds_against)


@kernel
def score_at(code: int, failures: float, survivals: float) -> float:
    """The score at which failures and survivals have these odds; for probit, only roughly."""
    if code == CLOGLOG:
        return math.log(math.log1p(failures / survivals))
    if code == LOGLOG:
        return -math.log(math.log1p(survivals / failures))
    odds = math.log(failures / survivals)
    return odds / math.sqrt(2.5 + abs(odds) / 2) if code == PROBIT else odds
