"""What each policy protects and what it costs, over all n, from its boundaries alone."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Bools, Floats, Ints
from simcore.batch import columns
from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.cautions import Limits
from simcore.sweeps.cube_kernel import CubeKernel
from simcore.sweeps.fixed.work import FixedKernel

DEFAULT_PRODUCER_RISK = 0.2

_RISK_COLUMNS = {
    "first_n": columns.COUNT,
    "consumer_risk_max": columns.NUMBER,
    "consumer_risk_max_n": columns.COUNT,
    "n_needed": columns.COUNT,
    "consumer_risk_at_n_needed": columns.NUMBER,
    "n_stable": columns.COUNT,
}
RISKS_SCHEMA = columns.schema({"policy": columns.LABEL, **_RISK_COLUMNS}, nullable=list(_RISK_COLUMNS))


def chances_at(kernel: CubeKernel, limits: Limits, n: Ints, theta: ArrayLike) -> Floats:
    """Of shape (the kernel's columns, policies, n), with one theta for each policy. A theta of NaN gives NaN."""
    own = np.broadcast_to(np.asarray(theta, np.float64), len(limits.labels))
    if (own == own[0]).all():
        return kernel.chances(limits, n, np.arange(n.size), own[:1])[..., 0]
    values = np.full((len(kernel.columns), *limits.accept_max.shape), np.nan)
    for value in np.unique(own[~np.isnan(own)]):
        places = np.flatnonzero(own == value).tolist()
        values[:, places] = chances_at(kernel, limits.some(places), n, value)
    return values


def accepting_alone(limits: Limits, n: Ints, theta: ArrayLike, lot_size: int | None) -> Floats:
    """The chance of accepting at each look if it were the only one; 0 at a look that is never reached."""
    accept_max = np.where(np.arange(n.size) <= limits.last_looks()[:, None], limits.accept_max, -1)
    alone = limits._replace(accept_max=accept_max, reject_min=accept_max + 1)
    return np.asarray(chances_at(FixedKernel(lot_size), alone, n, theta)[0])


def worst(chance: Floats, n: Ints) -> tuple[Floats, Floats]:
    """Each policy's highest chance over n, and the first n that has it."""
    highest = chance.max(axis=1)
    return highest, _at_first(chance == highest[:, None], n)


def _at_first(holds: Bools, values: Ints | Floats) -> Floats:
    """For each policy, the value at the first n where something holds; NaN if there is none."""
    found = np.broadcast_to(values, holds.shape)[np.arange(len(holds)), holds.argmax(axis=1)]
    return np.where(holds.any(axis=1), found, np.nan)


def risks(
    limits: Limits, n: Ints, at_limit: Floats, at_good: Floats, producer_risk: float, *, sequential: bool
) -> dict[str, Floats]:
    """The numbers of `RISKS_SCHEMA`, from the chances of accepting at theta_crit and at theta_good."""
    can_accept = limits.accept_max >= 0
    if sequential:
        # A look that rejects even on no failures ends every test.
        can_accept &= np.logical_and.accumulate(limits.reject_min > 0, axis=1)
    passes = at_good >= (1 - producer_risk) * (1 - TIE_TOLERANCE)
    always_passes = np.logical_and.accumulate(passes[:, ::-1], axis=1)[:, ::-1]
    highest, highest_n = worst(at_limit, n)
    return {
        "first_n": _at_first(can_accept, n),
        "consumer_risk_max": highest,
        "consumer_risk_max_n": highest_n,
        "n_needed": _at_first(passes, n),
        "consumer_risk_at_n_needed": _at_first(passes, at_limit),
        "n_stable": _at_first(always_passes, n),
    }
