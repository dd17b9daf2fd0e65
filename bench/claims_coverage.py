"""How often a 95% claim on the 0.001 and 0.999 points holds, by design, number of shots and true curve.

    python -m bench.claims_coverage [DESIGN ...] [--link L] [--tests N] [--confidence C] [--probabilities P ...]

Each test is judged by the critical value that a user with its data and the same seed would get.
"""

import argparse

import numpy as np

from simcore.distributions.streams import stream
from simcore.response.claims.calibration import Calibration, Targets
from simcore.response.claims.experiments import Adaptive, Fixed
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import draw_scores, run_tests
from simcore.response.fit.links import LINKS

GUESSES = {"low": -4, "high": 4, "sigma_guess": 1, "step": 1, "probability": 0.999}
LEVELS = np.linspace(-2, 2, 5)
# mu and sigma: near the guesses, three times as broad, four times as sharp, and beyond `high`.
# The calibration's sigmas are powers of 2 with dyadic exponents, so it simulates none of these.
TRUTHS = ((0.3, 1.1), (-1.3, 3.1), (0.6, 0.23), (4.7, 1.7))
SEED = 1
MEDIAN_OF = 1000


def simulated(name, shots, link, mu, sigma, tests):
    """The experiment, and the stresses and outcomes of that many tests."""
    state = stream(SEED, shots, *np.array([mu, sigma]).view(np.uint64))
    thresholds = mu + sigma * draw_scores(link, shots, state, tests)
    if name == "fixed":
        x = np.resize(LEVELS, shots)
        return Fixed(x, np.ones(shots, np.int64)), np.tile(x, (tests, 1)), x >= thresholds
    design = Design.checked(name, **GUESSES)
    return Adaptive(design, shots), *run_tests(design, thresholds)


def row(name, shots, options):
    targets = Targets.away_from_median(options.probabilities)
    runs = [simulated(name, shots, options.link, *truth, options.tests) for truth in TRUTHS]
    calibration = Calibration(runs[0][0], options.link, targets, options.confidence, SEED)
    cells, plain = [], []
    for (_, x, failed), truth in zip(runs, TRUTHS, strict=True):
        cells.append(", ".join(f"{share:.1%}" for share in calibration.holds(x, failed, *truth).mean(axis=0)))
        plain.append((calibration.roots(x, failed, *truth) <= calibration.plain).mean(axis=0))
    (_, x, failed), (mu, sigma) = runs[0], TRUTHS[0]
    reach = targets.side * (calibration.limits(x[:MEDIAN_OF], failed[:MEDIAN_OF]) - mu) / sigma
    medians = ", ".join(f"{one:.1f}" if one < np.inf else "none" for one in np.median(reach, axis=0))
    return [name, str(shots), *cells, f"{np.min(plain):.1%}", medians]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=["fixed", *DESIGNS])
    parser.add_argument("--shots", nargs="+", type=int, default=[20, 30, 50])
    parser.add_argument("--link", choices=LINKS, default="probit")
    parser.add_argument("--tests", type=int, default=2000)
    parser.add_argument("--confidence", type=float, default=0.95)
    parser.add_argument("--probabilities", nargs="+", type=float, default=[0.001, 0.999])
    options = parser.parse_args()
    truths = [f"mu {mu}, sigma {sigma}" for mu, sigma in TRUTHS]
    heads = ["Design", "Shots", *truths, "Plain limit, worst", "Median claim"]
    print("| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    for name in options.designs:
        for shots in options.shots:
            print("| " + " | ".join(row(name, shots, options)) + " |", flush=True)


if __name__ == "__main__":
    main()
