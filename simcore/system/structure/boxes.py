"""Each type's set of priors as a box, and the priors at any places in the boxes.

A place is two shares from 0 to 1: along the means, and along log(strength + tests seen + 1). A strength acts
through that logarithm, so an even step in it changes a posterior about equally anywhere in the range.
"""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.structure.components import Betas, UnitType


class Boxes:
    """Places have the shape (2, types, columns), and each column is a prior of the system."""

    def __init__(self, types: Sequence[UnitType]) -> None:
        self._types = types
        self._is_known = np.array([[kind.is_known] for kind in types])
        means = np.array([kind.means[[0, -1]] for kind in types])
        strengths = np.where(self._is_known, 0, [kind.strengths[[0, -1]] for kind in types])
        self._mean_low, self._mean_high = means.T[..., None]
        self._strength_low, self._strength_high = strengths.T[..., None]
        self._tests, self._failures = np.array([[kind.tests, kind.failures] for kind in types]).T[..., None]
        self._scale = self._strength_low + self._tests + 1
        self._span = np.log1p((self._strength_high - self._strength_low) / self._scale)
        # By direction and type, whether there is a range to move along.
        self.has_range = np.array([self._mean_high > self._mean_low, self._span > 0])[..., 0]

    def betas(
        self,
        places: Floats,
        tests: Ints | int = 0,
        failures: Ints | int = 0,
        rows: slice = slice(None),
    ) -> Betas:
        """For the types in `rows`, after the tests already seen and these further ones."""
        mean = self._mean_low[rows] + places[0] * (self._mean_high - self._mean_low)[rows]
        mean = np.where(places[0] == 1, self._mean_high[rows], mean)
        strength = self._strength_low[rows] + self._scale[rows] * np.expm1(places[1] * self._span[rows])
        strength = np.where(places[1] == 1, self._strength_high[rows], strength)
        tested, failed = self._tests[rows] + tests, self._failures[rows] + failures
        # With no tests the mean stays as it is, even at a strength of 0.
        weight = np.where(tested > 0, strength, 1.0)
        total = weight + tested
        return Betas(
            (mean * weight + failed) / total,
            ((1 - mean) * weight + (tested - failed)) / total,
            np.where(self._is_known[rows], np.inf, strength + tested),
        )

    def all_at(self, shares: Sequence[tuple[float, float]]) -> Floats:
        """A column for each pair of shares, with every type at that place."""
        return np.asarray(np.array(shares, np.float64).T[:, None] * self.has_range[..., None])

    def places_of(self, picks: Ints) -> Floats:
        """Of priors of the grid."""
        places = np.zeros((2, *picks.shape))
        for number in np.flatnonzero(self.has_range.any(axis=0)).tolist():
            kind = self._types[number]
            means, strengths = np.divmod(picks[number], kind.strengths.size)
            logarithms = np.log1p((kind.strengths - kind.strengths[0]) / self._scale[number])
            places[0, number] = means / max(1, kind.means.size - 1)
            places[1, number] = logarithms[strengths] / (logarithms[-1] or 1)
        return places
