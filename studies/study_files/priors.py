"""A study's named priors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.distributions.prior import BUILT_IN_PRIORS, Prior
from simcore.errors import InputError, unknown_name
from simcore.sweeps.cautions import prior_warnings
from simcore.sweeps.policies import PriorFamily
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


def axes_of(section: Section) -> dict[str, NDArray[Any]]:
    return {key: axis.values for key, axis in section if isinstance(axis, Axis)}


def corners(axes: Mapping[str, NDArray[Any]]) -> Iterator[dict[str, Any]]:
    """Every demand on a prior or a rule is monotone in each key: if the corners pass, all combinations do."""
    for corner in product(*(sorted({axis[0].item(), axis[-1].item()}) for axis in axes.values())):
        yield dict(zip(axes, corner, strict=True))


def imitates_label(name: str, stem: str) -> bool:
    """Whether `name` looks like the labels made for the members of `stem`."""
    return name.startswith(f"{stem}(") and name.endswith(")") and "=" in name


def family_warnings(families: Iterable[PriorFamily], theta_crit: float | None) -> list[str]:
    members = (family.gloomiest() for family in {family.name: family for family in families}.values())
    return prior_warnings((prior, theta_crit, label) for prior, label in members)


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


def read_priors(document: Mapping[str, Any], folder: Path, problems: Problems) -> NamedPriors:
    """Reads `[priors]` and `priors_file`. The study's own section says so if either is of the wrong type."""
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
    families = [family for family in priors.defined.values() if family and family.size > 1]
    if isinstance(document.get("priors_file"), str | dict):
        _add_from_file(document["priors_file"], folder, priors, problems)
    for family in families:
        for name in priors.defined:
            if imitates_label(name, family.name):
                problems.add(f"prior {name!r}", f"members of {family.name!r} have such names; rename it")
    return priors
