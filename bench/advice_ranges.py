"""How often the rough ranges of `simcore next` hold the truth, among simulated tests that have them.

Run it as `python -m bench.advice_ranges`.
"""

import math

import numpy as np
from scipy.special import ndtri

from bench.cases.designs import GUESSES
from simcore.distributions.streams import stream
from simcore.response.advice.knowledge import Estimate, knowledge
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import simulate_tests

TRUTHS = ((0.0, 1.0), (1.7, 0.4), (-2.3, 2.5))
SHOTS = (10, 20, 50)
TESTS = 400


def _holds(estimate: Estimate, truth: float) -> bool:
    low = -math.inf if estimate.low is None else estimate.low
    return low <= truth <= (math.inf if estimate.high is None else estimate.high)


def worst_coverage(design: Design, shots: int) -> float:
    """The least share, over the median, sigma and any target, of the tests under all the true curves."""
    held = []
    for place, (mu, sigma) in enumerate(TRUTHS):
        truths = mu, sigma, mu + sigma * ndtri(GUESSES["probability"])
        for x, failed in zip(
            *simulate_tests(design, shots, "probit", mu, sigma, stream(1, place), TESTS), strict=True
        ):
            known = knowledge(design, "probit", x, failed)
            pairs = zip((known.median, known.sigma, known.target), truths, strict=True)
            if own := [_holds(estimate, truth) for estimate, truth in pairs if estimate]:
                held.append(own)
    return float(np.mean(held, axis=0).min())


if __name__ == "__main__":
    print("| Design |", " | ".join(f"{shots} shots" for shots in SHOTS), "|")
    for name in DESIGNS:
        shares = (worst_coverage(Design.checked(name, **GUESSES), shots) for shots in SHOTS)
        print(f"| `{name}` |", " | ".join(f"{share:.1%}" for share in shares), "|", flush=True)
