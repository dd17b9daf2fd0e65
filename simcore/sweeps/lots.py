"""From theta to the whole bad units of a finite lot, which depend on each policy's requirement.

They are rounded away from it, as in `plan`: up from theta_crit on, and down below it. So the chance given for a bad
lot holds for any lot at least as bad as theta, and that for a good one for any lot at least as good.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.limits import TIE_TOLERANCE, check_count
from simcore.rules.definitions import Rule, Sprt
from simcore.sweeps.cautions import requirements, some_of

# Takes both boundaries, n, theta or else the bad units, the values to fill, and the size of the lot if there is one.
Fill = Callable[[Ints, Ints, Ints, Floats, Floats, int | None], None]


def check_lot_size(size: object) -> int:
    return check_count("finite_lot", size, least=1)


def check_lot(size: object, n: Ints) -> int | None:
    if size is None:
        return None
    units = check_lot_size(size)
    if n[-1] > units:
        raise InputError(
            f"n goes up to {n[-1]:,}, but the lot has only {units:,} (finite_lot), and each unit is tested once; "
            f"end n at {units:,} or before"
        )
    return units


def bad_units(theta: ArrayLike, theta_crit: ArrayLike, lot_size: int) -> Floats:
    """Whole numbers, broadcast over both arguments. Where theta_crit is NaN they are the nearest, with halves up."""
    share, limit = np.asarray(theta), np.asarray(theta_crit)
    units = share * lot_size
    down, up = np.floor(units * (1 + TIE_TOLERANCE)), np.ceil(units * (1 - TIE_TOLERANCE))
    rounded = np.where(share < limit * (1 - TIE_TOLERANCE), down, up)
    return np.asarray(np.where(np.isnan(limit), np.floor(units * (1 + TIE_TOLERANCE) + 0.5), rounded))


def real_theta(theta: ArrayLike, theta_crit: ArrayLike, lot_size: int | None) -> Floats:
    """The share of bad units in the lot that theta stands for; theta itself with no lot."""
    return np.asarray(theta if lot_size is None else bad_units(theta, theta_crit, lot_size) / lot_size)


def rule_limits(rules: Sequence[Rule]) -> Floats:
    """Each rule's theta_crit; or else the only one among the rules, or an sprt's theta_bad, or NaN."""
    stated = requirements(rules)

    def unstated(rule: Rule) -> float:
        return stated[0] if stated.size == 1 else rule.theta_bad if isinstance(rule, Sprt) else math.nan

    return np.array([getattr(rule, "theta_crit", unstated(rule)) for rule in rules])


def rounding_warnings(theta: Floats, theta_crit: Floats, lot_size: int | None) -> list[str]:
    if lot_size is None or not np.isnan(theta_crit).any():
        return []
    broken = theta[~np.isclose(real_theta(theta, math.nan, lot_size), theta, TIE_TOLERANCE, 0)]
    if not broken.size:
        return []
    return [
        f"Some theta ({some_of([f'{value:.12g}' for value in broken.tolist()])}) is no whole number of bad units in "
        f"a lot of {lot_size:,}. A rule with no requirement takes the nearest number; see the result's bad_units."
    ]


def fill_drawn(
    fill: Fill,
    bounds: tuple[Ints, Ints],
    axes: tuple[Ints, Floats],
    values: Floats,
    theta_crit: Floats | None,
    lot_size: int | None,
) -> None:
    """Fill `values`, of shape (columns, policies, rows, theta), once for each way in which policies round theta."""
    n, theta = axes
    if lot_size is None:
        fill(*bounds, n, theta, values, None)
        return
    assert theta_crit is not None
    rounded_down = np.searchsorted(theta, theta_crit * (1 - TIE_TOLERANCE))
    ways = np.where(np.isnan(theta_crit), -1, rounded_down)
    for way in np.unique(ways):
        rows = np.flatnonzero(ways == way)
        bad = bad_units(theta, theta_crit[rows[0]], lot_size)
        if rows.size == ways.size:
            fill(*bounds, n, bad, values, lot_size)
        else:
            filled = np.empty((len(values), rows.size, *values.shape[2:]))
            fill(bounds[0][rows], bounds[1][rows], n, bad, filled, lot_size)
            values[:, rows] = filled
