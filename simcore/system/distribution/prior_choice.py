"""The priors of a set that are worth drawing from.

At a given strength a higher mean makes every quantile higher, so only all means at their lowest and all at their
highest are needed, each with strengths: first those that a search finds extreme, then the grid's.
"""

import math
from functools import cached_property

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import stream
from simcore.system.distribution import sampling
from simcore.system.distribution.strength_search import Aim, extreme_priors
from simcore.system.model import Model
from simcore.system.ranges.places import random_places
from simcore.system.structure.components import Betas

_MOST_SEARCHED_QUANTILES = 9


class PriorChoice:
    """At most `most` priors, for the extremes of the quantiles and of the chance of meeting `theta_crit`."""

    def __init__(
        self, model: Model, most: int, replicates: int, theta_crit: float | None, quantiles: Floats
    ) -> None:
        self.model, self._replicates = model, replicates
        self._strengths = np.array([kind.strengths.size for kind in model.types], np.int64)
        self._mean_ends = np.unique(model.corners[:, ::2], axis=1)
        ends = self._mean_ends.shape[1]
        self._aims = self._chosen_aims(most, theta_crit, quantiles)
        searched = len(self._aims) + 2 * sum(aim.limit is not None for aim in self._aims)
        self._combinations = min(most // ends, math.prod(self._strengths.tolist()))
        self.count = min(most, searched + ends * self._combinations)

    def _chosen_aims(self, most: int, theta_crit: float | None, quantiles: Floats) -> list[Aim]:
        """The limit first, then the quantiles from the outermost in."""
        if not self.model.boxes.has_range[1].any():
            return []
        quantiles = np.unique(quantiles)
        spaced = np.linspace(0, quantiles.size - 1, min(quantiles.size, _MOST_SEARCHED_QUANTILES))
        outermost = sorted(quantiles[spaced.round().astype(int)].tolist(), key=lambda q: (-abs(q - 0.5), -q))
        aims = [Aim(sign, limit=theta_crit) for sign in (1, -1) if theta_crit]
        return [*aims, *(Aim(sign, quantile=q) for q in outermost for sign in (1, -1))][:most]

    @cached_property
    def _searched(self) -> Floats:
        return extreme_priors(self.model, self._aims, self._replicates)

    def priors(self, seed: int) -> Betas:
        """A column for each."""
        model, picks = self.model, self._grid_priors(seed)
        priors = np.array([np.take_along_axis(values, picks, axis=1) for values in model.betas])
        if self._aims:
            ends = self._mean_ends.shape[1]
            in_turn = (
                priors.reshape(3, len(model.types), ends, -1).transpose(0, 1, 3, 2).reshape(priors.shape)
            )
            priors = np.concatenate([np.array(model.boxes.betas(self._searched)), in_turn], axis=2)
            # Those that repeat an earlier one go to the back.
            is_repeat = np.ones(priors.shape[2], np.bool_)
            is_repeat[np.unique(priors, axis=2, return_index=True)[1]] = False
            priors = priors[..., np.argsort(is_repeat, kind="stable")[: self.count]]
        return Betas(*priors)

    def _grid_priors(self, seed: int) -> Ints:
        """Strengths: all combinations if they fit, else as many of their corners as fit, then any others."""
        strengths, count = self._strengths, self._combinations
        moving = np.flatnonzero(strengths > 1)
        chosen = dict.fromkeys([(0,) * strengths.size, tuple((strengths - 1).tolist())])
        state = stream(seed, sampling.PRIORS, 1)
        for choices in (np.minimum(strengths, 2), strengths):
            scale = (strengths - 1) // np.maximum(choices - 1, 1)
            if math.prod(choices.tolist()) <= count:
                every = np.zeros((strengths.size, int(choices.prod())), np.int64)
                every[moving] = np.indices(choices[moving].tolist()).reshape(moving.size, every.shape[1])
                chosen.update(dict.fromkeys(map(tuple, (every.T * scale).tolist())))
                continue
            while len(chosen) < count:
                chosen[tuple((random_places(state, choices, 1)[:, 0] * scale).tolist())] = None
        places = np.array(list(chosen), np.int64).T
        return np.concatenate([places + end[:, None] for end in self._mean_ends.T], axis=1)
