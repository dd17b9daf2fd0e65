"""A design's settings, checked, in the user's units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats
from simcore.errors import InputError
from simcore.limits import check_number, check_probability
from simcore.response.designs.rig import DESIGNS, TIE, Rig, Rules
from simcore.response.fit.links import LINKS
from simcore.response.model import DIRECTIONS, TRANSFORMS, Model, check_choice

__all__ = ["DESIGNS", "Design"]

_LOG_BASES = {"none": 0.0, "log": 1.0, "log10": math.log(10)}
_FARTHEST = 1e100
# The Bayesian design's grid has about 75 points for each guessed sigma from low to high.
_MOST_SIGMAS = 1000
_STRESSES = ("low", "high", "start", "min_stress", "max_stress")
_SIZES = ("sigma_guess", "step", "resolution")
_MEANINGS = {
    "low": "a stress that the median is surely above",
    "high": "a stress that the median is surely below",
    "sigma_guess": "a guess at the standard deviation of the units' thresholds",
    "probability": "the failure probability whose stress is wanted, such as 0.001",
    "step": "the distance between its levels, of about one standard deviation",
}
_NEEDS = {
    "bruceton": (),
    "langlie": ("low", "high"),
    "neyer": ("low", "high", "sigma_guess"),
    "bayes": ("low", "high", "sigma_guess", "probability"),
}


def _number(key: str, value: object, transform: str) -> float:
    name = f"`{key}`"
    if key == "probability":
        return check_probability(name, value)
    number = check_number(name, value)
    if key in _SIZES and number <= 0:
        raise InputError(f"{name} must be above 0, not {number:.12g}")
    if abs(number) > _FARTHEST or (key in _SIZES and number < 1 / _FARTHEST):
        raise InputError(f"{name} is {number:.12g}, which is beyond 1e100 or 1e-100; use other units")
    if key in _STRESSES and transform != "none" and (number < 0 if key == "min_stress" else number <= 0):
        raise InputError(f"{name} is a stress, and must be above 0 to have a logarithm, not {number:.12g}")
    return number


@dataclass(frozen=True)
class Design:
    """`sigma_guess` and `step` are on the transformed scale."""

    name: str
    low: float | None = None
    high: float | None = None
    sigma_guess: float | None = None
    step: float | None = None
    probability: float | None = None
    resolution: float | None = None
    start: float | None = None
    min_stress: float | None = None
    max_stress: float | None = None
    transform: str = "none"
    direction: str = "rising"

    @staticmethod
    def checked(
        name: object,
        *,
        transform: object = "none",
        direction: object = "rising",
        **numbers: object,
    ) -> "Design":
        """`numbers` are the other fields. Those that the design does not use are checked, and have no effect."""
        name = check_choice("design", name, DESIGNS)
        transform = check_choice("transform", transform, TRANSFORMS)
        keys: dict[str, Any] = {"direction": check_choice("direction", direction, DIRECTIONS)}
        given = {key: value for key, value in numbers.items() if value is not None}
        needs: tuple[str, ...] = _NEEDS[name]
        if name == "bruceton":
            needs = ("low", "high") * ("start" not in given) + ("step",) * ("sigma_guess" not in given)
        problems = [f"the {name} design needs `{key}`: {_MEANINGS[key]}" for key in needs if key not in given]
        for key, value in given.items():
            try:
                keys[key] = _number(key, value, transform)
            except InputError as error:
                problems += error.problems
        design = Design(name, transform=transform, **keys)
        if problems := problems or list(design._conflicts()):
            raise InputError(*problems)
        return design

    @staticmethod
    def staircase(stress: Floats, *, transform: str, direction: str) -> "Design":
        """The Bruceton design that starts at the first of these shots, and whose step is their median move."""
        moves = np.abs(np.diff(Model(transform=transform).transformed(stress)))
        if not moves.any():
            raise InputError("a staircase needs shots at two stresses or more, to show its step")
        step = float(np.quantile(moves[moves > 0], 0.5, method="lower"))
        return Design.checked(
            "bruceton", start=stress[0], step=step, transform=transform, direction=direction
        )

    def _conflicts(self) -> Iterator[str]:
        for lower, upper in (("low", "high"), ("min_stress", "max_stress")):
            first, second = getattr(self, lower), getattr(self, upper)
            if first is not None and second is not None and first >= second:
                yield f"`{lower}` must be below `{upper}`, and {first:.12g} is not below {second:.12g}"
                return
        rules = self.rules
        if rules.rig.least >= rules.rig.most:
            yield "`resolution` leaves fewer than two stresses from `min_stress` to `max_stress`"
        if rules.spread < 1e-12 * abs(rules.start):
            yield "the design's steps are lost in the rounding of its stresses; take an offset off the stresses"
        low, high = sorted(self.to_stress([rules.low, rules.high]))
        if self.name != "bruceton" and self.resolution and self.resolution >= high - low:
            yield f"`resolution` is {self.resolution:.12g}, which leaves no stress between `low` and `high`"
        if self.name == "bayes" and rules.high - rules.low > _MOST_SIGMAS * rules.spread:
            yield (
                f"the bayes design needs `low` and `high` within {_MOST_SIGMAS:,} times `sigma_guess` of each "
                "other; narrow them, or find the range with the neyer design first"
            )

    @property
    def model(self) -> Model:
        return Model(transform=self.transform, direction=self.direction)

    def to_x(self, stress: ArrayLike) -> Floats:
        return self.model.sign * self.model.transformed(np.asarray(stress, np.float64))

    def to_stress(self, x: ArrayLike) -> Floats:
        return self.model.untransformed(self.model.sign * np.asarray(x, np.float64))

    @property
    def centre(self) -> float:
        """On the scale of x: a staircase's start, or else midway from low to high."""
        return self.rules.start

    @property
    def spread(self) -> float:
        """On the scale of x: the sigma that the design is set up for."""
        return self.rules.spread

    @property
    def rig_range(self) -> tuple[float, float]:
        """The least and the most stress that may be advised, as multiples of any resolution."""
        floor = 1 / _FARTHEST if self.model.is_log else -_FARTHEST
        least = floor if self.min_stress is None else max(self.min_stress, floor)
        most = _FARTHEST if self.max_stress is None else self.max_stress
        if size := self.resolution:
            fewest = math.ceil(least / size - TIE)
            least = size * (max(fewest, 1) if self.model.is_log else fewest)
            most = size * math.floor(most / size + TIE)
        return least, max(least, most)

    @cached_property
    def rules(self) -> Rules:
        ends = (
            [self.start] * 2 if self.name == "bruceton" and self.start is not None else [self.low, self.high]
        )
        low, high = sorted(self.to_x(np.array(ends, np.float64)).tolist())
        guess = {"bruceton": self.step or self.sigma_guess, "langlie": None}.get(self.name, self.sigma_guess)
        least, most = sorted(self.to_x(self.rig_range).tolist())
        rig = Rig(self.model.sign, _LOG_BASES[self.transform], float(self.resolution or 0), least, most)
        score = float(LINKS["probit"].inverse(self.probability or 0.5))
        spread = float(guess or (high - low) / 8)
        return Rules(DESIGNS.index(self.name), (low + high) / 2, low, high, spread, score, rig)
