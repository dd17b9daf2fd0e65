"""The likelihood-ratio test that two groups share one curve.

The statistic is twice the sum of the groups' suprema less that of their pooled shots. Suprema exist for
every verdict, but the chi-square reference is sound only where both groups have a maximum. Data at one
stress determine one parameter, and other data two.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from simcore.response.fit.maximum import OVERLAP
from simcore.response.group import Group
from simcore.response.samples import pooled


def compare(first: Group, second: Group) -> dict[str, Any]:
    a, b = first.sample, second.sample
    shots: list[Any] = [
        np.concatenate(pair) for pair in ((a.stress, b.stress), (a.tests, b.tests), (a.failures, b.failures))
    ]
    both = Group(pooled("", *shots), first.model)
    statistic = max(2 * (first.fit.top + second.fit.top - both.fit.top), 0.0)
    freedom = min(first.t.size, 2) + min(second.t.size, 2) - min(both.t.size, 2)
    return {
        "group": a.label,
        "other_group": b.label,
        "statistic": statistic,
        "degrees_of_freedom": freedom,
        "p_value": float(special.chdtrc(freedom, statistic)) if freedom > 0 else math.nan,
        "both_fitted": first.fit.verdict == second.fit.verdict == OVERLAP,
    }
