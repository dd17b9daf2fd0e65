"""What tests show of a system, by enumeration and quadrature.

A structure is a name, or (k, inputs) for "fails when at least k inputs have". Each name stands in one place.
"""

import math
from functools import reduce

import numpy as np
from scipy import special


def theta_of(structure, chances):
    """From each unit's failure probability; arrays broadcast."""
    if isinstance(structure, str):
        return chances[structure]
    k, parts = structure
    exactly = [1.0]
    for part in parts:
        chance = theta_of(part, chances)
        exactly = [a * (1 - chance) + b * chance for a, b in zip([*exactly, 0], [0, *exactly], strict=True)]
    return sum(exactly[k:])


def _equivalent(structure, data):
    """(tests, share of failures), with no tests for a known probability."""
    if isinstance(structure, str):
        given = data[structure]
        return (given[0], given[1] / given[0]) if isinstance(given, tuple) else (None, given)
    k, parts = structure
    inputs = [_equivalent(part, data) for part in parts]
    shares = [share for _, share in inputs]
    share = math.prod(shares) if k > 1 else 1 - math.prod(1 - share for share in shares)
    tested = [(n, share) for n, share in inputs if n is not None]
    tests = reduce(np.minimum, (n for n, _ in tested)) if tested else None
    if k > 1 and tested:
        seen = math.prod(share for _, share in tested)
        raised = math.prod((n * share + 1) / (n + 1) for n, share in tested)
        tests = np.where(seen < 1, (1 - raised) / np.maximum(raised - seen, 1e-300), tests)
        tests = tests / math.prod(share for n, share in inputs if n is None)
    return tests, share


def maximus(structure, data, level):
    """`data` has (tests, failures) or a known probability for each unit; arrays broadcast."""
    if not isinstance(structure, str):
        k, parts = structure
        known = {str(i): _equivalent(part, data) for i, part in enumerate(parts)}
        known = {name: share for name, (tests, share) in known.items() if tests is None}
        rest = [part for i, part in enumerate(parts) if str(i) not in known]
        if known or len(rest) == 1:
            bound = maximus(rest[0] if len(rest) == 1 else (min(k, len(rest)), rest), data, level)
            return theta_of((min(k, len(known) + 1), [*known, "rest"]), known | {"rest": bound})
    tests, share = _equivalent(structure, data)
    return special.betaincinv(tests * share + 1, np.maximum(tests * (1 - share), 1e-300), level)


def coverage(bounds, tests, truths, thetas):
    """The chance of a bound of at least theta. `bounds` has an axis for each type, and `truths` a row."""
    found = []
    for truth, theta in zip(np.transpose(truths), thetas, strict=True):
        covered = (bounds >= theta * (1 - 1e-12)).astype(float)
        for n, chance in zip(tests, truth, strict=True):
            counts = np.arange(n + 1)
            chances = special.binom(n, counts) * chance**counts * (1 - chance) ** (n - counts)
            covered = np.tensordot(chances, covered, 1)
        found.append(float(covered))
    return np.array(found)


def _cells(shapes, count):
    """A beta as the means and the chances of cells, which are finest in its tails."""
    a, b = shapes
    cuts = special.betaincinv(a, b, special.ndtr(np.linspace(-7, 7, count)))
    cuts = np.unique(np.concatenate([[0, 1], cuts]))
    chances = np.diff(special.betainc(a, b, cuts))
    means = np.diff(special.betainc(a + 1, b, cuts)) * a / (a + b) / np.maximum(chances, 1e-300)
    return means.clip(cuts[:-1], cuts[1:]), chances


def posterior(theta, first, second, tests, failures, level):
    """The mean, the quantile and the two predictive tails, where `theta(x, y)` has betas of these shapes."""
    (x, of_x), (y, of_y) = _cells(first, 700), _cells(second, 650)
    thetas, chances = theta(x[:, None], y).ravel().clip(0, 1), np.outer(of_x, of_y).ravel()
    order = np.argsort(thetas)
    thetas, chances = thetas[order], chances[order]
    exactly = [
        chances * math.comb(tests, f) * thetas**f * (1 - thetas) ** (tests - f) for f in range(failures + 1)
    ]
    weights, so_few = exactly[-1] / exactly[-1].sum(), np.sum(exactly)
    quantile = thetas[np.searchsorted(np.cumsum(weights), level)]
    return weights @ thetas, quantile, (so_few, 1 - so_few + exactly[-1].sum())
