"""Reading what a study says of its components: `components_file`, and `[components]` on top of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simcore.distributions.prior import PRIOR_KEYS, Prior
from simcore.errors import InputError
from simcore.system.structure.components import NO_MIXTURES, Component
from studies.data_files.components_file import read_components_file
from studies.data_files.text import beside
from studies.study_files.checking import Count, Problems, Section, resolved_keys
from studies.study_files.data_keys import TableKeys

Keys = dict[str, Any]

MEANS = frozenset(("mean", "mean_low", "mean_high"))
STRENGTHS = frozenset(("strength", "strength_low", "strength_high"))
_WHOLE_PRIORS = frozenset(("alpha", "beta", "prior"))
_UNTESTED = frozenset(("probability", "same_type_as"))
BELIEFS = MEANS | _WHOLE_PRIORS | _UNTESTED


class _Component(Section):
    alpha: float | None = None
    beta: float | None = None
    mean: float | None = None
    strength: float | None = None
    mean_low: float | None = None
    mean_high: float | None = None
    strength_low: float | None = None
    strength_high: float | None = None
    prior: str | None = None
    tests: Count | None = None
    failures: Count | None = None
    cost: float | None = None
    probability: float | None = None
    same_type_as: str | None = None


class _ComponentsFile(TableKeys):
    path: str


@dataclass
class Entries:
    """Each component's keys, which are None after a mistake. `rows` has the places of those from a table."""

    keys: dict[str, Keys | None] = field(default_factory=dict)
    rows: dict[str, str] = field(default_factory=dict)
    is_whole: bool = True

    def place(self, name: str) -> str:
        return f"{self.rows[name]}: component {name!r}" if name in self.rows else f"component {name!r}"


def component_from(given: Mapping[str, Any]) -> Component:
    keys = dict(given)
    prior_keys = {key: keys.pop(key) for key in PRIOR_KEYS if key in keys}
    if prior_keys:
        if "prior" in keys:
            raise InputError("give either the name of a built-in prior or a prior's numbers, not both")
        keys["prior"] = Prior(**prior_keys)
    component = Component(**keys)
    if component.tests and "failures" not in keys:
        raise InputError("tests and failures go together; add failures, even if it is 0")
    return component


def overlaid(under: Keys, over: Keys) -> Keys:
    """`over`, with whatever it leaves standing of `under`."""
    if over.keys() & _UNTESTED:
        return over
    if "probability" in under and (over.keys() & STRENGTHS or over.get("tests")):
        under = {"mean" if key == "probability" else key: value for key, value in under.items()}
    replaced = {"tests", "failures"} if "tests" in over else set()
    if over.keys() & (MEANS | _WHOLE_PRIORS):
        replaced |= BELIEFS
    if over.keys() & (STRENGTHS | _WHOLE_PRIORS):
        replaced |= STRENGTHS
    return {key: value for key, value in under.items() if key not in replaced} | over


def _checked(content: object, place: str, has_default_strength: bool, problems: Problems) -> Keys | None:
    if isinstance(content.get("probability") if isinstance(content, dict) else content, bool):
        problems.add(
            place,
            "takes a probability of 0 or 1 in place of false or true; to set a house event, write "
            "{ probability = 0 } for false or { probability = 1 } for true",
        )
        return None
    if isinstance(content, int | float):
        if not has_default_strength:
            problems.add(
                place, "must be a table, such as { probability = 0.01 } or { mean = 0.01, strength = 50 }"
            )
            return None
        content = {"mean": content}
    if isinstance(content, dict) and any("reliab" in str(key).lower() for key in content):
        # The nearest key is probability, and the same number there would mean the opposite.
        problems.add(
            place, "components take probabilities of failure, so give 1 - reliability as probability or mean"
        )
        return None
    if isinstance(content, dict) and "mixture" in content:
        problems.add(place, NO_MIXTURES)
        return None
    section = problems.section(_Component, {"prior": content} if isinstance(content, str) else content, place)
    return resolved_keys(section) if section else None


def _from_file(given: object, folder: Path, problems: Problems) -> Entries:
    entries, place = Entries(is_whole=False), "components_file"
    source = problems.section(_ComponentsFile, {"path": given} if isinstance(given, str) else given, place)
    with problems.at(place):
        if source:
            table = read_components_file(beside(folder, source.path), source.data_options())
            entries = Entries(
                dict(table.components), {n: f"{place}: {row}" for n, row in table.places.items()}
            )
            problems.notes += table.notes
    return entries


def read_entries(document: Mapping[str, Any], folder: Path, problems: Problems) -> Entries:
    """The study's own section says so if either key is of the wrong type."""
    table, given = document.get("components_file"), document.get("components")
    entries = Entries(is_whole=table is None)
    if isinstance(table, str | dict):
        entries = _from_file(table, folder, problems)
    for name, content in given.items() if isinstance(given, dict) else ():
        place = f"component {name!r}"
        keys = _checked(content, place, document.get("default_strength") is not None, problems)
        if not name.strip():
            problems.add(place, "its name is empty; give it one")
            keys = None
        entries.keys[name] = None if keys is None else overlaid(entries.keys.get(name) or {}, keys)
    return entries


def lacks_strength(keys: Keys | None) -> bool:
    return bool(keys and keys.keys() & MEANS and not keys.keys() & (STRENGTHS | _WHOLE_PRIORS))


def build_components(
    entries: Entries, default_strength: float | None, problems: Problems
) -> tuple[dict[str, Component], dict[str, Keys]]:
    """One with a mistake has a stand-in, so that the structure and the plans are still checked, and is not resolved."""
    components, resolved = {}, {}
    for name, keys in entries.keys.items():
        components[name] = Component(prior="uniform")
        if keys is None:
            continue
        if default_strength is not None and lacks_strength(keys):
            keys = keys | {"strength": default_strength}
        if section := problems.section(_Component, keys, entries.place(name)):
            with problems.at(entries.place(name)):
                components[name] = component_from(own := resolved_keys(section))
                resolved[name] = own
    return components, resolved
