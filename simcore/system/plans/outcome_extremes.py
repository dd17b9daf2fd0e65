"""Widening each outcome's hull with the priors, off the grid, that give its extreme variance and mean."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.ranges.refinement import ROUNDING, Values, refined

# Where a search starts, by its sign: the usual place of the extreme, and others that are tried if that fails.
_USUAL_START = {-1: (0, 1), 1: (1, 0)}
_OTHER_STARTS = ((0, 0), (1, 1), (0.5, 0.5))


def _search(model: Model, plan: Ints, failures: Ints, row: int, signs: Ints, starts: Floats) -> Floats:
    """The point (mean, 1 - mean, variance) that each problem ends at."""

    def table_at(places: Floats, problems: Ints) -> Floats:
        return model.values_at(model.boxes.betas(places, plan[:, None], failures[:, problems]))

    def quantity(places: Floats, problems: Ints) -> Values:
        table = table_at(places, problems)
        return lambda picks: evaluate(model.program, table, picks)[row]

    problems = np.arange(signs.size)
    table = table_at(refined(model, quantity, signs, starts, model.level)[1], problems)
    return evaluate(model.program, table, np.tile(problems, (len(model.types), 1))).T


def _extremes(
    model: Model, plan: Ints, failures: Ints, row: int, known: Floats, is_thorough: bool
) -> tuple[Ints, Ints, Floats]:
    """Problems, their signs, and the points found. A problem is an outcome's low end, or its high end."""
    signs = np.repeat([-1, 1], failures.shape[1])
    failures = np.tile(failures, 2)
    usual = model.boxes.all_at(list(_USUAL_START.values()))
    points = _search(model, plan, failures, row, signs, usual[..., (signs + 1) // 2])
    problems = np.arange(signs.size)
    # A search that ends short of the grid's own extreme has climbed the wrong hill.
    again = problems[is_thorough | (signs * (known - points[:, row]) > model.level / 4 * known)]
    if again.size:
        others = model.boxes.all_at(_OTHER_STARTS).repeat(again.size, axis=2)
        starts = np.concatenate([usual[..., (1 - signs[again]) // 2], others], axis=2)
        again = np.tile(again, 1 + len(_OTHER_STARTS))
        more = _search(model, plan, failures[:, again], row, signs[again], starts)
        problems, points = np.append(problems, again), np.concatenate([points, more])
    return problems, signs[problems], points


def points_beyond(
    model: Model, plan: Ints, failures: Ints, ranges: tuple[Floats, Floats], *, is_sampled: bool
) -> tuple[Ints, Floats]:
    """Points that lie outside the outcomes' `ranges`, and the outcome of each."""
    outcomes, found = [], []
    least_gain = ROUNDING if is_sampled else model.least_gain
    is_thorough = is_sampled or not plan.any()
    for row in (VARIANCE, MEAN) if is_sampled or not model.has_monotone_mean else (VARIANCE,):
        known = np.concatenate([end[row] for end in ranges])
        problems, signs, points = _extremes(
            model, plan, failures, row, known, is_thorough and row == VARIANCE
        )
        is_beyond = signs * (points[:, row] - known[problems]) > least_gain * known[problems]
        outcomes.append(problems[is_beyond] % failures.shape[1])
        found.append(points[is_beyond])
    return np.concatenate(outcomes), np.concatenate(found)
