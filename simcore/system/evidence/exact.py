"""A system only gets worse as a component does, so with one uncertain type its quantiles need no draws."""

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.quantiles import beta_quantile
from simcore.system.model import Model
from simcore.system.moments.features import certain_features
from simcore.system.moments.program import MEAN, evaluate
from simcore.system.structure.components import Betas


def thetas_at(model: Model, probabilities: Floats) -> Floats:
    """The system's failure probability for each column of the testable types'."""
    count = probabilities.shape[1]
    every = np.repeat(model.betas.mean[:, :1], count, axis=1)
    every[model.testable] = probabilities
    table = np.zeros((model.owners.size, count))
    for source, row, own in zip(model.sources, model.program.slot_starts, every, strict=False):
        table[row : row + len(source.chances)] = certain_features(source, own, 1 - own)
    return np.asarray(evaluate(model.means_only, table, np.tile(np.arange(count), (len(every), 1)))[MEAN])


def exact_bound(model: Model, prior: Betas, level: float) -> float | None:
    """Given a beta for each type. None unless just one is uncertain, and it has a density."""
    if len(model.testable) != 1:
        return None
    mean, rest, strength = map(float, prior.at(model.testable[0]))
    if not min(mean, rest) * strength > 0:
        return None
    quantile = beta_quantile(mean * strength, rest * strength, level, 0.0)
    return float(thetas_at(model, np.array([[quantile]]))[0])
