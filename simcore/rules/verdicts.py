"""Which decision is the right one."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Bools
from simcore.limits import TIE_TOLERANCE


def meets_requirement(theta: ArrayLike, theta_crit: ArrayLike) -> Bools:
    """Where this holds, accepting is correct; elsewhere rejecting is."""
    return np.asarray(np.asarray(theta) <= np.asarray(theta_crit) * (1 + TIE_TOLERANCE))
