"""What a stress-response analysis assumes, checked.

P(fail) = F((x - mu) / sigma) for a rising curve and F((mu - x) / sigma) for a falling one, where F is the
link and x the transformed stress. sigma is positive either way. mu is where P(fail) is F(0): a half for
probit and logit, 0.632 for cloglog and 0.368 for loglog.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats
from simcore.errors import InputError, unknown_name
from simcore.limits import check_number, check_probability
from simcore.response.fit.links import LINKS

TRANSFORMS = ("log", "log10", "none")
DIRECTIONS = ("rising", "falling")
EXTREME_LEVEL = 1 - 1e-6
DEFAULT_PROBABILITIES = (
    *(1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.5),
    *(0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999, 0.999999),
)
_LEVELS = (0.01, 1 - 1e-9)

Range = tuple[float, float]


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(unknown_name(name, str(value), choices))
    return value


def check_level(value: object) -> float:
    level = check_probability("level", value)
    if not _LEVELS[0] <= level <= _LEVELS[1]:
        raise InputError(f"level must be from 0.01 to 1 - 1e-9, not {level:.15g}")
    return level


def check_range(name: str, given: object) -> Range | None:
    if given is None:
        return None
    if not isinstance(given, list | tuple | np.ndarray) or np.shape(np.array(given, object)) != (2,):
        raise InputError(f"{name} must be two numbers, the low end and the high end, not {given!r:.60}")
    low, high = (check_number(name, end) for end in given)
    if low >= high:
        raise InputError(f"{name} must go from a low end to a higher one, not from {low:.12g} to {high:.12g}")
    if name == "sigma_range" and low <= 0:
        raise InputError(f"sigma_range must start above 0, not at {low:.12g}")
    return low, high


@dataclass(frozen=True)
class Model:
    """The ranges are those of the prior's box, on the transformed scale; None takes one from the data."""

    link: str = "probit"
    transform: str = "log"
    direction: str = "rising"
    level: float = 0.95
    mu_range: Range | None = None
    sigma_range: Range | None = None

    @staticmethod
    def checked(
        link: object,
        transform: object,
        direction: object,
        level: object,
        mu_range: object,
        sigma_range: object,
    ) -> "Model":
        return Model(
            check_choice("link", link, LINKS),
            check_choice("transform", transform, TRANSFORMS),
            check_choice("direction", direction, DIRECTIONS),
            check_level(level),
            check_range("mu_range", mu_range),
            check_range("sigma_range", sigma_range),
        )

    @property
    def is_log(self) -> bool:
        return self.transform != "none"

    @property
    def sign(self) -> float:
        return 1.0 if self.direction == "rising" else -1.0

    @property
    def least_stress(self) -> float:
        """What a lower limit on a stress is if it is unbounded."""
        return 0.0 if self.is_log else -np.inf

    def transformed(self, stress: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log if self.transform == "log" else np.log10)(stress) if self.is_log else stress

    def untransformed(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (np.exp(x) if self.transform == "log" else np.power(10.0, x)) if self.is_log else x
