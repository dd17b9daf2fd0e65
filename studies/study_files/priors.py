"""A study's named priors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.distributions.prior import (
    BUILT_IN_PRIORS,
    WEIGHT_TOLERANCE,
    Prior,
    check_component_count,
    check_weights,
    components_of,
)
from simcore.errors import InputError, unknown_name
from simcore.sweeps.cautions import prior_warnings
from simcore.sweeps.prior_families import Family, MixtureFamily, PriorFamily
from studies.data_files.tables.cells import collector_paused, listed
from studies.data_files.text import beside
from studies.study_files.axes import Axis, NumberAxis, ThetaAxis
from studies.study_files.checking import Problems, Section, resolved_keys
from studies.study_files.data_keys import TableKeys

# Stands for the priors of a file that could not be read, whose names are therefore not known.
_UNREAD = "\0priors_file"


class PriorSection(Section):
    alpha: NumberAxis | None = None
    beta: NumberAxis | None = None
    mean: ThetaAxis | None = None
    strength: NumberAxis | None = None
    mean_low: ThetaAxis | None = None
    mean_high: ThetaAxis | None = None
    strength_low: NumberAxis | None = None
    strength_high: NumberAxis | None = None
    mixture: list[Any] | None = None


class _ComponentSection(PriorSection):
    weight: ThetaAxis | None = None
    prior: str | None = None


def axes_of(section: Section) -> dict[str, NDArray[Any]]:
    return {key: axis.values for key, axis in section if isinstance(axis, Axis)}


def corners(axes: Mapping[str, NDArray[Any]]) -> Iterator[dict[str, Any]]:
    """Every demand on a prior or a rule is monotone in each key: if the corners pass, all combinations do."""
    for corner in product(*(sorted({axis[0].item(), axis[-1].item()}) for axis in axes.values())):
        yield dict(zip(axes, corner, strict=True))


def imitates_label(name: str, stem: str) -> bool:
    """Whether `name` looks like the labels made for the members of `stem`."""
    return name.startswith(f"{stem}(") and name.endswith(")") and "=" in name


def family_warnings(families: Iterable[Family], theta_crit: float | None) -> list[str]:
    return prior_warnings(
        (family.gloomiest(), theta_crit, name + ", at its highest mean," * (family.size > 1))
        for name, family in {family.name: family for family in families}.items()
    )


@dataclass(frozen=True)
class NamedPriors:
    """`defined` has None for a prior with a mistake, so that its users are not told that it is unknown."""

    defined: dict[str, Family | None]
    resolved: dict[str, Any]

    def find(self, name: str) -> Family | None:
        if name in self.defined:
            return self.defined[name]
        if name in BUILT_IN_PRIORS:
            return PriorFamily(
                name, {key: np.array([value]) for key, value in vars(BUILT_IN_PRIORS[name]).items()}
            )
        if _UNREAD in self.defined:
            return None
        raise InputError(unknown_name("prior", name, [*self.defined, *BUILT_IN_PRIORS]))


class _PriorsFile(TableKeys):
    path: str


@collector_paused()
def _add_from_file(
    given: str | dict[str, Any], folder: Path, priors: NamedPriors, problems: Problems
) -> None:
    from studies.data_files.priors_file import read_priors_file  # here, because few studies need it

    source = problems.section(
        _PriorsFile, {"path": given} if isinstance(given, str) else given, "priors_file"
    )
    priors.defined[_UNREAD] = None
    if source is None:
        return
    with problems.at("priors_file"):
        table = read_priors_file(beside(folder, source.path), source.data_options())
        if clashes := [repr(name) for name in priors.defined if name in table.priors]:
            problems.add(
                "priors_file", f"[priors] defines {listed(clashes)} too; rename or remove one of each pair"
            )
        for name, keys in table.priors.items():
            priors.defined[name] = PriorFamily(name, {key: np.array([value]) for key, value in keys.items()})
        # Lists, as under [priors], so that a study is the same study wherever its priors are written.
        priors.resolved.update(
            {name: {key: [value] for key, value in keys.items()} for name, keys in table.priors.items()}
        )
        problems.notes += table.notes
        del priors.defined[_UNREAD]


class _Mixtures:
    """Reads mixtures once the other priors are known, since a component may name any prior of the study."""

    def __init__(self, waiting: dict[str, PriorSection], priors: NamedPriors, problems: Problems) -> None:
        self.waiting, self.priors, self.problems = waiting, priors, problems
        self.open: list[str] = []

    def find(self, name: str) -> Family | None:
        if name in self.open:
            raise InputError(f"{name!r} would be a component of itself; name another prior")
        if name in self.waiting:
            self.open.append(name)
            with self.problems.at(f"prior {name!r}"):
                found = self._mixture(name, self.waiting.pop(name), f"prior {name!r}")
                self.priors.defined[name], self.priors.resolved[name] = found
            self.open.pop()
        return self.priors.find(name)

    def _component(self, section: _ComponentSection, place: str) -> tuple[Family | None, dict[str, Any]]:
        axes = {key: axis for key, axis in axes_of(section).items() if key != "weight"}
        if bool(axes) + (section.prior is not None) + (section.mixture is not None) != 1:
            raise InputError('give either keys such as alpha and beta, or a name such as prior = "uniform"')
        if section.mixture is not None:
            return self._mixture("", section, place)
        family = PriorFamily("", axes) if section.prior is None else self.find(section.prior)
        for corner in corners(family.axes) if isinstance(family, PriorFamily) else ():
            components_of(Prior(**corner), section.prior)
        return family, resolved_keys(section)

    def _mixture(self, name: str, section: PriorSection, place: str) -> tuple[Family | None, dict[str, Any]]:
        """With its resolved keys. The family is None after a mistake in a component."""
        if beside_it := [key for key in axes_of(section) if key != "weight"]:
            raise InputError(f"{listed(beside_it)} cannot stand beside mixture; move it into a component")
        if not section.mixture:
            raise InputError('mixture is empty; list components such as { weight = 0.2, prior = "uniform" }')
        components, resolved = [], []
        for number, content in enumerate(section.mixture, 1):
            within = f"{place}: component {number}"
            if part := self.problems.section(_ComponentSection, content, within):
                with self.problems.at(within):
                    family, keys = self._component(part, within)
                    resolved.append(keys)
                    if family:
                        components.append((part.weight.values if part.weight else None, family))
        if len(components) < len(section.mixture):
            return None, {}
        _check_weight_axes([axis for axis, _ in components])
        mixture = MixtureFamily(name, components)
        check_component_count(mixture.component_count)
        return mixture, resolved_keys(section, mixture=resolved)


def _check_weight_axes(axes: list[NDArray[Any] | None]) -> None:
    given = [axis for axis in axes if axis is not None]
    most = [axis[-1].item() for axis in given]
    if len(given) < len(axes) - 1:
        raise InputError(
            "only one component may leave out its weight, and it takes the rest; give the others theirs"
        )
    if len(given) < len(axes):
        if sum(most) > 1 + WEIGHT_TOLERANCE:
            raise InputError(
                f"the weights add up to as much as {sum(most):.12g}, which is over 1; lower them"
            )
    elif any(axis.size > 1 for axis in given):
        raise InputError(
            "the weights must add up to 1 in every combination; "
            "leave out the weight of one component, which then takes the rest"
        )
    else:
        check_weights(most)


def read_priors(document: Mapping[str, Any], folder: Path, problems: Problems) -> NamedPriors:
    """Reads `[priors]` and `priors_file`. The study's own section says so if either is of the wrong type."""
    given = document.get("priors")
    priors = NamedPriors({}, {})
    mixtures: dict[str, PriorSection] = {}
    for name, content in given.items() if isinstance(given, dict) else ():
        priors.defined[name] = None
        section = problems.section(PriorSection, content, f"prior {name!r}")
        if section is None:
            continue
        with problems.at(f"prior {name!r}"):
            if not name.strip():
                raise InputError("its name is empty; give it one")
            if section.mixture is not None:
                mixtures[name], priors.resolved[name] = section, {}
                continue
            axes = axes_of(section)
            for corner in corners(axes):
                Prior(**corner)
            priors.defined[name] = PriorFamily(name, axes)
            priors.resolved[name] = resolved_keys(section)
    if isinstance(document.get("priors_file"), str | dict):
        _add_from_file(document["priors_file"], folder, priors, problems)
    reader = _Mixtures(mixtures, priors, problems)
    for name in list(mixtures):
        reader.find(name)
    written = [priors.defined[name] for name in given] if isinstance(given, dict) else []
    for family in (family for family in written if family and family.size > 1):
        for name in priors.defined:
            if imitates_label(name, family.name):
                problems.add(f"prior {name!r}", f"members of {family.name!r} have such names; rename it")
    return priors
