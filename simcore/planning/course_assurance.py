"""What a design prior says of a plan with several looks.

A run ends at one of few pairs of tests n and failures x. Of the orderings that lead to that pair, a share has not
stopped earlier, and that share does not depend on theta. So under Beta(a, b) the end has the share times its
beta-binomial probability, and the posterior there is the usual one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from simcore.arrays import Floats
from simcore.distributions.prior import AnyPrior
from simcore.planning.assurance import lowest_assurance, worst_risks
from simcore.planning.course import Course


@dataclass(frozen=True, eq=False)
class _Ends:
    failures: Floats
    passes: Floats
    share: Floats

    def chances(self, a: float, b: float) -> Floats:
        x, y = self.failures, self.passes
        if a == 0 or b == 0:
            return np.asarray(self.share * ((x if a == 0 else y) == 0))

        def log_weights(shape: float, counts: Floats) -> Floats:
            """Of shape (shape + 1) ... (shape + count - 1) / count!, which keeps its digits for a strong prior."""
            steps = np.arange(counts.max(initial=0))
            return np.asarray(
                np.append(0, np.cumsum(np.log((shape + steps) / (steps + 1))))[counts.astype(int)]
            )

        return np.asarray(
            self.share * np.exp(log_weights(a, x) + log_weights(b, y) - log_weights(a + b, x + y))
        )

    def beyond(self, a: float, b: float, theta: float, *, is_above: bool) -> tuple[float, float]:
        """The chance of one of these ends with the product on that side of theta, and of one of them at all."""
        chances = self.chances(a, b)
        tail = special.betaincc if is_above else special.betainc
        side = (
            float((a > 0) == is_above)
            if a == 0 or b == 0
            else tail(a + self.failures, b + self.passes, theta)
        )
        return float((chances * side).sum()), float(chances.sum())


def _ends(course: Course) -> tuple[_Ends, _Ends]:
    """Those that accept, and those that reject."""
    found: tuple[list[Floats], list[Floats]] = [], []
    share, fewest, done = np.ones(1), 0, 0
    for look, accept, reject in np.column_stack(
        [course.looks, course.accept_max, course.reject_min]
    ).tolist():
        for n in range(done + 1, look + 1):
            x = fewest + np.arange(len(share) + 1)
            share = np.trim_zeros((np.append(share, 0) * (n - x) + np.append(0, share) * x) / n, "b")
        x = fewest + np.arange(len(share))
        for ends, stops in zip(found, (x <= accept, x >= reject), strict=True):
            ends.append(np.array([x[stops], look - x[stops], share[stops]]))
        share, fewest, done = share[(accept < x) & (x < reject)], max(fewest, accept + 1), look
    accepting, rejecting = (_Ends(*np.hstack(ends)) for ends in found)
    return accepting, rejecting


def under_design_prior(course: Course, prior: AnyPrior, good: float, bad: float) -> dict[str, float | None]:
    """As the fields of a `Plan`."""
    accepting, rejecting = _ends(course)
    producer, consumer = worst_risks(
        prior,
        lambda a, b: rejecting.beyond(a, b, good, is_above=False),
        lambda a, b: accepting.beyond(a, b, bad, is_above=True),
        is_telling=True,
    )
    return {
        "assurance": lowest_assurance(prior, lambda a, b: min(1.0, float(accepting.chances(a, b).sum()))),
        "posterior_producer_risk": producer,
        "posterior_consumer_risk": consumer,
    }
