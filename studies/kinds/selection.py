"""Choosing the few policies and axis values that a summary or a figure can show."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.rules.verdicts import meets_requirement
from studies.kinds.folder import ResultFolder
from studies.study_files.axes import complements, expand_axis

_ALL_POLICIES_UP_TO = 24
_POLICIES_OTHERWISE = 8


@lru_cache(maxsize=8)
def study_axis(results: ResultFolder, key: str) -> NDArray[Any]:
    if key == "theta_crit" and "reliability" in results.study:
        return complements(study_axis(results, "reliability"))
    return expand_axis(key, results.study[key], whole=key == "n").values


def lot_size_of(results: ResultFolder) -> int | None:
    size: int | None = results.study.get("finite_lot")
    return size


def evenly(count: int, most: int) -> NDArray[np.int64]:
    """Up to `most` positions among `count`, both ends included."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def some_policies(results: ResultFolder, most: int, *, neighbours: int = 0) -> list[dict[str, Any]]:
    """Rows of `policies`, evenly spaced in the study's order.

    Each brings up to `neighbours` others from the same part, whose rows of the cube are in the same file.
    """
    places = evenly(results.files.rows("policies"), most)
    rows = []
    for piece in results.table("policies", {}).pieces:
        here = places[(places >= 0) & (places < piece.num_rows)]
        if here.size:
            here = np.union1d(here, evenly(piece.num_rows, neighbours * here.size))
            rows += columns.take_rows(piece, here).to_pylist()
        places = places - piece.num_rows
    return rows


@lru_cache(maxsize=1)
def shown_policies(results: ResultFolder) -> list[dict[str, Any]]:
    """The policies that tables and figures name one by one."""
    count = results.files.rows("policies")
    return some_policies(results, count if count <= _ALL_POLICIES_UP_TO else _POLICIES_OTHERWISE)


def either_side(theta: Floats, theta_crit: float, theta_good: float | None = None) -> list[float]:
    """Where the axis has them, the values nearest to theta_good (or 0.8 times the limit) and to 1.2 times it."""
    meets = meets_requirement(theta, theta_crit)
    sides = ((theta[meets], theta_good or 0.8 * theta_crit), (theta[~meets], 1.2 * theta_crit))
    return [float(side[np.abs(side - aim).argmin()]) for side, aim in sides if side.size]
