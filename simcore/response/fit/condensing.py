"""A few hundred weighted points that stand in for very many distinct stresses.

The log-likelihood is a sum of a smooth function of t, so within a narrow bin the shots of one outcome can be
replaced by the four-point Gauss rule of their own distribution. That keeps their first seven moments, and
its weights are positive, so the likelihood stays concave. The function bends on the scale of sigma near mu
and of the distance from mu elsewhere, so bins widen geometrically from wherever mu can be.
"""

import numpy as np

from simcore.arrays import Floats
from simcore.response.fit.links import Link
from simcore.response.fit.maximum import OVERLAP, Fit

MOST_POINTS = 300
_RULE_POINTS = 4
_LADDER = np.sinh(0.4 * np.arange(-80, 81))
# A short tail, exp(-e^z), bends more sharply.
_FINE_LADDER = np.sinh(0.2 * np.arange(-160, 161))


def _gauss_rule(points: Floats) -> Floats:
    """By Stieltjes's recurrence, and Golub and Welsch's eigenvalues."""
    if len(points) <= _RULE_POINTS:
        return points
    centre, half = (points[-1, 0] + points[0, 0]) / 2, (points[-1, 0] - points[0, 0]) / 2
    t, total = (points[:, 0] - centre) / half, points[:, 2].sum()
    basis = [np.sqrt(points[:, 2] / total)]
    while len(basis) < _RULE_POINTS:
        vector = t * basis[-1]
        for earlier in basis * 2:
            vector = vector - (vector * earlier).sum() * earlier
        norm = np.sqrt((vector * vector).sum())
        if norm < 1e-9:
            break
        basis.append(vector / norm)
    nodes, vectors = np.linalg.eigh(np.einsum("in,n,jn->ij", basis, t, basis))
    return np.column_stack(
        [centre + half * nodes, np.full(nodes.size, points[0, 1]), total * vectors[0] ** 2]
    )


def condensed(points: Floats, fit: Fit, link: Link) -> Floats:
    if len(points) <= MOST_POINTS:
        return points
    rules, ladder = [], _LADDER if link.is_symmetric else _FINE_LADDER
    for sign in (-1, 1):
        own = points[points[:, 1] == sign]
        if len(own) <= 2 * _RULE_POINTS:
            rules.append(own)
            continue
        t = own[:, 0]
        # Curves that are nearly steps turn at the lowest failure or at the highest survival.
        extreme, neighbour = (t[0], t[_RULE_POINTS]) if sign > 0 else (t[-1], t[-1 - _RULE_POINTS])
        centre, width = extreme, abs(neighbour - extreme)
        if fit.verdict == OVERLAP and fit.b * width < 0.25:
            centre, width = np.clip(fit.x - fit.z / fit.b, -0.5, 0.5), 1 / fit.b
        cuts = np.searchsorted(t, centre + min(width, 0.25) * ladder)
        # The extreme shot stays as it is, and with it the verdict.
        cuts = np.unique([*cuts, 1 if sign > 0 else len(own) - 1])
        rules += map(_gauss_rule, np.split(own, cuts))
    merged = np.concatenate(rules)
    return np.ascontiguousarray(merged[np.argsort(merged[:, 0], kind="stable")])
