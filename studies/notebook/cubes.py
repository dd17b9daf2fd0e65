"""What sweeps and compared estimators share: arrays of shape (labels, n, theta), as rows or as a small table."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from studies.kinds.selection import evenly
from studies.presentation.wording import counted, number

if TYPE_CHECKING:
    import pandas as pd


def rising(axis: NDArray[Any]) -> Ints:
    """The places of the distinct values, in the order that a study has them."""
    return np.unique(axis, return_index=True)[1]


def some_thetas(theta: Floats, most: int, theta_crit: float | None) -> Ints:
    """Places of at most `most`, an odd number. With a requirement they lie at it and on either side of it."""
    places = rising(theta)
    if places.size > most and theta_crit is not None:
        aims = theta_crit * np.linspace(0.5, 1.5, most)
        nearest = np.unique([np.abs(theta[places] - aim).argmin() for aim in aims])
        if nearest.size > 1:
            return np.asarray(places[nearest])
    return places[evenly(places.size, most)]


def axes_words(n: Ints, theta: Floats) -> str:
    def words(name: str, count: int, low: str, high: str) -> str:
        return (
            f"{name} = {low}" if low == high else f"{counted(count, 'value')} of {name} from {low} to {high}"
        )

    tests = words("n", n.size, f"{n.min():,}", f"{n.max():,}")
    return f"{tests} and {words('theta', theta.size, number(theta.min()), number(theta.max()))}"


def cube_frame(
    key: str, labels: Sequence[str], n: Ints, theta: Floats, values: Mapping[str, Floats]
) -> "pd.DataFrame":
    import pandas as pd

    rows, columns = rising(n), rising(theta)
    keys = {
        key: pd.Index(labels).repeat(rows.size * columns.size),
        "n": np.tile(np.repeat(n[rows], columns.size), len(labels)),
        "theta": np.tile(theta[columns], len(labels) * rows.size),
    }
    cells = {name: cube.take(rows, 1).take(columns, 2).ravel() for name, cube in values.items()}
    return pd.DataFrame(keys | cells, copy=False)
