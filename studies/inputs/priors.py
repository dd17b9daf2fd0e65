"""A study's named priors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.decision.policies import PriorFamily
from simcore.distributions.prior import BUILT_IN_PRIORS, Prior
from simcore.errors import InputError, unknown_name
from studies.inputs.axes import Axis, NumberAxis, ThetaAxis
from studies.inputs.checking import Problems, Section, resolved_keys


class PriorSection(Section):
    alpha: NumberAxis | None = None
    beta: NumberAxis | None = None
    mean: ThetaAxis | None = None
    strength: NumberAxis | None = None
    mean_low: ThetaAxis | None = None
    mean_high: ThetaAxis | None = None
    strength_low: NumberAxis | None = None
    strength_high: NumberAxis | None = None


def axes_of(section: Section) -> dict[str, NDArray[Any]]:
    return {key: axis.values for key, axis in section if isinstance(axis, Axis)}


def corners(axes: Mapping[str, NDArray[Any]]) -> Iterator[dict[str, Any]]:
    """Every demand on a prior or a rule is monotone in each key: if the corners pass, all combinations do."""
    for corner in product(*(sorted({axis[0].item(), axis[-1].item()}) for axis in axes.values())):
        yield dict(zip(axes, corner, strict=True))


def imitates_label(name: str, stem: str) -> bool:
    """Whether `name` looks like the labels made for the members of `stem`."""
    return name.startswith(f"{stem}(") and name.endswith(")") and "=" in name


@dataclass(frozen=True)
class NamedPriors:
    """`defined` has None for a prior with a mistake, so that its users are not told that it is unknown."""

    defined: dict[str, PriorFamily | None]
    resolved: dict[str, Any]

    def find(self, name: str) -> PriorFamily | None:
        if name in self.defined:
            return self.defined[name]
        if name in BUILT_IN_PRIORS:
            return PriorFamily(
                name, {key: np.array([value]) for key, value in vars(BUILT_IN_PRIORS[name]).items()}
            )
        raise InputError(unknown_name("prior", name, [*self.defined, *BUILT_IN_PRIORS]))


def read_priors(document: Mapping[str, Any], folder: Path, problems: Problems) -> NamedPriors:
    """Reads `[priors]`. The study's own section says so if that is not a table."""
    given = document.get("priors")
    priors = NamedPriors({}, {})
    for name, content in given.items() if isinstance(given, dict) else ():
        priors.defined[name] = None
        section = problems.section(PriorSection, content, f"prior {name!r}")
        if section is None:
            continue
        with problems.at(f"prior {name!r}"):
            if not name.strip():
                raise InputError("its name is empty; give it one")
            axes = axes_of(section)
            for corner in corners(axes):
                Prior(**corner)
            priors.defined[name] = PriorFamily(name, axes)
            priors.resolved[name] = resolved_keys(section)
    for family in priors.defined.values():
        if family and family.size > 1:
            for name in priors.defined:
                if imitates_label(name, family.name):
                    problems.add(f"prior {name!r}", f"members of {family.name!r} have such names; rename it")
    return priors
