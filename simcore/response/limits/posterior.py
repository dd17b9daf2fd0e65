"""The posterior of (mu, sigma): the likelihood times 1/sigma, inside a box.

It is held as slices of fixed sigma, each cut into the pieces of `marching`. The prior is flat in
(mu, log sigma), and a slice runs along a = -mu/sigma, the score at t = 0. The log-density in (mu, sigma)
is the log-likelihood + log b, which is concave in (a, b), so a highest-density region is convex there.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import kernel
from simcore.response.fit.likelihood import Line, Shots, best_along
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP, Fit
from simcore.response.limits.marching import (
    AREA,
    MOST_PIECES,
    PIECE_COLUMNS,
    SLOPE,
    START,
    VALUE,
    WEIGHT,
    WIDTH,
    area,
    log_area,
    march,
    rise,
)

_SCOUTS = 24
_GAUSS_OFFSET = 0.5 - 0.5 / math.sqrt(3)


class Box(NamedTuple):
    """On the scale of t."""

    mu_low: float
    mu_high: float
    sigma_low: float
    sigma_high: float


@kernel
def prior_box(fit: Fit, given: Box) -> Box:
    """`given`, with its ranges of NaN taken from the data. Only t enters, so units cannot matter."""
    low, high, reach, finest = -0.5, 0.5, 1.0, 1e-3
    if fit.verdict == OVERLAP:
        mu = fit.x - fit.z / fit.b
        low, high, reach, finest = (
            min(low, mu),
            max(high, mu),
            max(reach, 2 / fit.b),
            min(finest, 0.01 / fit.b),
        )
    elif fit.verdict == NO_OVERLAP and fit.first_failure > fit.last_survival:
        finest = min(finest, max((fit.first_failure - fit.last_survival) / 10, 1e-9))
    has_mu, has_sigma = not math.isnan(given.mu_low), not math.isnan(given.sigma_low)
    return Box(
        given.mu_low if has_mu else low - 2 * reach,
        given.mu_high if has_mu else high + 2 * reach,
        given.sigma_low if has_sigma else finest,
        given.sigma_high if has_sigma else 3 * reach,
    )


@kernel
def _line_within(box: Box, x: float, z: float) -> Line:
    """The box's curves through the score z at x, which have mu = x - z/b. There are none if low > high."""
    low, high = 1 / box.sigma_high, 1 / box.sigma_low
    for distance, bound in ((x - box.mu_low, z), (box.mu_high - x, -z)):
        if distance > 0:
            low = max(low, bound / distance)
        elif distance < 0:
            high = min(high, bound / distance)
        elif bound > 0:
            high = 0.0
    return Line(x, z, 0.0, low, high)


@kernel
def densest_through(shots: Shots, box: Box, x: float, z: float, start: float) -> float:
    """The highest log-density in (mu, sigma) of the box's curves through the score z at x."""
    line = _line_within(box, x, z)
    return best_along(shots, line, start, 1.0)[0] if line.low <= line.high else -math.inf


@kernel
def fill_densest(shots: Shots, box: Box, x: Floats, z: Floats, start: float, values: Floats) -> None:
    for place in range(x.size):
        values[place] = densest_through(shots, box, x[place], z[place], start)


@kernel
def fill_marginal(shots: Shots, box: Box, x: Floats, z: Floats, power: float, values: Floats) -> None:
    """The unscaled log-density of the score at x (power -1), or of the stress with the score z (power 0)."""
    pieces = np.empty((MOST_PIECES, PIECE_COLUMNS))
    start = 1.0
    for place in range(x.size):
        line = _line_within(box, x[place], z[place])
        values[place] = -math.inf
        if line.low < line.high:
            rows, start = march(shots, line, power, start, 14.0, pieces)
            values[place] = log_area(pieces, rows)


@kernel
def _slice(shots: Shots, box: Box, b: float, start: float, depth: float, pieces: Floats) -> tuple[int, float]:
    """As `march`, but starting from and giving the peak's mu."""
    line = Line(0.0, 0.0, b, -box.mu_high * b, -box.mu_low * b)
    rows, peak = march(shots, line, 0.0, -start * b, depth, pieces)
    return rows, -peak / b


@kernel
def slope_range(shots: Shots, box: Box, depth: float) -> tuple[float, float]:
    """The range of log b outside which slices weigh less than e^-depth of the heaviest, found by zooming."""
    pieces, masses = np.empty((MOST_PIECES, PIECE_COLUMNS)), np.empty(_SCOUTS)
    low, high, mu = -math.log(box.sigma_high), -math.log(box.sigma_low), 0.0
    for _ in range(16):
        step, top = (high - low) / (_SCOUTS - 1), -math.inf
        for scout in range(_SCOUTS):
            log_b = low + scout * step
            rows, mu = _slice(shots, box, math.exp(log_b), mu, 3.0, pieces)
            masses[scout] = log_area(pieces, rows) - log_b
            top = max(top, masses[scout])
        first, last = _SCOUTS, 0
        for scout in range(_SCOUTS):
            if masses[scout] >= top - depth:
                first, last = min(first, max(scout - 1, 0)), min(scout + 1, _SCOUTS - 1)
        low, high = low + first * step, low + last * step
        if 2 * (last - first) >= _SCOUTS:
            break
    return low, high


@kernel
def fill_slices(shots: Shots, box: Box, span: tuple[float, float], depth: float, pieces: Floats) -> Floats:
    """The first rows of `pieces`, which has `MOST_PIECES` for each slice. WEIGHT x AREA sums to 1."""
    slices = pieces.shape[0] // MOST_PIECES
    used, mu, top, total = 0, 0.0, -math.inf, 0.0
    for number in range(slices):
        # Gauss's pairs of nodes have equal weights, and cope with a density that the box cuts short.
        place = number // 2 + (1 - _GAUSS_OFFSET if number % 2 else _GAUSS_OFFSET)
        log_b = span[0] + (span[1] - span[0]) * place / (slices // 2)
        rows, mu = _slice(shots, box, math.exp(log_b), mu, depth, pieces[used:])
        for row in range(used, used + rows):
            pieces[row, SLOPE], pieces[row, WEIGHT] = math.exp(log_b), pieces[row, VALUE] - log_b
            top = max(top, pieces[row, WEIGHT])
            pieces[row, VALUE] += log_b
        used += rows
    for row in range(used):
        pieces[row, WEIGHT] = math.exp(pieces[row, WEIGHT] - top)
        total += pieces[row, WEIGHT] * pieces[row, AREA]
    for row in range(used):
        pieces[row, WEIGHT] /= total
    return pieces[:used]


@kernel
def mass_below_score(pieces: Floats, x: float, z: float) -> float:
    """The probability that the score at x is below z."""
    total = 0.0
    for row in range(pieces.shape[0]):
        gap, width = z - pieces[row, SLOPE] * x - pieces[row, START], pieces[row, WIDTH]
        if gap >= max(width, 0.0):
            total += pieces[row, WEIGHT] * pieces[row, AREA]
        elif gap > min(width, 0.0):
            first, last = (0.0, gap / width) if width > 0 else (gap / width, 1.0)
            total += pieces[row, WEIGHT] * area(pieces, row, first, last)
    return total


@kernel
def mass_below_density(pieces: Floats, log_density: float) -> float:
    """The probability of the curves that are less dense than this. Density falls along every piece."""
    total = 0.0
    for row in range(pieces.shape[0]):
        drop = log_density - pieces[row, VALUE]
        if drop >= 0:
            total += pieces[row, WEIGHT] * pieces[row, AREA]
        elif drop > rise(pieces, row, 1.0):
            r, step = 0.5, 0.25
            for _ in range(20):
                r, step = r + math.copysign(step, rise(pieces, row, r) - drop), step / 2
            total += pieces[row, WEIGHT] * area(pieces, row, r, 1.0)
    return total


@kernel
def density_threshold(pieces: Floats, outside: float, precision: float) -> float:
    """The log-density at the edge of the highest-density region that leaves this probability outside."""
    high = -math.inf
    for row in range(pieces.shape[0]):
        high = max(high, pieces[row, VALUE])
    low, width = high - 128, 128.0
    while width > precision:
        width /= 2
        if mass_below_density(pieces, low + width) <= outside:
            low += width
    return low
