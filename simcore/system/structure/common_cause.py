"""Beta-factor common cause, as a rewriting of the structure.

A member whose probability is Q fails by its own event, of probability (1 - beta) Q, or by its group's event, of
probability beta Q. Where Q is uncertain, an event of probability s Q is a unit of the members' type in parallel with
a known event of probability s. So all the group's events share the one Q, and its tests.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from simcore.errors import InputError, unknown_name
from simcore.limits import check_probability
from simcore.system.structure.components import Component, UnitType, known_type, originals
from simcore.system.structure.gates import Expression, Gate, children_first


@dataclass(frozen=True)
class Group:
    """Components that one cause can fail together. `beta_factor` is the share of their failures that it causes."""

    members: tuple[str, ...]
    beta_factor: float

    def __post_init__(self) -> None:
        members: object = self.members
        if not isinstance(members, list | tuple) or not all(isinstance(name, str) for name in members):
            raise InputError(
                f'members must be a list of names, such as ["pump 1", "pump 2"], not {members!r:.60}'
            )
        if len(set(members)) < len(members):
            twice = next(name for name in members if members.count(name) > 1)
            raise InputError(f"members names {twice!r} more than once; give each unit its own name")
        if not members:
            raise InputError("members is empty; name the components that one cause can fail together")
        object.__setattr__(self, "members", tuple(members))
        object.__setattr__(self, "beta_factor", check_probability("beta_factor", self.beta_factor, ends=True))


class Event(NamedTuple):
    """Its probability is `share` times that of the type in place `kind`."""

    kind: int
    share: float = 1.0


class Rewritten(NamedTuple):
    """`root` and `types` are to be compiled. The types given keep their places, and helpers come after them.

    `tree` is the same logic without helpers. Its leaves are `events`: the units, then the groups, by name.
    """

    root: Expression
    types: list[UnitType]
    tree: Expression
    events: dict[str, Event]


def _unlike(members: Sequence[str], components: Mapping[str, Component], original: Mapping[str, str]) -> str:
    """Why the members do not have one probability, or nothing if they do."""
    first = members[0]
    for other in members[1:]:
        a, b = components[original[first]], components[original[other]]
        if original[first] == original[other] or (
            a.probability is not None and a.probability == b.probability
        ):
            continue
        if a.probability is not None and b.probability is not None:
            cause = f"have the probabilities {a.probability:.12g} and {b.probability:.12g}"
        elif a.prior is not None and b.prior is not None:
            cause = "each have a prior, which makes two separate unknowns even if the priors are alike"
        else:
            cause = "have a known probability and a prior"
        return (
            f"members must share one failure probability, but {first!r} and {other!r} {cause}; "
            f"describe {first!r} alone{', with the tests of them all' * bool(a.tests or b.tests)}, "
            f"and give the others same_type_as = {first!r}"
        )
    return ""


def _problems(
    groups: Mapping[str, Group], components: Mapping[str, Component], events: Mapping[str, Event]
) -> Iterator[str]:
    original = originals(components)
    group_of: dict[str, str] = {}
    for name, group in groups.items():
        title = f"common cause {name!r}"
        if name in components:
            yield f"{name!r} is both a common-cause group and a component; rename one"
        for member in group.members:
            if member not in components:
                yield f"{title}: {unknown_name('component', member, components)}"
            elif member not in events:
                yield f"{title}: {member!r} is not used in the structure; use it or take it out of members"
            elif group_of.setdefault(member, name) != name:
                yield (
                    f"{title}: {member!r} is also in {group_of[member]!r}, and a component can be in one group "
                    "only; merge the groups, or put the second cause in the structure as a component of its own"
                )
        if all(member in components for member in group.members) and (
            problem := _unlike(group.members, components, original)
        ):
            yield f"{title}: {problem}"


def _substituted(root: Expression, leaves: Mapping[str, Expression]) -> Expression:
    """A gate that is used in several places stays one object."""
    if not leaves:
        return root
    copies: dict[Expression, Expression] = {}
    for part in children_first(root):
        if isinstance(part, Gate):
            copies[part] = replace(part, inputs=tuple(copies[child] for child in part.inputs))
        else:
            copies[part] = leaves.get(part, part)
    return copies[root]


def with_common_cause(
    root: Expression,
    types: Sequence[UnitType],
    components: Mapping[str, Component],
    groups: Mapping[str, Group] | None,
) -> Rewritten:
    """`types` are those of `unit_types`. With no groups, they and the root come back as they are."""
    groups, types = groups or {}, list(types)
    kinds = {unit: number for number, kind in enumerate(types) for unit in kind.units}
    used = set(children_first(root))
    events = {name: Event(kinds[name]) for name in components if name in used}
    if problems := list(_problems(groups, components, events)):
        raise InputError(*problems[:20])
    spare_names = (name for n in count(1) if (name := f"share {n}") not in components and name not in groups)
    either: dict[str, Expression] = {}
    thinned: dict[str, Expression] = {}
    for name, group in groups.items():
        number = kinds[group.members[0]]
        kind = types[number]
        shares = dict.fromkeys(group.members, 1 - group.beta_factor) | {name: group.beta_factor}
        either |= {member: Gate(1, (name, member)) for member in group.members}
        if kind.is_known:
            kinds[name] = len(types)
            types.append(replace(kind, name=name, units=[name], is_helper=True))
            for event, share in shares.items():
                types[kinds[event]] = replace(types[kinds[event]], means=share * kind.means)
                events[event] = Event(kinds[event])
        else:
            types[number] = replace(kind, units=[*kind.units, name])
            for event, share in shares.items():
                types.append(replace(known_type(next(spare_names), share), is_helper=True))
                thinned[event] = Gate(2, (types[-1].name, event))
                events[event] = Event(number, share)
    tree = _substituted(root, either)
    return Rewritten(_substituted(tree, thinned), types, tree, events)
