"""The n and theta axes as callers give them: checked, and put in the order that kernels need."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.limits import MAX_AXIS_POINTS, MAX_CELLS, MAX_TESTS, check_count, check_probability

Value = TypeVar("Value", np.int64, np.float64)


@dataclass(frozen=True)
class Axis(Generic[Value]):
    """`given` is in the caller's order and equals `distinct[places]`, where `distinct` strictly increases."""

    given: NDArray[Value]
    distinct: NDArray[Value]
    places: Ints

    @property
    def is_increasing(self) -> bool:
        return self.given is self.distinct


def _axis(given: NDArray[Value]) -> Axis[Value]:
    if np.all(given[1:] > given[:-1]):
        return Axis(given, given, np.arange(len(given), dtype=np.int64))
    distinct, places = np.unique(given, return_inverse=True)
    return Axis(given, distinct, places.astype(np.int64))


def _check_length(name: str, length: int) -> None:
    if length == 0:
        raise InputError(f"{name} is empty; give at least one value")
    if length > MAX_AXIS_POINTS:
        raise InputError(f"{name} has more than {MAX_AXIS_POINTS:,} values; use fewer, or split the sweep")


def _numbers(name: str, values: ArrayLike, check: Callable[[str, object], float]) -> Floats:
    """A flat copy as floats. `check` words the error for anything that is not a number."""
    if isinstance(values, range):
        _check_length(name, len(values[: MAX_AXIS_POINTS + 1]))
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values; drop them with .compressed()")
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError:
        raise InputError(f"{name} must be a number or a flat list of numbers, not nested lists") from None
    if array.ndim > 1:
        raise InputError(f"{name} must be a number or a flat list of numbers, not of shape {array.shape}")
    _check_length(name, len(array))
    if array.dtype.kind not in "iuf":
        return np.array([check(name, value) for value in array.tolist()], np.float64)
    return array.astype(np.float64)


def n_axis(values: ArrayLike) -> Axis[np.int64]:
    n = _numbers("n", values, check_count)
    sound = (n >= 0) & (n <= MAX_TESTS) & (n == np.floor(n))
    check_count("n", n[sound.argmin()].item())
    return _axis(n.astype(np.int64))


def theta_axis(values: ArrayLike) -> Axis[np.float64]:
    check = partial(check_probability, ends=True)
    theta = _numbers("theta", values, check)
    sound = (theta >= 0) & (theta <= 1)
    check("theta", theta[sound.argmin()].item())
    return _axis(theta)


def check_cells(policies: int, n_points: int, theta_points: int) -> int:
    cells = policies * n_points * theta_points
    if cells > MAX_CELLS:
        raise InputError(
            f"{policies:,} rules x {n_points:,} n x {theta_points:,} theta make {cells:,} cells, "
            f"and the limit is {MAX_CELLS:,}; shorten an axis"
        )
    return cells
