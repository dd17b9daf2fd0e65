"""Exact binomial bounds, which need no curve: only that failure grows no rarer towards the risky end.

At a tested stress they are Clopper and Pearson's. Where nothing failed, the tests at riskier stresses count too,
up to the first stress with a failure: r of them all survive with a chance of at most (1 - p)^r. Lower bounds
are the mirror image. A limit on the stress at a probability steps inwards from an end of the tested range, and
stops before the first bound that does not support it. It is wrong only if one bound, fixed by the truth, is.
"""

import math

import numpy as np
from scipy import special

from simcore.arrays import Floats, Ints
from simcore.response.model import Model
from simcore.response.samples import Sample


def _with_clean_run(tests: Ints, events: Ints) -> Ints:
    """Each level's tests; where it has no event, also those of the next levels that have none."""
    before = np.concatenate([[0], tests.cumsum()])
    stops = np.append(np.flatnonzero(events), tests.size)
    return np.where(events, tests, before[stops[np.searchsorted(stops, np.arange(tests.size))]] - before[:-1])


class ExactBounds:
    """Each is one-sided, at the confidence of one end of the model's intervals.

    Data that run against the model's direction are bounded at each tested stress alone.
    """

    def __init__(self, sample: Sample, model: Model, verdict: str) -> None:
        self.model, self.is_ordered, tail = model, verdict != "reversed", (1 - model.level) / 2
        order = slice(None, None, int(model.sign))
        # Mirrored if the curve falls, so that risk rises along it.
        self.risk, tests, failures = (
            model.sign * sample.stress[order],
            sample.tests[order],
            sample.failures[order],
        )
        survivals = tests - failures
        most_survivals, most_failures = survivals, failures
        if self.is_ordered:
            most_survivals = _with_clean_run(tests, failures) - failures
            most_failures = _with_clean_run(tests[::-1], survivals[::-1])[::-1] - survivals
        self.low = np.where(failures, special.betaincinv(most_failures.clip(1), survivals + 1, tail), 0.0)
        self.high = np.where(survivals, special.betainccinv(failures + 1, most_survivals.clip(1), tail), 1.0)

    def on_probability(self, stress: Floats) -> tuple[Floats, Floats]:
        """An untested stress takes the bounds of its neighbours, unless those contradict each other."""
        risk = self.model.sign * stress
        above, below = np.searchsorted(self.risk, risk), np.searchsorted(self.risk, risk, "right") - 1
        low, high = np.append(self.low, 0.0)[below], np.append(self.high, 1.0)[above]
        holds = (above == below) | (self.is_ordered & (low <= high))
        return np.where(holds, low, 0.0), np.where(holds, high, 1.0)

    def on_stress(self, probability: float) -> tuple[float, float]:
        """Tested stresses, or unbounded as a likelihood-ratio limit would be."""
        safe = self.risk[np.logical_and.accumulate(self.high <= probability) & self.is_ordered]
        risky = self.risk[::-1][np.logical_and.accumulate(self.low[::-1] >= probability) & self.is_ordered]
        low, high = sorted(
            self.model.sign * end for end in (safe.max(initial=-math.inf), risky.min(initial=math.inf))
        )
        return float(max(low, self.model.least_stress)), float(high)
