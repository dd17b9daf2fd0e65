"""A Bayesian design for one quantile, q = mu + score sigma, of a probit curve.

The prior is uniform in mu from low to high, and in log sigma within a factor of `SIGMA_REACH` of the guess. A shot
whose chance of failing has the posterior mean P, and the covariance C with q, is expected to take C^2 / (P (1 - P))
off q's variance. The design shoots where that is greatest.

The posterior lives on a grid with a row for each sigma. A row's means are a fixed share of its sigma apart, so a sharp
curve is resolved as well as a broad one, and a row's chances at any stress are a run of neighbours in one table.
The memory is the sum of the weights, and then the weights.
"""

import math
from functools import cache

import numpy as np

from simcore.arrays import Floats
from simcore.jit import borrowing_kernel, kernel
from simcore.response.designs.rig import TIE, Rules
from simcore.response.fit.links import LINKS

SIGMA_REACH = 5.0
_ROWS = 16
_SPACING = 1 / 3
_SHIFT_BITS = 6
_SHIFTS = 2**_SHIFT_BITS
_TOP_SCORE = 30.0
# No shot rules a curve out for good, so a log that contradicts the prior still has a posterior.
_LEAST_CHANCE = 1e-12
_LEAST_WEIGHT = 1e-200
# The search for the best stress leaves out the grid's points with less of the posterior than this.
_NEGLIGIBLE = 1e-6
_CANDIDATES = 16
# They run this many sigmas from mu, and further by the doubt in mu.
_CANDIDATE_REACH = 2.6
# The columns of a grid. The first mu is measured from the design's start, and the last two are scratch.
SIGMA, FIRST_MU, OFFSET, COUNT, _FROM, _TO = range(6)


@cache
def chance_table() -> Floats:
    """Along a row, F at scores that fall by the grid's spacing. Each row is shifted a little from the last."""
    places = np.arange(2 * _TOP_SCORE / _SPACING + 1) + np.arange(_SHIFTS)[:, None] / _SHIFTS
    return LINKS["probit"].cdf(_TOP_SCORE - _SPACING * places).clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)


def prior_grid(rules: Rules) -> tuple[Floats, Floats]:
    """The grid, and the memory before any shot. A row's end cells are weighted by their part within the range."""
    sigma = rules.spread * SIGMA_REACH ** ((2 * np.arange(_ROWS) + 1) / _ROWS - 1)
    cells = (rules.high - rules.low) / (_SPACING * sigma)
    counts = np.ceil(cells * (1 - TIE)).astype(np.int64)
    grid = np.zeros((_ROWS, _TO + 1))
    grid[:, SIGMA], grid[:, COUNT], grid[:, OFFSET] = sigma, counts, 1 + counts.cumsum() - counts
    grid[:, FIRST_MU] = -(counts - 1) / 2 * _SPACING * sigma
    weights = [
        np.diff((np.arange(count + 1) - count / 2).clip(-width / 2, width / 2)) / width / _ROWS
        for count, width in zip(counts, cells, strict=True)
    ]
    return grid, np.concatenate([[1.0], *weights])


@borrowing_kernel
def _place(grid: Floats, row: int, x: float) -> tuple[int, int]:
    """The table's row and column for the first mu of a grid's row."""
    place = (_TOP_SCORE - (x - grid[row, FIRST_MU]) / grid[row, SIGMA]) * (_SHIFTS / _SPACING)
    nearest = math.floor(min(max(place, -1e15), 1e15) + 0.5)
    return nearest & (_SHIFTS - 1), nearest >> _SHIFT_BITS


@kernel
def learn(table: Floats, grid: Floats, memory: Floats, x: float, has_failed: bool) -> None:
    """Takes in a shot, with x measured from the start. Unsigned indices spare Numba's test for negative ones."""
    rescale, total, last = 1 / memory[0], 0.0, table.shape[1] - 1
    base, sign = (0.0, 1.0) if has_failed else (1.0, -1.0)
    for row in range(_ROWS):
        shift, column = _place(grid, row, x)
        offset = int(grid[row, OFFSET])
        for point in range(int(grid[row, COUNT])):
            chance = base + sign * table[np.uint64(shift), np.uint64(min(max(column + point, 0), last))]
            weight = max(memory[np.uint64(offset + point)] * rescale * chance, _LEAST_WEIGHT)
            memory[np.uint64(offset + point)] = weight
            total += weight
    memory[0] = total


@borrowing_kernel
def _narrow(grid: Floats, memory: Floats) -> tuple[float, float, float, float, float]:
    """Marks each row's points that count. Gives their weight, and their means of mu, mu^2, sigma and sigma^2."""
    least = _NEGLIGIBLE * memory[0]
    total = mus = mu_squares = sigmas = sigma_squares = 0.0
    for row in range(_ROWS):
        sigma, offset, first, stop = grid[row, SIGMA], int(grid[row, OFFSET]), 0, int(grid[row, COUNT])
        while first < stop and memory[offset + first] < least:
            first += 1
        while first < stop and memory[offset + stop - 1] < least:
            stop -= 1
        grid[row, _FROM], grid[row, _TO] = first, stop
        own = 0.0
        for point in range(first, stop):
            weight, mu = memory[offset + point], grid[row, FIRST_MU] + point * _SPACING * sigma
            own, mus, mu_squares = own + weight, mus + weight * mu, mu_squares + weight * mu * mu
        total, sigmas, sigma_squares = total + own, sigmas + own * sigma, sigma_squares + own * sigma * sigma
    return total, mus / total, mu_squares / total, sigmas / total, sigma_squares / total


@borrowing_kernel
def _gain(
    table: Floats, grid: Floats, memory: Floats, x: float, score: float, mean: float, total: float
) -> float:
    """In proportion to the expected fall in q's variance. `mean` is q's, and `total` the weight that counts."""
    failing = covariance = 0.0
    last = table.shape[1] - 1
    for row in range(_ROWS):
        first, stop = int(grid[row, _FROM]), int(grid[row, _TO])
        if first == stop:
            continue
        shift, column = _place(grid, row, x)
        offset = int(grid[row, OFFSET])
        # A sum of running sums weights each point by its distance from the row's end, with no product.
        own = moment = 0.0
        if column + first >= 0 and column + stop <= last:
            for point in range(first, stop):
                own += memory[np.uint64(offset + point)] * table[np.uint64(shift), np.uint64(column + point)]
                moment += own
        else:
            for point in range(first, stop):
                own += memory[offset + point] * table[shift, min(max(column + point, 0), last)]
                moment += own
        sigma = grid[row, SIGMA]
        at_end = grid[row, FIRST_MU] + (stop * _SPACING + score) * sigma - mean
        failing, covariance = failing + own, covariance + own * at_end - moment * _SPACING * sigma
    return covariance * covariance / max(failing * (total - failing), _LEAST_CHANCE * total * total)


@kernel
def bayes(rules: Rules, table: Floats, grid: Floats, memory: Floats) -> float:
    """The best of some even candidates across the posterior's curves, refined by a parabola."""
    total, mu, mu_square, sigma, sigma_square = _narrow(grid, memory)
    mean = mu + rules.score * sigma
    reach = _CANDIDATE_REACH * math.sqrt(sigma_square) + 2 * math.sqrt(max(mu_square - mu * mu, 0.0))
    least, most = rules.rig.least - rules.start, rules.rig.most - rules.start
    low = min(max(mu - reach, least), most)
    step = (min(max(mu + reach, least), most) - low) / (_CANDIDATES - 1)
    best, before, peak, after, previous = 0, 0.0, -1.0, 0.0, 0.0
    for place in range(_CANDIDATES):
        gain = _gain(table, grid, memory, low + place * step, rules.score, mean, total)
        if gain > peak * (1 + TIE):
            best, before, peak = place, previous, gain
        elif place == best + 1:
            after = gain
        previous = gain
    bend = 2 * peak - before - after
    nudge = (after - before) / (2 * bend) if 0 < best < _CANDIDATES - 1 and bend > 0 else 0.0
    return rules.start + low + (best + nudge) * step
