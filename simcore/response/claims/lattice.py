"""The true curves at which a design is simulated.

They come from a lattice in log2 b and z that the data do not move, so what is found at one curve serves every
test of the design. The data only choose among them: each curve that they admit brings in the nearest.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import kernel
from simcore.response.claims.statistic import signed_roots
from simcore.response.fit.likelihood import Line, Shots, best_along, log_likelihood
from simcore.response.fit.links import Link
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP, Fit

_HALVINGS = 24
_OCTAVES = 40.0
# Curves steeper than this many octaves above the flattest are far inside any limit, or act as steps.
_MOST_OCTAVES = 10.0
# In the design's own sigmas. Broader curves count only while they are not all but flat across the data.
_WORST_GUESS = 64.0


class Spacing(NamedTuple):
    """The widest steps, in octaves of the slope and in units of score.

    They are halved until `least` of them fit across the admitted curves, which close in as tests are added.
    """

    octaves: float
    scores: float
    least: int = 0


@kernel
def _best_at(shots: Shots, fit: Fit, b: float, ends: tuple[float, float]) -> tuple[float, float, Line]:
    """The best value and z at this slope. Beyond the line, all shots would surely have one outcome."""
    line = Line(0.0, 0.0, b, ends[0] - b * shots.points[-1, 0], ends[1] - b * shots.points[0, 0])
    value, z = best_along(shots, line, fit.z - b * fit.x, 0.0)
    return value, z, line


@kernel
def _last_octave(
    shots: Shots, fit: Fit, least: float, ends: tuple[float, float], inside: float, outside: float
) -> float:
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if _best_at(shots, fit, 2.0**middle, ends)[0] >= least:
            inside = middle
        else:
            outside = middle
    return outside


@kernel
def _fill_scores(shots: Shots, fit: Fit, fall: float, ends: tuple[float, float], rows: Floats) -> None:
    """After each row's slope, the lowest and highest z within `fall` of the best with that slope."""
    for row in range(rows.shape[0]):
        b = rows[row, 0]
        value, best, line = _best_at(shots, fit, b, ends)
        for column in (1, 2):
            inside, outside = best, line.low if column == 1 else line.high
            while abs(outside - inside) > 0.01 * abs(inside - best) + 1e-9 * (1 + abs(best)):
                middle = (inside + outside) / 2
                if log_likelihood(shots, 0.0, middle, b)[0] >= value - fall:
                    inside = middle
                else:
                    outside = middle
            rows[row, column] = outside


def _multiples(low: float, high: float, step: float) -> Floats:
    return np.arange(round(low / step), round(high / step) + 1, dtype=np.float64) * step


def _step(widest: float, width: float, least: int) -> float:
    if width <= 0 or width >= least * widest:
        return widest
    return widest / 2.0 ** math.ceil(math.log2(least * widest / width))


class Admitted:
    """Rows of curves with one slope. `falls` are those of the log-likelihood: to a row's best, and within a row."""

    def __init__(
        self, shots: Shots, fit: Fit, link: Link, falls: tuple[float, float], spacing: Spacing
    ) -> None:
        self.shots, self.fit, self.spacing = shots, fit, spacing
        rare = 0.01 / shots.points[:, 2].sum()
        low, below, above, high = link.inverse(np.array([rare, 0.16, 0.84, 1 - max(rare, 1e-15)])).tolist()
        self._ends = low, high
        # About 1 for the probit: it makes a step in the score mean the same under each link.
        self._unit = (above - below) / 2
        flattest, steepest = self._octaves(fit.top - falls[0])
        self.octave_step = _step(spacing.octaves, steepest - flattest, spacing.least)
        slopes = 2.0 ** _multiples(flattest, steepest, self.octave_step)
        self.rows = np.column_stack([slopes, slopes, slopes])
        _fill_scores(shots, fit, falls[1], self._ends, self.rows)

    def _octaves(self, least: float) -> tuple[float, float]:
        """The range of log2 b, cut short where curves are as good as flat or as steps."""
        fit, t = self.fit, self.shots.points[:, 0]
        span = t[-1] - t[0] or 1.0
        flat = math.log2(self._unit / max(2 * span, min(8 * span, _WORST_GUESS)))
        best = flat + (_OCTAVES if fit.verdict == NO_OVERLAP else -_OCTAVES)
        if fit.verdict == OVERLAP:
            best = math.log2(max(fit.b, 1e-300))
        low, high = (
            _last_octave(self.shots, fit, least, self._ends, best, end)
            for end in (min(best, flat - _OCTAVES), max(best, flat + _OCTAVES))
        )
        low, gaps = max(low, min(flat, high - 3)), np.diff(t)
        gap = max(fit.first_failure - fit.last_survival if fit.verdict == NO_OVERLAP else 0.0, 0.0)
        step = math.log2(8 * self._unit / (gap or gaps[gaps > 0].min(initial=span)))
        return low, min(high, max(step, low + 1), low + _MOST_OCTAVES)

    @cached_property
    def cells(self) -> Floats:
        """A row for each curve of the lattice: its z and b, and the lowest and highest z that it stands for."""
        widest, cells = self.spacing.scores * self._unit, []
        for b, low, high in self.rows.tolist():
            step = _step(widest, high - low, self.spacing.least)
            for place in range(round(low / step), round(high / step) + 1):
                z = place * step
                cells.append((z, b, max(z - step / 2, low), min(z + step / 2, high)))
        return np.array(cells)

    def roots(self, score: float, side: float) -> tuple[Floats, Floats]:
        """For each cell, the least and the greatest root of these data at its curves' stresses, signed by `side`."""
        b, pivot, turn = self.cells[:, 1:2], self.fit.x, 2 ** (self.octave_step / 2)
        offsets = (score - self.cells[:, 2:]) / b - pivot
        corners = side * (pivot + np.hstack([offsets * turn, offsets / turn]))
        least, most = (
            side * signed_roots(self.shots, self.fit, side * end, score)
            for end in (corners.min(axis=1), corners.max(axis=1))
        )
        return least, most
