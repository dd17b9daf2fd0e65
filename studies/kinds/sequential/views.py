"""A sequential study's views, and each policy's course through its looks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.binomial import binomial_tails
from simcore.sweeps.cautions import first_risky
from studies.kinds.decision.all_policies import all_limits
from studies.kinds.decision.views import curves
from studies.kinds.folder import ResultFolder, View
from studies.kinds.selection import shown_policies, study_axis

VIEWS: Mapping[str, View] = {"curves": curves}


@dataclass(frozen=True)
class Course:
    """One policy's looks, up to the first that always decides. `theta` is where its risk is judged."""

    label: str
    n: Ints
    accept_max: Ints
    reject_min: Ints
    theta: float | None

    def alone(self, looks: Ints) -> Floats:
        """The binomial chance of accepting at each of these looks, if it were the only one."""
        pairs = zip(self.accept_max[looks].tolist(), self.n[looks].tolist(), strict=True)
        return np.array([binomial_tails(m, n, self.theta or 0.0)[0] for m, n in pairs])


@lru_cache(maxsize=1)
def courses(results: ResultFolder) -> list[Course]:
    """Of the policies shown. Risk is judged at the study's first theta that is not below theta_crit."""
    n, theta = study_axis(results, "n"), study_axis(results, "theta")
    shown, found = {policy["policy"] for policy in shown_policies(results)}, []
    for limits, theta_crit in all_limits(results):
        ends, risky = limits.last_looks() + 1, first_risky(theta, theta_crit)
        for place, label in enumerate(limits.labels):
            if label in shown:
                used = slice(ends[place])
                accept_max, reject_min = (
                    limits.accept_max[place, used].copy(),
                    limits.reject_min[place, used].copy(),
                )
                judged_at = None if np.isnan(risky[place]) else float(risky[place])
                found.append(Course(label, n[used], accept_max, reject_min, judged_at))
    return found
