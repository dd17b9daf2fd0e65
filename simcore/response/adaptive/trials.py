"""Simulated tests of one design and one number of shots, each analysed as a user's own would be."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.distributions.streams import stream
from simcore.response.claiming import ClaimRequest
from simcore.response.claims.calibration import Calibration, Targets
from simcore.response.claims.experiments import Adaptive, Experiment, Fixed
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import draw_scores, fit_tests, run_tests
from simcore.response.fit.links import LINKS
from simcore.response.model import Model


@dataclass(frozen=True, eq=False)
class Levels:
    """Stresses that are fixed in advance, and take a shot each in turn."""

    stresses: Floats
    name = "fixed"


class Truth(NamedTuple):
    """On the transformed scale."""

    mu: float
    sigma: float


class Outcomes(NamedTuple):
    """Each has a row for each test and a column for each probability.

    `error` is the fitted stress less the true one, on the transformed scale; NaN with no fit. `margin` is how far the
    claim lies to the safe side of the truth, in sigmas: infinite with no claim, and NaN where it was not sought.
    """

    error: Floats
    margin: Floats
    holds: Bools
    lr_holds: Bools


def claim_sides(model: Model, probabilities: Floats) -> Floats:
    """1 for a claim above the true stress and -1 for one below it, which is also the one taken at a half."""
    return np.where(model.sign * (probabilities - 0.5) > 0, 1.0, -1.0)


class Trials:
    """Threads may share one. It remembers its calibration, which is most of the work."""

    def __init__(self, design: Design | Levels, shots: int, model: Model, request: ClaimRequest) -> None:
        probabilities = request.probabilities
        self.design, self.shots, self.model = design, shots, model
        self.scores = LINKS[model.link].inverse(probabilities)
        self.targets = Targets(probabilities, model.sign * claim_sides(model, probabilities))
        experiment: Experiment = (
            Fixed(self._levels(design), np.ones(shots, np.int64))
            if isinstance(design, Levels)
            else Adaptive(design, shots)
        )
        self.calibration = Calibration(experiment, model.link, self.targets, request.confidence, request.seed)

    def _levels(self, design: Levels) -> Floats:
        return self.model.sign * self.model.transformed(np.resize(design.stresses, self.shots))

    def shoot(self, truth: Truth, seed: int, tests: range) -> tuple[Floats, Bools]:
        """On the rising scale. Every design, length and truth meets the same units, which sharpens comparisons."""
        scores = draw_scores(self.model.link, self.shots, stream(seed), len(tests), tests.start)
        thresholds = self.model.sign * truth.mu + truth.sigma * scores
        if isinstance(self.design, Design):
            return run_tests(self.design, thresholds)
        x = np.tile(self._levels(self.design), (len(tests), 1))
        return x, x >= thresholds

    def run(self, truth: Truth, seed: int, tests: range, margins: int) -> Outcomes:
        """Whether a claim holds is quicker to tell than where it lies, so only tests below `margins` have one."""
        x, failed = self.shoot(truth, seed, tests)
        mu, sigma, calibration = self.model.sign * truth.mu, truth.sigma, self.calibration
        true = mu + sigma * self.scores
        fitted_mu, fitted_sigma = fit_tests(x, failed, self.model.link)
        error = self.model.sign * (fitted_mu[:, None] + fitted_sigma[:, None] * self.scores - true)
        margin, sought = np.full(error.shape, np.nan), slice(max(margins - tests.start, 0))
        margin[sought] = self.targets.side * (calibration.limits(x[sought], failed[sought]) - true) / sigma
        lr_holds = calibration.roots(x, failed, mu, sigma) <= calibration.plain
        return Outcomes(error, margin, calibration.holds(x, failed, mu, sigma), lr_holds)
