"""Gauss's rule for a beta variable X: points and weights that give the exact mean of a polynomial in X.

Given X the units of a type are independent, so a pass for independent events at each point serves them too. The points
are the squared singular values of a bidiagonal matrix, which come out to full relative accuracy however small they are.
"""

import numpy as np

from simcore.arrays import Floats

CHANCE, REST, WEIGHT = range(3)

# Below this strength X is 0 or 1, as nearly as a float can tell.
_LEAST_STRENGTH = 1e-18


def point_count(units: int) -> int:
    """Enough for X times the chance of a state of all the units. One unit enters only linearly."""
    return 1 if units == 1 else (units + 3) // 2


def _fraction_terms(mean: float, rest: float, strength: float, count: int) -> Floats:
    """Of the continued fraction for the moments, from the beta's canonical moments."""
    steps = np.arange(count)
    odd, even = strength + 2 * steps, strength + (2 * steps + 1)
    moments = np.column_stack([(mean * strength + steps) / odd, (steps + 1) / even]).ravel()
    rests = np.column_stack([(rest * strength + steps) / odd, (strength + steps) / even]).ravel()
    return np.asarray(moments[:-1] * np.append(1, rests[:-2]))


def _points(terms: Floats) -> Floats:
    """From the highest down."""
    roots = np.sqrt(terms)
    return np.asarray(np.linalg.svd(np.diag(roots[::2]) + np.diag(roots[1::2], 1), compute_uv=False) ** 2)


def _weights(terms: Floats, points: Floats) -> Floats:
    """One over the sum of the squared orthonormal polynomials, which keeps the digits of a tiny weight."""
    centres = terms[::2] + np.append(0, terms[1::2])
    links = np.append(0, np.sqrt(terms[:-1:2]) * np.sqrt(terms[1::2]))
    before, last, total = np.zeros(points.size), np.ones(points.size), np.ones(points.size)
    with np.errstate(all="ignore"):  # a sum that overflows is a weight of 0
        for degree in range(points.size - 1):
            before, last = (
                last,
                ((points - centres[degree]) * last - links[degree] * before) / links[degree + 1],
            )
            total += last**2
    weights = np.nan_to_num(1 / total)
    return np.asarray(weights / weights.sum())


def gauss_rule(mean: float, rest: float, strength: float, count: int) -> Floats:
    """A row of CHANCE, REST and WEIGHT for each of at most `count` points, the heaviest first."""
    if count == 1 or min(mean, rest) == 0:
        return np.array([[mean, rest, 1.0]])
    if mean > rest:
        return gauss_rule(rest, mean, strength, count)[:, [REST, CHANCE, WEIGHT]]
    if strength < _LEAST_STRENGTH:
        return np.array([[0, 1, rest], [1, 0, mean]], np.float64)
    terms = _fraction_terms(mean, rest, strength, count)
    points, rests = _points(terms), _points(_fraction_terms(rest, mean, strength, count))[::-1]
    rule = np.column_stack([points, rests, _weights(terms, points)])
    rule = rule[np.argsort(-rule[:, WEIGHT], kind="stable")]
    return np.asarray(rule[rule[:, WEIGHT] > 0])


def rule_nanoseconds(count: int) -> float:
    return 1500 if count == 1 else 1e5 + 2e4 * count + 1.5 * count**3
