"""Smooth stand-ins for assurance, to start a search from: assurance itself is 0 over wide plains of poor plans."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.plans.allocations import Budget
from simcore.system.plans.assurance.chance import Requirement

_DEVIATIONS = 1.65
_COLUMNS_AT_ONCE = 128


class Guide:
    """A rough upper bound on theta after a plan, with the system taken as linear in its components.

    The tests are supposed to fail at `gloom` times the rate that the priors expect.
    """

    def __init__(self, requirement: Requirement, gloom: float) -> None:
        self.gloom = gloom
        self.means = np.array([prior.mean.max() for prior in requirement.priors])
        self.strengths = np.array([prior.strength.min() for prior in requirement.priors]) + 1e-3
        steps = np.minimum(1 - self.means, np.sqrt(self.means / (self.strengths + 1)))
        raised = self.means[:, None] + np.diag(steps, k=1)[:-1]
        blocks = np.split(raised, range(_COLUMNS_AT_ONCE, steps.size + 1, _COLUMNS_AT_ONCE), axis=1)
        thetas = np.concatenate(list(map(requirement.thetas_at, blocks)))
        self.slopes = (thetas[1:] - thetas[0]).clip(0) / np.maximum(steps, 1e-300)

    def _terms(self, plans: Ints) -> tuple[Floats, Floats]:
        """Each type's part of theta's mean and variance, in the last axis."""
        total = self.strengths + plans.T
        means = self.means * (self.strengths + self.gloom * plans.T) / total
        return self.slopes * means, self.slopes**2 * means * (1 - means) / (total + 1)

    def score(self, plans: Ints) -> Floats:
        means, variances = self._terms(plans)
        return np.asarray(means.sum(axis=-1) + _DEVIATIONS * np.sqrt(variances.sum(axis=-1)))

    def rises(self, plan: Ints, changes: Ints) -> Floats:
        (means, variances), (new_means, new_variances) = self._terms(plan), self._terms(plan + changes)
        spreads = np.sqrt((variances.sum() - variances + new_variances).clip(0))
        return np.asarray(new_means - means + _DEVIATIONS * (spreads - np.sqrt(variances.sum())))

    def start(self, budget: Budget) -> Ints:
        return budget.greedy(self.rises)
