"""Bayesian intervals, bands and the predictive probability, on the scale of t and of scores."""

import math
from functools import cached_property, partial

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.response.fit.likelihood import Shots
from simcore.response.fit.links import Link
from simcore.response.limits.marching import (
    AREA,
    MOST_PIECES,
    PIECE_COLUMNS,
    SLOPE,
    START,
    VALUE,
    WEIGHT,
    WIDTH,
)
from simcore.response.limits.marginal import LogFunction, Panels, equal_tails, resolve
from simcore.response.limits.posterior import (
    Box,
    density_threshold,
    fill_densest,
    fill_marginal,
    fill_slices,
    slope_range,
)
from simcore.response.limits.roots import last_inside

FINEST, FINE, ROUGH = 2e-6, 5e-5, 0.05
_BAND_SLICES, _SURVEY_SLICES = 4096, 64
# The first panels' edges, in spreads from the bulk, and where the link bends.
_LADDER = np.array([3, 15, 100, 1e4, 1e6, 1e8, 1e10])
_LINK_EDGES = np.array([-8.0, 0.0, 8.0])
_WIDENING = 3.0


def widened(box: Box) -> Box:
    """The box against which the prior's own is judged."""
    margin = (box.mu_high - box.mu_low) * (_WIDENING - 1) / 2
    return Box(
        box.mu_low - margin, box.mu_high + margin, box.sigma_low / _WIDENING, box.sigma_high * _WIDENING
    )


class Posterior:
    def __init__(self, shots: Shots, link: Link, box: Box, level: float, tolerance: float) -> None:
        self.shots, self.link, self.box, self.tolerance = shots, link, box, tolerance
        self.tail = (1 - level) / 2
        self.depth = 12 - math.log(self.tail)
        self.span = slope_range(shots, box, self.depth)

    def _slices(self, count: int) -> Floats:
        pieces = np.empty((count * MOST_PIECES, PIECE_COLUMNS))
        return fill_slices(self.shots, self.box, self.span, self.depth, pieces)

    @cached_property
    def _bulk(self) -> tuple[float, float, float]:
        """A curve amid the mass, as its score at t = 0 and its slope, and the score's spread at that slope."""
        pieces = self._slices(_SURVEY_SLICES)
        piece = pieces[np.argmax(pieces[:, WEIGHT] * pieces[:, AREA])]
        return piece[START], piece[SLOPE], abs(piece[WIDTH])

    def _marginal(self, fixed: float, *, of_score: bool) -> Panels:
        """Of the score at the stress `fixed`, or else of the stress at the score `fixed`."""
        (a, b, spread), box = self._bulk, self.box
        mu, sigma = np.array([box[:2]]), np.array([box[2:]]).T
        # The density has a kink at each corner of the box.
        if of_score:
            corners, centre, extra = (fixed - mu) / sigma, a + b * fixed, _LINK_EDGES
        else:
            corners, centre, spread, extra = mu + sigma * fixed, (fixed - a) / b, spread / b, np.empty(0)
        rungs = spread * _LADDER
        if self.tolerance >= ROUGH:
            rungs, extra = rungs[1::4], extra[extra == 0]
        edges = np.concatenate([corners.ravel(), [centre], centre - rungs, centre + rungs, extra])

        def log_density(free: Floats) -> Floats:
            same, values = np.full(free.size, fixed), np.empty(free.size)
            x, z = (same, free.ravel()) if of_score else (free.ravel(), same)
            fill_marginal(self.shots, box, x, z, -1.0 if of_score else 0.0, values)
            return values.reshape(free.shape)

        edges = np.unique(edges.clip(corners.min(), corners.max()))
        factors: list[LogFunction] = [self.link.log_cdf] if of_score else []
        if of_score and centre > self.link.median:
            # Near 1, it is the chance of survival that must be accurate.
            factors.append(self.link.log_sf)
        return resolve(log_density, edges, self.tail, self.tolerance, factors)

    def scores(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The limits on the score at each t, and the predictive probability there."""
        marginals = list(map(partial(self._marginal, of_score=True), t))
        predictive = np.array([panels.mean(self.link.log_cdf) for panels in marginals])
        return *equal_tails(marginals, self.tail), np.minimum(predictive, 1)

    def stresses(self, z: Floats) -> tuple[Floats, Floats]:
        """The limits on the t at which the curve has each score."""
        return equal_tails(list(map(partial(self._marginal, of_score=False), z)), self.tail)

    def band(self, t: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest score at each t over the highest-density region."""
        pieces = self._slices(_BAND_SLICES)
        threshold = density_threshold(pieces, 2 * self.tail, 1e-5)
        densest = pieces[np.argmax(pieces[:, VALUE])]
        x, reach = np.tile(t, 2), self.link.reach

        def holds(z: Floats) -> Bools:
            values = np.empty(x.size)
            fill_densest(self.shots, self.box, x, z, densest[SLOPE], values)
            return values >= threshold

        inside = (densest[START] + densest[SLOPE] * x).clip(-reach, reach)
        limits = last_inside(holds, inside, np.repeat([-reach, reach], t.size), 40)
        return limits[: t.size], limits[t.size :]
