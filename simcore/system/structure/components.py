"""Components, and the types that they form. A type is one failure probability, shared by all its units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.prior import Mixture, Prior, as_prior
from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_number, check_probability

MAX_COMPONENTS = 5000
MAX_UNITS_OF_A_TYPE = 1000
# In log(strength + tests seen + 1). A range of strengths is wide if the even grid takes a longer step.
_LONGEST_STEP = 0.35

NO_MIXTURES = (
    "a system's components cannot have mixtures as priors; give one beta prior, or express the doubt "
    "as a set of them, with mean_low and mean_high"
)


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part of a `System`. Give exactly one of `prior`, `probability` and `same_type_as`.

    Args:
        prior: A `Prior` for its failure probability, or a built-in prior's name.
        tests: The number of tests already seen, which update the prior.
        failures: The number of those tests that failed.
        cost: The cost of one more test.
        probability: Its failure probability, if that is known.
        same_type_as: The name of another component, whose uncertain failure probability it shares.

    >>> from simcore import System
    >>> pump = Component(prior="uniform", tests=18, failures=1)
    >>> round(System("pump", {"pump": pump}).moments().mean_high, 3)
    0.1
    """

    prior: Prior | str | None = None
    tests: int = 0
    failures: int = 0
    cost: float = 1.0
    probability: float | None = None
    same_type_as: str | None = None

    def __post_init__(self) -> None:
        if self.tests and self.prior is None and self.probability is None and self.same_type_as is None:
            raise InputError(
                "tests and failures need a prior to update; add what was expected before them, "
                "such as mean = 0.01, strength = 5. For the classical bound, which ignores it, any prior will do, "
                'such as prior = "uniform" (in a table, a column named prior)'
            )
        if sum(given is not None for given in (self.prior, self.probability, self.same_type_as)) != 1:
            raise InputError("give exactly one of a prior, a known probability and same_type_as")
        tests, failures = check_count("tests", self.tests), check_count("failures", self.failures)
        if failures > tests:
            raise InputError(f"failures ({failures:,}) is above tests ({tests:,}); tests counts them too")
        if check_number("cost", self.cost) <= 0:
            raise InputError(f"cost must be above 0, not {self.cost:.12g}")
        if isinstance(self.prior, Mixture):
            raise InputError(NO_MIXTURES)
        if self.prior is not None:
            as_prior(self.prior)
        elif self.probability is not None:
            check_probability("probability", self.probability, ends=True)
            if tests or self.cost != 1:
                raise InputError("a known probability takes no tests or cost; remove them, or give a prior")
        elif not isinstance(self.same_type_as, str):
            raise InputError(f"same_type_as must be a component's name, not {self.same_type_as!r:.60}")
        elif tests or self.cost != 1:
            raise InputError(f"it shares the tests and cost of {self.same_type_as!r}; give them there")


class Betas(NamedTuple):
    """Beta distributions. `rest` is 1 - `mean`, kept apart so that it stays accurate when it is small."""

    mean: Floats
    rest: Floats
    strength: Floats

    def after(self, tests: int, failures: Ints) -> "Betas":
        """Each distribution after each number of failures; the failures change slowest."""
        if tests == 0:
            return Betas(*(np.tile(values, failures.size) for values in self))
        total, failed = self.strength + tests, failures[:, None]
        return Betas(
            ((self.mean * self.strength + failed) / total).ravel(),
            ((self.rest * self.strength + (tests - failed)) / total).ravel(),
            np.tile(total, failures.size),
        )

    def at(self, places: Ints | slice | int) -> "Betas":
        return Betas(self.mean[places], self.rest[places], self.strength[places])


@dataclass(frozen=True)
class UnitType:
    """Its grid of priors is each of `means` with every one of `strengths` in turn.

    A known probability is a single beta of infinite strength. A helper is a known event that common cause adds,
    and is no component.
    """

    name: str
    units: Sequence[str]
    means: Floats
    strengths: Floats
    tests: int = 0
    failures: int = 0
    cost: float = 1.0
    is_helper: bool = False

    @cached_property
    def betas(self) -> Betas:
        """The grid after the tests already seen."""
        mean = np.repeat(self.means, self.strengths.size)
        betas = Betas(mean, 1 - mean, np.tile(self.strengths, self.means.size))
        return betas.after(self.tests, np.array([self.failures]))

    @property
    def is_known(self) -> bool:
        return bool(np.isinf(self.strengths[0]))

    @property
    def corners(self) -> list[int]:
        """The lowest mean at the least and the most strength, then the highest mean likewise."""
        size, strengths = self.betas.mean.size, self.strengths.size
        return [0, strengths - 1, size - strengths, size - 1]

    @property
    def is_wide(self) -> bool:
        weights = self.strengths[:2] + self.tests + 1
        return weights.size > 1 and math.log(weights[1] / weights[0]) > _LONGEST_STEP

    def spaced_by_logarithm(self, most: int) -> "UnitType":
        """With a wide range's strengths in short, even steps of the logarithm, as far as `most` points allow."""
        if not self.is_wide:
            return self
        low, high = self.strengths[[0, -1]]
        scale = low + self.tests + 1
        span = math.log1p((high - low) / scale)
        count = max(self.strengths.size, min(most, 1 + math.ceil(span / _LONGEST_STEP)))
        inner = low + scale * np.expm1(np.linspace(0, span, count)[1:-1])
        return replace(self, strengths=np.array([low, *inner, high]))


def known_type(name: str, probability: float) -> UnitType:
    return UnitType(name, [name], np.array([probability], np.float64), np.array([np.inf]))


def uncertain_type(name: str, component: Component, units: Sequence[str], grid: int) -> UnitType:
    assert component.prior is not None
    prior = as_prior(component.prior)
    means, strengths = (
        np.linspace(low, high, grid if low < high else 1)
        for low, high in ((prior.mean_low, prior.mean_high), (prior.strength_low, prior.strength_high))
    )
    seen = int(component.tests), int(component.failures)
    return UnitType(name, units, means, strengths, *seen, float(component.cost))


def originals(components: Mapping[str, Component]) -> dict[str, str]:
    """For each component, the one at the end of its chain of `same_type_as`."""
    found: dict[str, str] = {}
    problems = []
    for name in components:
        chain, last = {name: None}, name
        while last not in found and (other := components[last].same_type_as) is not None:
            if other not in components:
                problems.append(f"component {last!r}: {unknown_name('component', other, components)}")
                break
            if other in chain:
                circle = " -> ".join(map(repr, [*chain, other]))
                problems.append(f"same_type_as is circular: {circle}; give one of them a prior")
                break
            chain[other], last = None, other
        found.update(dict.fromkeys(chain, found.get(last, last)))
    if problems:
        raise InputError(*problems)
    return {name: found[name] for name in components}


def unit_types(components: Mapping[str, Component], used: Sequence[str], grid: int) -> list[UnitType]:
    """In the components' order. Units of a known probability are independent, so each is a type of its own."""
    original = originals(components)
    units: dict[str, list[str]] = {}
    for name in used:
        units.setdefault(original[name], []).append(name)
    needed = {*used, *units}
    problems = [
        f"component {name!r} is not used in the structure; use it or remove it"
        for name in components
        if name not in needed
    ]
    types = []
    for name, component in components.items():
        known = components[original[name]].probability
        if known is not None:
            types.append(known_type(name, known))
        elif name in units:
            types.append(uncertain_type(name, component, units[name], grid))
            if len(units[name]) > MAX_UNITS_OF_A_TYPE:
                problems.append(
                    f"there are {len(units[name]):,} units of the type of {name!r}, and the limit is "
                    f"{MAX_UNITS_OF_A_TYPE:,}; model groups of them as single components"
                )
    if problems:
        raise InputError(*problems)
    return types
