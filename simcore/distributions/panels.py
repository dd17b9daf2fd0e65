"""Integrals of smooth, positive functions, by Gauss-Legendre panels that are halved until they agree."""

from collections.abc import Callable
from functools import cache

import numpy as np

from simcore.arrays import Floats

_MOST_HALVINGS = 10


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(10)
    return (nodes + 1) / 2, weights / 2


def integral(integrand: Callable[[Floats], Floats], edges: Floats, tolerance: float) -> float:
    """`edges` rise, and lie close wherever the integrand changes quickly. `tolerance` is relative to the whole."""
    nodes, weights = _gauss_legendre()

    def panels(left: Floats, width: Floats) -> Floats:
        values = integrand((left[:, None] + width[:, None] * nodes).ravel())
        return np.asarray((values.reshape(-1, len(nodes)) * weights).sum(axis=1) * width)

    left, width = edges[:-1], np.diff(edges)
    settled, whole = 0.0, panels(left, width)
    for _ in range(_MOST_HALVINGS):
        left, width = np.concatenate([left, left + width / 2]), np.tile(width / 2, 2)
        halves = panels(left, width)
        error = np.abs(halves.reshape(2, -1).sum(axis=0) - whole)
        rough = np.tile(error > tolerance * (settled + halves.sum()) + 1e-305, 2)
        settled += halves[~rough].sum()
        left, width, whole = left[rough], width[rough], halves[rough]
        if not len(left):
            break
    return float(settled + whole.sum())
