"""Calibrated claims: their limits against the oracle, and a slice of the table of their coverage."""

from functools import partial

import numpy as np
from scipy import stats

from simcore.distributions.streams import stream
from simcore.response.claims.calibration import Calibration, Targets
from simcore.response.claims.experiments import Adaptive, Fixed
from simcore.response.claims.limit import claims
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import draw_scores, run_tests
from simcore.response.fit.links import LINKS
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split
from tests.oracles import claims as oracle
from tests.soak.checks.response import Scaled
from tests.soak.harness import check, log_uniform
from tests.soak.stress_tests import draw_test, with_fewer_rows

TESTS = 2000


@check(partial(draw_test, most=60), cases=80, quick=3, simpler=with_fewer_rows)
def limits_lie_where_the_root_is_critical(**case):
    model = Model(case["link"], case["transform"], case["direction"])
    (sample,), _ = split(model, case["stress"], case["failures"], case["tests"])
    found = claims(Group(sample, model), None, np.array(case["probabilities"]), case["level"], 1)
    scaled = Scaled(case)
    for p, stress, side, critical in zip(
        *(found[name] for name in ("probability", "stress", "side", "critical")), strict=True
    ):
        side, limit = scaled.sign * (1 if side == "above" else -1), scaled.of_stress(stress)
        assert side * (p - 0.5) >= 0 and critical >= stats.norm.ppf(case["level"])
        # Under a logarithm, a finite limit that is far out can still overflow.
        overflows = np.isinf(limit) and model.is_log
        far = side * 250 / scaled.size if overflows else side * 1e7
        oracle.check_limit(scaled.data, p, side, limit, critical, far)


def draw_experiment(rng):
    design = rng.choice(["fixed", *DESIGNS])
    return {
        "design": design,
        # The Bayesian design's longer tests would take most of the check's time.
        "shots": 20 if design == "bayes" else rng.choice([20, 30, 50]),
        "link": rng.choice(["probit", *LINKS]),
        "mu": round(rng.uniform(-5, 5), 2),
        "sigma": log_uniform(rng, 0.15, 10),
        "probabilities": rng.choice([[0.001, 0.999], [0.001, 0.999], [0.1, 0.5]]),
        "confidence": rng.choice([0.95, 0.95, 0.9, 0.99]),
        "seed": rng.randrange(1000),
    }


@check(draw_experiment, cases=8, quick=1)
def claims_hold_their_confidence(design, shots, link, mu, sigma, probabilities, confidence, seed):
    thresholds = mu + sigma * draw_scores(link, shots, stream(seed), TESTS)
    if design == "fixed":
        x = np.tile(np.resize(np.linspace(-4, 4, 10), shots), (TESTS, 1))
        experiment, failed = Fixed(x[0], np.ones(shots, int)), x >= thresholds
    else:
        settings = Design.checked(design, low=-4, high=4, sigma_guess=1, probability=probabilities[0])
        experiment, (x, failed) = Adaptive(settings, shots), run_tests(settings, thresholds)
    calibration = Calibration(experiment, link, Targets.away_from_median(probabilities), confidence, seed)
    coverage = calibration.holds(x, failed, mu, sigma).mean(axis=0)
    # Three standard errors, which is 93.5% for a claim of 95%.
    assert coverage.min() >= confidence - 3 * np.sqrt(confidence * (1 - confidence) / TESTS), coverage
