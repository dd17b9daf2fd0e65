"""Equal-tailed limits and means of one quantity, from its log-density.

The range is cut into panels, each with a Chebyshev interpolant. A panel is halved until its error is small
beside the lighter of the two tails that it separates, so accuracy is relative however far out a limit lies.
A mean is refined in the same way on its own integrand, whose mass may lie far out in the density's tail.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from simcore.arrays import Bools, Floats
from simcore.response.limits.roots import last_inside

LogFunction = Callable[[Floats], Floats]

_DEGREE = 12
# The ends are nodes, so that a cliff cannot hide between two panels.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_TO_INTEGRAL = chebyshev.chebint(_TO_SERIES, lbnd=-1, axis=1)
_WEIGHTS = _TO_INTEGRAL.sum(axis=1)
_TO_LAST_TERMS = np.ascontiguousarray(_TO_SERIES[:, -2:])
_MOST_PANELS = 400
# A mean this far below 1, as a logarithm, underflows whatever refining might add.
_HOPELESS = -2000.0


@dataclass(frozen=True)
class Panels:
    """In rising order. `logs` has the log-density at each panel's nodes."""

    edges: Floats
    logs: Floats

    @property
    def halves(self) -> Floats:
        return (self.edges[1:] - self.edges[:-1]) / 2

    def scaled(self, log_factor: LogFunction | None = None) -> tuple[Floats, float]:
        """The integrand at the nodes, times each panel's half width, and the logarithm of its scale."""
        logs = self.logs + log_factor(_nodes(self.edges[:-1], self.edges[1:])) if log_factor else self.logs
        top = max(float(logs.max()), -1e300)
        return np.exp(logs - top) * self.halves[:, None], top

    def mean(self, log_factor: LogFunction) -> float:
        (weighted, weighted_top), (plain, top) = self.scaled(log_factor), self.scaled()
        return float((weighted @ _WEIGHTS).sum() / (plain @ _WEIGHTS).sum() * np.exp(weighted_top - top))


def _nodes(left: Floats, right: Floats) -> Floats:
    return (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES


def _errors(values: Floats) -> Floats:
    errors: Floats = np.abs(values @ _TO_LAST_TERMS).sum(axis=1)
    return errors


def _rough(panels: Panels, tail: float, tolerance: float, log_factors: Sequence[LogFunction]) -> Bools:
    values, top = panels.scaled()
    masses = values @ _WEIGHTS
    lighter = np.minimum(masses.cumsum(), masses[::-1].cumsum()[::-1]) - masses
    rough: Bools = _errors(values) > tolerance * np.maximum(lighter, tail * masses.sum())
    for log_factor in log_factors:
        values, weighted_top = panels.scaled(log_factor)
        if weighted_top - top > _HOPELESS:
            rough |= _errors(values) > tolerance * (values @ _WEIGHTS).sum()
    return rough


def resolve(
    log_density: LogFunction, edges: Floats, tail: float, tolerance: float, log_factors: Sequence[LogFunction]
) -> Panels:
    """Panels fine enough for tails of this probability, and for the mean of each factor."""
    panels = Panels(edges, log_density(_nodes(edges[:-1], edges[1:])))
    while len(panels.logs) < _MOST_PANELS:
        left, right = panels.edges[:-1], panels.edges[1:]
        middle = (left + right) / 2
        rough = _rough(panels, tail, tolerance, log_factors) & (right - left > 1e-13 * np.abs(middle))
        if not rough.any():
            break
        edges = np.sort(np.concatenate([panels.edges, middle[rough]]))
        logs, is_new = panels.logs.repeat(1 + rough, axis=0), rough.repeat(1 + rough)
        logs[is_new] = log_density(_nodes(edges[:-1][is_new], edges[1:][is_new]))
        panels = Panels(edges, logs)
    return panels


def equal_tails(marginals: list[Panels], tail: float) -> tuple[Floats, Floats]:
    """Each upper limit is found as the lower limit of the mirror image, so nothing is taken from 1."""
    series, wanted, starts, ends = [], [], [], []
    for panels in marginals:
        scaled = panels.scaled()[0]
        for values, edges in ((scaled, panels.edges), (scaled[::-1, ::-1], panels.edges[::-1])):
            before = np.concatenate([[0.0], (values @ _WEIGHTS).cumsum()])
            panel = max(int(np.searchsorted(before, tail * before[-1])) - 1, 0)
            series.append(values[panel] @ _TO_INTEGRAL)
            wanted.append(tail * before[-1] - before[panel])
            starts.append(edges[panel])
            ends.append(edges[panel + 1])
    terms, ones = np.transpose(series), np.ones(len(series))
    place = last_inside(lambda r: chebyshev.chebval(r, terms, tensor=False) <= np.array(wanted), -ones, ones)
    limits = starts + np.subtract(ends, starts) * (place + 1) / 2
    return limits[::2], limits[1::2]
