"""How often each method's limits hold a known curve, over simulated data sets.

No limit is computed. An interval holds the truth exactly when the truth passes the interval's own test: its
profile deviance is small enough, or its posterior tail or density is large enough.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, binomial
from simcore.jit import kernel
from simcore.response.fit.likelihood import Shots, log_likelihood, profile
from simcore.response.fit.maximum import OVERLAP, Fit, fill_points, fit_shots
from simcore.response.limits.marching import MOST_PIECES, PIECE_COLUMNS
from simcore.response.limits.posterior import (
    Box,
    densest_through,
    density_threshold,
    fill_slices,
    mass_below_density,
    mass_below_score,
    prior_box,
    slope_range,
)

METHODS = ("lr", "lr_band", "bayes", "bayes_band")
LR, LR_BAND, BAYES, BAYES_BAND = range(len(METHODS))

# A data set is judged on few slices, and again on many if any tail comes this close to its limit.
_FEW_SLICES, _MANY_SLICES, _CLOSE = 64, 512, 0.15


class Trial(NamedTuple):
    """The true curve, where it is judged and by what limits, on the scale of t."""

    mu: float
    sigma: float
    t: Floats
    outside: float
    interval_drop: float
    band_drop: float
    given_box: Box


@kernel
def fill_draws(state: Stream, tests: Ints, p: Floats, failures: Ints) -> None:
    for row in range(failures.shape[0]):
        for level in range(tests.size):
            failures[row, level] = binomial(state, tests[level], p[level])


@kernel
def _judge_ratios(shots: Shots, fit: Fit, trial: Trial, held: Ints) -> None:
    b = 1 / trial.sigma
    whole = fit.top - log_likelihood(shots, trial.mu, 0.0, b)[0]
    held[LR_BAND, -1] += whole <= trial.band_drop
    for place in range(trial.t.size):
        x, drop = trial.t[place], whole
        if drop > trial.interval_drop:
            drop = fit.top - profile(shots, x, b * (x - trial.mu), b)
        held[LR, place] += drop <= trial.interval_drop
        held[LR_BAND, place] += drop <= trial.band_drop


@kernel
def _judge_posterior(shots: Shots, box: Box, trial: Trial, room: Floats, held: Ints) -> None:
    b, depth = 1 / trial.sigma, 7 - math.log(trial.outside)
    span = slope_range(shots, box, depth)
    density = -math.inf
    if box.mu_low <= trial.mu <= box.mu_high and box.sigma_low <= trial.sigma <= box.sigma_high:
        density = log_likelihood(shots, trial.mu, 0.0, b)[0] + math.log(b)
    # Each is a probability beyond the truth, over what the level allows.
    margins = np.empty(trial.t.size + 1)
    for slices in (_FEW_SLICES, _MANY_SLICES):
        pieces = fill_slices(shots, box, span, depth, room[: slices * MOST_PIECES])
        margins[-1] = mass_below_density(pieces, density) / trial.outside
        closest = abs(margins[-1] - 1)
        for place in range(trial.t.size):
            below = mass_below_score(pieces, trial.t[place], b * (trial.t[place] - trial.mu))
            margins[place] = 2 * min(below, 1 - below) / trial.outside
            closest = min(closest, abs(margins[place] - 1))
        if closest > _CLOSE:
            break
    is_within = margins[-1] >= 1
    threshold = 0.0 if is_within else density_threshold(pieces, trial.outside, 1e-3)
    held[BAYES_BAND, -1] += is_within
    for place in range(trial.t.size):
        x = trial.t[place]
        held[BAYES, place] += margins[place] >= 1
        held[BAYES_BAND, place] += (
            is_within or densest_through(shots, box, x, b * (x - trial.mu), b) >= threshold
        )


@kernel
def count_held(t: Floats, tests: Ints, failures: Ints, link: Shots, trial: Trial, held: Ints) -> int:
    """Refits each row of `failures`, and gives the number with no fit.

    `held` has a row for each method, a column for each of `trial.t`, and a last one for the whole curve.
    """
    points, room = np.empty((2 * t.size, 3)), np.empty((_MANY_SLICES * MOST_PIECES, PIECE_COLUMNS))
    no_fit = 0
    for row in range(failures.shape[0]):
        shots = Shots(fill_points(t, tests, failures[row], points), link.table, link.code)
        fit = fit_shots(shots)
        no_fit += fit.verdict != OVERLAP
        _judge_ratios(shots, fit, trial, held)
        _judge_posterior(shots, prior_box(fit, trial.given_box), trial, room, held)
    return no_fit
