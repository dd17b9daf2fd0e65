"""The links F, and the table from which kernels read log F(z).

Both links are symmetric, so a survival's log-probability is log F(-z). The table holds Hermite cubics,
which are within 1e-10 of log F and several times quicker than the functions behind it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from simcore.arrays import Floats

TABLE_START = -40.0
CELLS_PER_UNIT = 64.0


@dataclass(frozen=True)
class Link:
    """F(-reach) underflows to 0, and log F is 0 within rounding from `saturation` up."""

    cdf: Callable[[Any], Floats]
    log_cdf: Callable[[Any], Floats]
    log_density: Callable[[Any], Floats]
    inverse: Callable[[Any], Floats]
    reach: float
    saturation: float

    @cached_property
    def table(self) -> Floats:
        z = np.arange(TABLE_START * CELLS_PER_UNIT, self.saturation * CELLS_PER_UNIT + 1) / CELLS_PER_UNIT
        value = self.log_cdf(z)
        slope = np.exp(self.log_density(z) - value)
        chord, left, right = np.diff(value) * CELLS_PER_UNIT, slope[:-1], slope[1:]
        square = (3 * chord - 2 * left - right) * CELLS_PER_UNIT
        cube = (left + right - 2 * chord) * CELLS_PER_UNIT**2
        return np.column_stack([value[:-1], left, square, cube])


LINKS = {
    "probit": Link(
        special.ndtr, special.log_ndtr, lambda z: -(z * z + np.log(2 * np.pi)) / 2, special.ndtri, 40.0, 10.0
    ),
    "logit": Link(
        special.expit,
        special.log_expit,
        lambda z: special.log_expit(z) + special.log_expit(-z),
        special.logit,
        750.0,
        50.0,
    ),
}
