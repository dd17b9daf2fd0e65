"""Reading `model`: a fault tree's events become components, with what the study says of them laid on top.

An event stays at its point value, as fault-tree programs have it, until `default_strength` or the study's own keys
make it uncertain. Then all that take their probability from one parameter, or are in one group, are one unknown.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from simcore.errors import InputError, unknown_name
from studies.data_files.open_psa.fault_tree import DEFAULT_MISSION_TIME, FaultTree, read_fault_tree
from studies.data_files.tables.cells import listed
from studies.kinds.system.read_components import BELIEFS, Entries, Keys, lacks_strength, overlaid
from studies.presentation.wording import counted
from studies.study_files.checking import Problems

_MOST_NAMED = 5
_MOST_UNKNOWN = 20


def _named(names: Iterable[str]) -> str:
    return listed(map(repr, names), _MOST_NAMED)


def _sets(sets: Sequence[Sequence[str]]) -> str:
    return f"Events {_named(sets[0])}" + f" (and likewise {counted(len(sets) - 1, 'more set')})" * (
        len(sets) > 1
    )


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
    problems: Problems

    def entries(self) -> Entries:
        found, families = Entries(dict.fromkeys(self.tree.events), self.given.rows), self._families()
        for first, *rest in families:
            with self.problems.at(""):
                keys = found.keys[first] = self._keys([first, *rest])
                found.keys |= dict.fromkeys(rest, keys if "probability" in keys else {"same_type_as": first})
        found.keys |= self._others()
        self._tell(found, [names for names in families if not self._stands_apart(names[0])])
        found.keys |= {name: None for name in found.keys if self.given.keys.get(name, {}) is None}
        return found

    def _stands_apart(self, name: str) -> bool:
        """Whether the study gives it a probability of its own."""
        return not BELIEFS.isdisjoint(self.given.keys.get(name) or ())

    def _families(self) -> list[list[str]]:
        """The events that have one probability between them."""
        group_of = {member: name for name, members in self.groups.items() for member in members}
        families: dict[Hashable, list[str]] = {}
        for name, chance in self.tree.events.items():
            is_alone = self._stands_apart(name) or not (chance.sources or name in group_of)
            bond = name if is_alone else chance if chance.sources else (group_of[name], chance.point)
            families.setdefault(bond, []).append(name)
        return list(families.values())

    def _keys(self, family: Sequence[str]) -> Keys:
        added, chance = _pooled(family, self.given), self.tree.events[family[0]]
        own = {"probability": chance.point}
        if chance.strength is not None and (self.default_strength or any(added.values())):
            own = {"mean": chance.point, "strength": chance.strength}
        elif self.default_strength and 0 < chance.point < 1:
            own = {"mean": chance.point}
        keys = overlaid(own, added)
        if lacks_strength(keys) and not self.default_strength:
            raise InputError(
                f"{self.given.place(next(name for name in family if self.given.keys.get(name)))}: its "
                "probability has no strength, which is the number of tests that it is worth; "
                "add one, as in strength = 50, or set default_strength"
            )
        return keys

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

    def _tell(self, found: Entries, families: Sequence[list[str]]) -> None:
        """Of the spread that is not used, and of what is and is not one unknown."""
        held, tied = list[str](), []
        sharing: dict[Hashable, list[str]] = {}
        for names in families:
            chance = self.tree.events[names[0]]
            if "mean" not in (found.keys[names[0]] or ()):
                held += names * (chance.strength is not None)
                continue
            tied += [names] * (len(names) > 1)
            for source in chance.sources:
                sharing.setdefault(source, []).append(names[0])
        if held:
            self.problems.warnings.append(
                f"The model's deviates make {_named(held)} uncertain, but only the point values are used, so the "
                "answer leaves out that spread. Set default_strength in a study file to use it."
            )
        if apart := sorted(names for names in sharing.values() if len(names) > 1):
            self.problems.warnings.append(
                f"{_sets(apart)} rest on one parameter through different formulas, and are taken as separate "
                "unknowns. That understates the spread, and flatters any redundancy among them."
            )
        if tied:
            self.problems.notes.append(
                f"{_sets(tied)} share a parameter or a common-cause group, and so one unknown probability. Where "
                "they back each other up, the mean is then above the point value that fault-tree programs give."
            )
