"""Finite lots and MTBFs, by summing over every case."""

import math
from fractions import Fraction

import mpmath
import numpy as np
from scipy import stats


def lot_chance(bad, n, counts, lot_size):
    """Of any of these numbers of failures, exactly."""
    ways = sum(math.comb(bad, m) * math.comb(lot_size - bad, n - m) for m in counts)
    return Fraction(ways, math.comb(lot_size, n))


def lot_bounds(n, m, tail, lot_size):
    """The fewest and the most bad units that one-sided tests at this tail do not rule out."""
    units = range(lot_size + 1)
    fewest = next(bad for bad in units if lot_chance(bad, n, range(m, n + 1), lot_size) >= tail)
    return fewest, next(bad for bad in reversed(units) if lot_chance(bad, n, range(m + 1), lot_size) > tail)


def lot_posterior(parts, n, m, lot_size):
    """The probability of each number of bad units, by Bayes' rule. `parts` are a weight and two shapes."""
    units = np.arange(lot_size + 1)
    before = sum(weight * stats.betabinom.pmf(units, lot_size, a, b) for weight, a, b in parts)
    joint = before * np.array([float(lot_chance(bad, n, [m], lot_size)) for bad in range(lot_size + 1)])
    return joint / joint.sum()


def poisson_at_most(m, mean):
    return mpmath.fsum(mpmath.exp(k * mpmath.log(mean) - mean - mpmath.loggamma(k + 1)) for k in range(m + 1))
