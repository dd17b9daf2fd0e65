"""The true curves at which a design is simulated.

They come from a lattice in log2 b and z that the data do not move, so what is found at one curve serves every
test of the design. The data only choose among them: each curve that they admit brings in the nearest.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import kernel
from simcore.response.claims.statistic import Curve, signed_root
from simcore.response.fit.likelihood import Line, Shots, best_along, log_likelihood
from simcore.response.fit.links import Link
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP, Fit

_HALVINGS = 44
_OCTAVES = 40.0
# Curves steeper than this many octaves above the flattest are far inside any limit, or act as steps.
_MOST_OCTAVES = 7.0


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
    for _ in range(_HALVINGS // 2):
        middle = (inside + outside) / 2
        if _best_at(shots, fit, 2.0**middle, ends)[0] >= least:
            inside = middle
        else:
            outside = middle
    return outside


@kernel
def _fill_scores(shots: Shots, fit: Fit, least: float, ends: tuple[float, float], rows: Floats) -> None:
    """After each row's slope, the lowest and highest z admitted with it, or twice the best if none is."""
    for row in range(rows.shape[0]):
        b = rows[row, 0]
        _, best, line = _best_at(shots, fit, b, ends)
        for column in (1, 2):
            inside, outside = best, line.low if column == 1 else line.high
            for _ in range(_HALVINGS):
                middle = (inside + outside) / 2
                if log_likelihood(shots, 0.0, middle, b)[0] >= least:
                    inside = middle
                else:
                    outside = middle
            rows[row, column] = inside


@kernel
def _farthest_roots(shots: Shots, fit: Fit, rows: Floats, score: float, side: float) -> Floats:
    roots = np.empty(rows.shape[0])
    for row in range(rows.shape[0]):
        z = rows[row, 1 if side > 0 else 2]
        roots[row] = side * signed_root(shots, fit, (score - z) / rows[row, 0], score)
    return roots


def _multiples(low: float, high: float, step: float) -> Floats:
    return np.arange(round(low / step), round(high / step) + 1, dtype=np.float64) * step


def _step(widest: float, width: float, least: int) -> float:
    if width <= 0 or width >= least * widest:
        return widest
    return widest / 2.0 ** math.ceil(math.log2(least * widest / width))


class Admitted:
    """The curves whose log-likelihood is within `fall` of its supremum, in rows of one slope."""

    def __init__(self, shots: Shots, fit: Fit, link: Link, fall: float, spacing: Spacing) -> None:
        self.shots, self.fit, self.spacing = shots, fit, spacing
        rare = 0.01 / shots.points[:, 2].sum()
        low, below, above, high = link.inverse(np.array([rare, 0.16, 0.84, 1 - max(rare, 1e-15)])).tolist()
        self._ends, self._least = (low, high), fit.top - fall
        # About 1 for the probit: it makes a step in the score mean the same under each link.
        self._unit = (above - below) / 2
        flattest, steepest = self._octaves()
        self.octave_step = _step(spacing.octaves, steepest - flattest, spacing.least)
        slopes = 2.0 ** _multiples(flattest, steepest, self.octave_step)
        self.rows = np.column_stack([slopes, slopes, slopes])
        _fill_scores(shots, fit, self._least, self._ends, self.rows)

    def _octaves(self) -> tuple[float, float]:
        """The range of log2 b, cut short where the data admit flat curves or steps."""
        fit, t = self.fit, self.shots.points[:, 0]
        flat = math.log2(self._unit / (2 * (t[-1] - t[0] or 1.0)))
        best = flat + (_OCTAVES if fit.verdict == NO_OVERLAP else -_OCTAVES)
        if fit.verdict == OVERLAP:
            best = math.log2(max(fit.b, 1e-300))
        low, high = (
            _last_octave(self.shots, fit, self._least, self._ends, best, end)
            for end in (min(best, flat - _OCTAVES), max(best, flat + _OCTAVES))
        )
        low = max(low, min(flat, high - 3))
        if fit.verdict == NO_OVERLAP and (gap := fit.first_failure - fit.last_survival) > 0:
            high = min(high, max(math.log2(8 * self._unit / gap), low + 1))
        return low, min(high, low + _MOST_OCTAVES)

    def curves(self, score: float, side: float, floor: float) -> list[Curve]:
        """Those that matter to one limit. A row is spared if even the critical value `floor` covers its curves,
        and those of the rows beside it."""
        beyond = _farthest_roots(self.shots, self.fit, self.rows, score, side) > floor
        beyond[0] |= not beyond.any()
        matters = np.convolve(beyond, np.ones(3))[1:-1] > 0
        widest, least = self.spacing.scores * self._unit, self.spacing.least
        widths = self.rows[:, 2] - self.rows[:, 1]
        widths = np.maximum(widths, np.median(widths))
        return [
            Curve(z, b)
            for (b, low, high), width in zip(self.rows[matters].tolist(), widths[matters], strict=True)
            for z in _multiples(low, high, _step(widest, width, least)).tolist()
        ]
