"""Plans and estimator risk as a skilled user of SciPy would compute them: vectorised over n, m and theta."""

import numpy as np
from scipy import special, stats

from simcore.arrays import Floats, Ints


def smallest_plan(good: float, bad: float, producer_risk: float, consumer_risk: float) -> tuple[int, int]:
    """For each c, the fewest tests that hold the consumer's risk are a negative binomial quantile."""
    most = 16
    while True:
        c = np.arange(most)
        n = stats.nbinom.isf(consumer_risk, c + 1, bad) + c + 1
        works = stats.binom.sf(c, n, good) <= producer_risk
        if works.any():
            return int(n[works.argmax()]), int(works.argmax())
        most *= 2


def coverage_and_expected_bound(
    shapes: list[tuple[float, float]], n: Ints, theta: Floats, level: float
) -> Floats:
    """Of shape (2, priors, n, theta). Each n's probabilities serve every prior."""
    out = np.empty((2, len(shapes), len(n), len(theta)))
    for row, tests in enumerate(n):
        m = np.arange(tests + 1)
        masses = stats.binom.pmf(m[:, None], tests, theta)
        for place, (a, b) in enumerate(shapes):
            bounds = special.betaincinv(a + m, b + tests - m, level)
            out[0, place, row] = (masses * (bounds[:, None] >= theta)).sum(axis=0)
            out[1, place, row] = bounds @ masses
    return out
