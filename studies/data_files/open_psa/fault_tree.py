"""An Open-PSA model as a structure, its events' probabilities and its common-cause groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from simcore.errors import InputError
from studies.data_files.open_psa.definitions import Definitions
from studies.data_files.open_psa.elements import Element, read_elements, refuse_any
from studies.data_files.open_psa.expressions import Chance, Expressions
from studies.data_files.open_psa.logic import Logic, quoted, written
from studies.data_files.tables.cells import collector_paused, shown

DEFAULT_MISSION_TIME = 8760.0


@dataclass
class FaultTree:
    """`events` has those that the top depends on. `unvalued` has the place of each that the files give no probability.

    `defined` has the kind of every event and gate in the files, and `groups` each one's members and beta factor.
    """

    top: str
    structure: str
    blocks: dict[str, str]
    defined: dict[str, str]
    events: dict[str, Chance] = field(default_factory=dict)
    unvalued: dict[str, str] = field(default_factory=dict)
    groups: dict[str, tuple[list[str], float]] = field(default_factory=dict)
    uses_mission_time: bool = False
    warnings: list[str] = field(default_factory=list)


def _roots(paths: Sequence[Path]) -> list[Element]:
    roots, problems, seen = [], list[str](), set()
    for path in paths:
        try:
            roots.append(read_elements(path))
            if path.resolve() in seen:
                raise InputError(f"{path} is listed twice; remove one")
            seen.add(path.resolve())
        except InputError as error:
            problems += error.problems
    refuse_any(problems)
    return roots


def _parts_of(group: Element) -> tuple[Element, Element]:
    """Its distribution and its factor."""
    if (model := group.attributes["model"]) != "beta-factor":
        raise group.mistake(f"has model={shown(model)}, and only beta-factor is supported")
    parts = {child.tag: child for child in group.children}
    factor = parts["factors"].only_child("<factor>") if "factors" in parts else parts.get("factor")
    if len(group.children) != 3 or not (factor and "distribution" in parts and "members" in parts):
        raise group.mistake("must hold one each of <members>, <distribution> and <factor>")
    return parts["distribution"], factor


def _add_group(
    tree: FaultTree, group: Element, name: str, members: list[str], expressions: Expressions
) -> None:
    total, factor = map(expressions.chance, _parts_of(group))
    if factor.strength is not None:
        tree.warnings.append(
            f"The beta factor of {name!r} is a deviate. Its mean is used, and its spread is not."
        )
    tree.groups[f"{name} (group)" if name in tree.defined else name] = members, factor.point
    tree.events.update(dict.fromkeys(members, total))


def _add_events(tree: FaultTree, used: set[str], definitions: Definitions, expressions: Expressions) -> None:
    names, problems = definitions.names, list[str]()
    events = [event for event in names if event.tag.endswith("-event") and names[event] in used]
    members: dict[Element, list[str]] = {group: [] for group in definitions.of_kind("CCF-group")}
    for event in events:
        if event in definitions.group_of:
            members[definitions.group_of[event]].append(names[event])
    for element in [*(event for event in events if event not in definitions.group_of), *members]:
        try:
            if members.get(element):
                _add_group(tree, element, names[element], members[element], expressions)
            elif element in members:
                _parts_of(element)
            elif element.children and element.tag == "define-basic-event":
                tree.events[names[element]] = expressions.chance(element)
            else:
                tree.unvalued[names[element]] = element.place
        except InputError as error:
            problems += error.problems
    refuse_any(problems)
    tree.uses_mission_time = expressions.uses_mission_time


@collector_paused()
def read_fault_tree(
    paths: Sequence[Path],
    top: str | None = None,
    mission_time: float = DEFAULT_MISSION_TIME,
    states: Mapping[str, bool | None] | None = None,
) -> FaultTree:
    """`states` resets the house events that it names, and None makes one an ordinary event."""
    definitions = Definitions(_roots(paths))
    logic = Logic(definitions)
    top_gate = logic.top(top)
    top = definitions.names[top_gate]
    defined = {
        name: element.tag.removeprefix("define-")
        for element, name in definitions.names.items()
        if element.tag.endswith(("-event", "-gate"))
    }
    root, names = logic.worked_out(top_gate, states or {})
    if isinstance(root, bool):
        warning = (
            f"The model's house events and constants make {top!r} {'certain' if root else 'impossible'}, "
            "whatever its basic events do."
        )
        return FaultTree(top, quoted(top), {}, defined, {top: Chance(float(root))}, warnings=[warning])
    structure, blocks, used = written(root, names)
    tree = FaultTree(top, structure, blocks, defined)
    _add_events(tree, used, definitions, Expressions(definitions, mission_time))
    return tree
