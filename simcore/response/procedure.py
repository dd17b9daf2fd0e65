"""How a test's stresses were chosen: fixed beforehand, or shot by shot by a design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simcore.errors import InputError
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import MAX_SHOTS
from simcore.response.dixon_mood import dixon_mood
from simcore.response.model import Model, check_choice
from simcore.response.samples import Sample

FIXED = "fixed"
_RIG = ("resolution", "min_stress", "max_stress")
SETTINGS = ("low", "high", "sigma_guess", "probability", *_RIG)
_USED = {
    "bruceton": _RIG,
    "langlie": ("low", "high", *_RIG),
    "neyer": ("low", "high", "sigma_guess", *_RIG),
    "bayes": SETTINGS,
}
# In steps. Levels that were rounded to the rig's marks still count as evenly spaced.
_UNEVEN = 0.25


def check_design(value: object) -> str:
    return check_choice("design", value, (FIXED, *DESIGNS))


def _group_design(design: Design, sample: Sample) -> Design:
    if sample.log is None:
        raise InputError(
            f"the {design.name} design needs a row for each shot, in the order of the test, and not counts by level"
        )
    if (shots := sample.log.stress.size) > MAX_SHOTS:
        raise InputError(f"a design can have at most {MAX_SHOTS:,} shots, not {shots:,}")
    if design.name != "bruceton":
        return design
    found = Design.staircase(sample.log.stress, transform=design.transform, direction=design.direction)
    return replace(found, **{key: getattr(design, key) for key in _RIG})


@dataclass(frozen=True)
class Procedure:
    """`designs` has one for each group, or none for fixed stresses. `settings` are those that the design uses."""

    name: str
    settings: Mapping[str, float]
    designs: Mapping[str, Design]

    @staticmethod
    def checked(
        keys: Mapping[str, object], samples: Sequence[Sample], model: Model, *, has_transform: bool
    ) -> "Procedure":
        """`keys` may hold `design` and its settings, among others. Messages name keys in backticks."""
        name = FIXED if keys.get("design") is None else check_design(keys["design"])
        given = {key: keys[key] for key in SETTINGS if keys.get(key) is not None}
        if name == FIXED:
            if given:
                named = ", ".join(f"`{key}`" for key in given)
                raise InputError(
                    f"only an adaptive design takes {named}; name the one that chose the stresses with `design`"
                    + ". For a claim at a probability, use `claims`" * ("probability" in given)
                )
            return Procedure(name, {}, {})
        if not has_transform:
            raise InputError(
                f"the {name} design needs `transform`: the scale on which it chose the stresses. That is none, "
                "unless you ran the test in log or log10"
            )
        # A staircase's start and step come from each group's shots.
        stand_ins = {"start": 1.0, "step": 1.0} if name == "bruceton" else {}
        scale = {"transform": model.transform, "direction": model.direction}
        design = Design.checked(name, **scale, **stand_ins, **given)
        designs = {}
        for sample in samples:
            try:
                designs[sample.label] = _group_design(design, sample)
            except InputError as error:
                raise InputError(f"group {sample.label!r}: " * (len(samples) > 1) + str(error)) from None
        return Procedure(name, {key: getattr(design, key) for key in _USED[name] if key in given}, designs)

    @property
    def is_adaptive(self) -> bool:
        return self.name != FIXED

    def dixon_mood(self, sample: Sample) -> tuple[float, float]:
        """mu and sigma for a staircase on evenly spaced levels, and otherwise NaN."""
        if self.name == "bruceton":
            design = self.designs[sample.label]
            x, step = design.model.transformed(sample.stress), design.spread
            if np.abs(np.diff(x) / step - 1).max() <= _UNEVEN:
                return dixon_mood(
                    x, sample.tests, sample.failures, float(np.diff(x).mean()), design.model.sign
                )
        return math.nan, math.nan


FIXED_STRESSES = Procedure(FIXED, {}, {})
