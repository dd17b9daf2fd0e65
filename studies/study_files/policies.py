"""A study's `[[policies]]`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from simcore.arrays import Floats
from simcore.errors import InputError, unknown_name
from simcore.rules.definitions import INTERVALS, RULES, Classical, Sprt, Table
from simcore.sweeps.cautions import NO_TESTS_WARNING, WALD_WARNING
from simcore.sweeps.policies import Policies, PolicyEntry
from simcore.sweeps.prior_families import PriorList
from studies.study_files.axes import Axis, CountAxis, ProbabilityAxis
from studies.study_files.checking import Problems, Section, brief, resolved_keys
from studies.study_files.priors import NamedPriors, axes_of, corners, imitates_label


def _names(given: object, info: ValidationInfo) -> list[str]:
    names = given if isinstance(given, list) else [given]
    if not names:
        raise InputError(f"{info.field_name} is empty; give it at least one name")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{info.field_name} must be a name in quotes or a list of them, not {brief(given)}")
    return list(dict.fromkeys(map(str, names)))


def _intervals(given: object, info: ValidationInfo) -> list[str]:
    names = _names(given, info)
    unknown = [unknown_name("interval", name, INTERVALS) for name in names if name not in INTERVALS]
    if unknown:
        raise InputError(*unknown)
    return names


Names = Annotated[list[str], PlainValidator(_names), PlainSerializer(list)]
Intervals = Annotated[list[str], PlainValidator(_intervals), PlainSerializer(list)]


class _Policy(Section):
    rule: str
    name: str | None = None


class _Classical(_Policy):
    interval: Intervals = ["clopper-pearson"]  # noqa: RUF012 (pydantic copies it)
    level: ProbabilityAxis
    reject_level: ProbabilityAxis | None = None


class _Mean(_Policy):
    prior: Names | None = None


class _Bayes(_Mean):
    level: ProbabilityAxis
    reject_level: ProbabilityAxis | None = None


class _Fixed(_Policy):
    max_failures: CountAxis


class _Sprt(_Policy):
    theta_good: ProbabilityAxis
    theta_bad: ProbabilityAxis
    producer_risk: ProbabilityAxis
    consumer_risk: ProbabilityAxis


class _Table(_Policy):
    accept_max: list[int]
    reject_min: list[int]


_SECTIONS: dict[str, type[_Policy]] = dict(
    zip(RULES, (_Classical, _Bayes, _Mean, _Fixed, _Sprt, _Table), strict=True)
)


@dataclass(frozen=True)
class ReadPolicies:
    """Entries still without the study's theta_crit axis, by their place in the file."""

    entries: dict[str, PolicyEntry]
    resolved: list[dict[str, Any]]

    def over(self, theta_crit: Floats) -> Policies:
        return Policies(
            [replace(e, axes={**e.axes, "theta_crit": theta_crit}) for e in self.entries.values()]
        )


def _section(content: object, place: str, problems: Problems) -> _Policy | None:
    if not isinstance(content, dict):
        problems.add(place, f"it must be a table under [[policies]], not {brief(content)}")
    elif "rule" not in content:
        problems.add(place, f"rule is missing; add one of {', '.join(RULES)}")
    elif content["rule"] not in RULES:
        problems.add(place, unknown_name("rule", content["rule"], RULES))
    else:
        return problems.section(_SECTIONS[content["rule"]], content, place)
    return None


def _prior_names(section: _Mean, priors: NamedPriors) -> list[str]:
    if section.prior is None and not priors.defined:
        raise InputError('it has no prior; define one under [priors], or set prior = "uniform", say')
    return section.prior or list(priors.defined)


def _entry(section: _Policy, priors: NamedPriors, place: str, problems: Problems) -> PolicyEntry:
    axes = axes_of(section)
    with problems.at(place):
        if section.name is not None and not section.name.strip():
            raise InputError("name is empty; give one or leave it out")
        for corner in corners(axes):
            if "level" in corner:
                Classical(theta_crit=0.5, **corner)
            elif isinstance(section, _Sprt):
                Sprt(**corner)
    if isinstance(section, _Classical):
        axes = {"interval": np.array([INTERVALS.index(name) for name in section.interval]), **axes}
        if "wald" in section.interval:
            problems.warnings.append(WALD_WARNING)
    families = []
    for name in _prior_names(section, priors) if isinstance(section, _Mean) else ():
        with problems.at(place):
            families.append(priors.find(name))
    table = (
        Table(accept_max=section.accept_max, reject_min=section.reject_min)
        if isinstance(section, _Table)
        else None
    )
    return PolicyEntry(section.rule, section.name, axes, PriorList([f for f in families if f]), table)


def _share_a_label(one: PolicyEntry, other: PolicyEntry) -> bool:
    stems = one.name or one.rule, other.name or other.rule
    has_one_name = one.name is not None and one.name == other.name
    return has_one_name or imitates_label(*stems) or imitates_label(*stems[::-1]) or one.shares_a_label(other)


def _check_labels(entries: dict[str, PolicyEntry], problems: Problems) -> None:
    by_stem: dict[str, list[str]] = {}
    for place, entry in entries.items():
        by_stem.setdefault((entry.name or entry.rule).partition("(")[0], []).append(place)
    for places in by_stem.values():
        for first, second in combinations(places, 2):
            if _share_a_label(entries[first], entries[second]):
                clash = "has the same name as" if entries[second].name else "repeats a label of"
                problems.add(second, f"it {clash} {first}; give each its own name, or remove one")


def read_policies(given: object, priors: NamedPriors, problems: Problems) -> ReadPolicies:
    """The study's own section says so if `given` is not a list."""
    policies = ReadPolicies({}, [])
    if given == []:
        problems.add("", "policies is empty; add a [[policies]] table with a rule")
    for number, content in enumerate(given if isinstance(given, list) else (), 1):
        name = content.get("name") if isinstance(content, dict) else None
        place = f"policy {number}" + (f" ({name!r})" if isinstance(name, str) else "")
        section = _section(content, place, problems)
        if section is not None:
            with problems.at(place):
                policies.entries[place] = _entry(section, priors, place, problems)
                filled = {"prior": _prior_names(section, priors)} if isinstance(section, _Mean) else {}
                policies.resolved.append(resolved_keys(section, **filled))
    _check_labels(policies.entries, problems)
    return policies


def check_against_n(policies: ReadPolicies, n: Axis, problems: Problems) -> None:
    written: Sequence[int] = n.written if isinstance(n.written, list) else ()
    for place, entry in policies.entries.items():
        if entry.table and list(written) != sorted(set(written)):
            problems.add(place, "its lists go by position, so n must be in rising order with no repeats")
        elif entry.table and len(entry.table.accept_max) != n.values.size:
            problems.add(
                place,
                f"accept_max and reject_min have {len(entry.table.accept_max)} values each, "
                f"but n has {n.values.size}; give one for every n",
            )
        if entry.rule == "classical" and n.values[0] == 0:
            problems.warnings.append(NO_TESTS_WARNING)
