"""Reading `model`: a fault tree's events become components, with what the study says of them laid on top.

Events that are one unknown make the system's mean differ from its point value, since E[p^2] is above E[p]^2. So a
model's parameters and groups tie their events together only with `full_uncertainty`, or when a group is tested.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from simcore.errors import InputError, unknown_name
from studies.data_files.open_psa.expressions import Chance
from studies.data_files.open_psa.fault_tree import DEFAULT_MISSION_TIME, FaultTree, read_fault_tree
from studies.data_files.tables.cells import listed
from studies.kinds.system.read_components import BELIEFS, Entries, Keys, lacks_strength, overlaid
from studies.study_files.checking import Problems

_MOST_NAMED = 5
_MOST_UNKNOWN = 20


def _named(names: Iterable[str]) -> str:
    return listed(map(repr, names), _MOST_NAMED)


def _state(keys: Keys | None) -> bool | None:
    """What a study makes of a house event; None is an ordinary event."""
    return bool(keys["probability"]) if keys in ({"probability": 0}, {"probability": 1}) and keys else None


def read_tree(
    paths: Sequence[Path], top: str | None, mission_time: float | None, given: Entries, problems: Problems
) -> FaultTree:
    hours = DEFAULT_MISSION_TIME if mission_time is None else mission_time
    states = {name: _state(keys) for name, keys in given.keys.items() if keys != {}}
    tree = read_fault_tree(paths, top, hours, states)
    problems.warnings += tree.warnings
    if tree.uses_mission_time and mission_time is None:
        problems.warnings.append(
            f"The model does not say how long the mission is, so it is taken to be {hours:,g} hours, which is a "
            "year. Set mission_time in a study file."
        )
    elif mission_time is not None and not tree.uses_mission_time:
        problems.warnings.append(
            f"mission_time changes nothing, since no event under {tree.top!r} uses <system-mission-time>."
        )
    return tree


def _pooled(names: Sequence[str], given: Entries) -> Keys:
    """What the study says of events that are one unknown. Their tests add up."""
    pooled: Keys = {}
    for name in names:
        keys = given.keys.get(name) or {}
        if keys.get("tests") and "failures" not in keys:
            raise InputError(
                f"{given.place(name)}: tests and failures go together; add failures, even if it is 0"
            )
        if len(names) > 1 and keys.get("failures", 0) > keys.get("tests", 0):
            raise InputError(f"{given.place(name)}: failures is above tests; tests counts them too")
        for key, value in keys.items():
            if key in ("tests", "failures"):
                pooled[key] = pooled.get(key, 0) + value
            elif pooled.setdefault(key, value) != value:
                raise InputError(
                    f"{given.place(name)}: {_named(names)} are one unknown, so give them one {key}"
                )
    return pooled


@dataclass
class Events:
    """`groups` has the members of every common-cause group, the study's included."""

    tree: FaultTree
    given: Entries
    groups: Mapping[str, Sequence[str]]
    default_strength: float | None
    is_full: bool
    problems: Problems

    def entries(self) -> Entries:
        found = Entries(rows=self.given.rows)
        group_of = {member: name for name, members in self.groups.items() for member in members}
        held = []
        for names in self._families(group_of):
            found.keys |= dict.fromkeys(names)
            with self.problems.at(""):
                added, chance = _pooled(names, self.given), self.tree.events[names[0]]
                keys = overlaid(self._own_keys(chance), added)
                if names[0] in group_of and not (self.is_full or added or "probability" in keys):
                    held.append(group_of[names[0]])
                    keys = {"probability": chance.point}
                if lacks_strength(keys) and self.default_strength is None:
                    raise InputError(
                        f"{self.given.place(next(name for name in names if name in self.given.keys))}: its "
                        "probability has no strength, which is the number of tests that it is worth; "
                        "add one, as in strength = 50, or set default_strength"
                    )
                others = keys if "probability" in keys else {"same_type_as": names[0]}
                found.keys |= dict.fromkeys(names, others) | {names[0]: keys}
        found.keys = {name: found.keys[name] for name in self.tree.events}
        found.keys |= self._others()
        found.keys |= {
            name: None for name, keys in self.given.keys.items() if keys is None and name in found.keys
        }
        self._warn(found, held)
        return found

    def _families(self, group_of: Mapping[str, str]) -> Iterable[list[str]]:
        """The events that are one unknown. One that the study gives a probability of its own stands apart."""
        families: dict[Hashable, list[str]] = {}
        for name, chance in self.tree.events.items():
            bond: Hashable = name
            if not BELIEFS & (self.given.keys.get(name) or {}).keys():
                if self.is_full and chance.sources:
                    bond = chance
                elif name in group_of:
                    bond = group_of[name], chance.point, chance.strength
            families.setdefault(bond, []).append(name)
        return families.values()

    def _own_keys(self, chance: Chance) -> Keys:
        if chance.strength is not None:
            return {"mean": chance.mean if self.is_full else chance.point, "strength": chance.strength}
        is_prior = self.default_strength is not None and 0 < chance.point < 1
        return {"mean" if is_prior else "probability": chance.point}

    def _others(self) -> dict[str, Keys | None]:
        """Events that only the study gives a probability, and components that only lend their type."""
        tree, given = self.tree, self.given
        others = {name: given.keys.get(name) for name in tree.unvalued}
        if missing := [name for name in tree.unvalued if name not in given.keys]:
            self.problems.add(
                tree.unvalued[missing[0]],
                f"there is no probability for {_named(missing)}; give one there, or under [components]",
            )
        lenders = {keys.get("same_type_as") for keys in given.keys.values() if keys}
        rest = [name for name in given.keys if name not in tree.events and name not in others]
        others |= {name: given.keys[name] for name in rest if name in lenders}
        rest = [name for name in rest if name not in lenders and tree.defined.get(name) != "house-event"]
        events = [name for name, kind in tree.defined.items() if kind != "gate"]
        for name in [name for name in rest if tree.defined.get(name) != "basic-event"][:_MOST_UNKNOWN]:
            why = "it is a gate, and only events can be set" if name in tree.defined else None
            self.problems.add(
                given.place(name), why or f"the model has an {unknown_name('event', name, events)}"
            )
        if rest:
            self.problems.warnings.append(
                f"What the study says of {_named(rest)} is not used, since {tree.top!r} does not depend on that."
            )
        return others

    def _warn(self, found: Entries, held: Sequence[str]) -> None:
        sharing: dict[Hashable, list[str]] = {}
        for name, chance in self.tree.events.items():
            if "mean" in (found.keys[name] or ()) and not BELIEFS & (self.given.keys.get(name) or {}).keys():
                for source in chance.sources:
                    sharing.setdefault(source, []).append(name)
        apart = [names for names in sharing.values() if len(names) > 1]
        remedy = "Set full_uncertainty = true in a study file to"
        if apart:
            self.problems.warnings.append(
                f"{_named(min(apart))} rest on one parameter"
                + f", as do {len(apart) - 1:,} more set{'s' * (len(apart) > 2)} of events" * (len(apart) > 1)
                + (
                    ", but through different formulas, so they are separate unknowns."
                    if self.is_full
                    else ". They are taken as separate unknowns, so that the mean is the model's point value."
                )
                + " That understates the spread, and flatters any redundancy among them."
                + f" {remedy} make them one unknown." * (not self.is_full)
            )
        if held:
            self.problems.warnings.append(
                f"The members of the common-cause group{'s' * (len(held) > 1)} {_named(held)} are taken as known "
                "exactly, so that the mean is the model's point value. That understates the spread, and flatters "
                f"their redundancy. {remedy} give each group one unknown probability."
            )
