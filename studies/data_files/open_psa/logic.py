"""From a model's gates to a structure and its blocks. Constants are worked out, and what they cut off is dropped."""

import re
from collections.abc import Mapping, Sequence
from itertools import count

from simcore.errors import InputError, unknown_name
from simcore.system.structure.gates import Expression, Gate, gate_uses
from studies.data_files.open_psa.definitions import SPANS_FILES, Definitions
from studies.data_files.open_psa.elements import REFERENCES, Element, inputs_first, refuse_any
from studies.data_files.tables.cells import listed, shown

# A formula nested deeper than this is cut into blocks.
_MOST_BRACKETS = 30
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_PLAIN_NAME = re.compile(r"""[^\s(),"']+( [^\s(),"']+)*""")


def _threshold(formula: Element) -> int:
    size = len(formula.children)
    if not size:
        raise formula.mistake("has no inputs")
    if formula.tag != "atleast":
        return size if formula.tag == "and" else 1
    least = formula.number("min")
    if not least.is_integer() or not 1 <= least <= size:
        raise formula.mistake(
            f"has min={least:g}, which must be a whole number from 1 to its {size:,} inputs"
        )
    return int(least)


def _truth(constant: Element) -> bool:
    value = constant.attributes["value"]
    if value.lower() not in _TRUTHS:
        raise constant.mistake(f"has value={shown(value)}; write true or false")
    return _TRUTHS[value.lower()]


def _gate(threshold: int, inputs: Sequence[Expression | bool]) -> Expression | bool:
    open_inputs = [part for part in inputs if not isinstance(part, bool)]
    threshold -= inputs.count(True)
    if not 0 < threshold <= len(open_inputs):
        return threshold <= 0
    if threshold in (1, len(open_inputs)):
        open_inputs = list(dict.fromkeys(open_inputs))
        threshold = min(threshold, len(open_inputs))
    return open_inputs[0] if len(open_inputs) == 1 else Gate(threshold, tuple(open_inputs))


def quoted(name: str) -> str:
    """As a structure must write it."""
    return name if _PLAIN_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"


class Logic:
    """Checks every gate of the model, used or not."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.gates = definitions.of_kind("gate")
        if not self.gates:
            raise InputError(f"the model has no <define-gate>; {SPANS_FILES}")
        self.inputs = inputs_first([*self.gates, *definitions.of_kind("house-event")], self._inputs_of)
        if len(definitions.problems) > 1 and not definitions.of_kind("basic-event"):
            raise InputError(definitions.problems[0], f"the model has no <define-basic-event>; {SPANS_FILES}")
        refuse_any(definitions.problems)

    def _inputs_of(self, element: Element) -> Sequence[Element]:
        if element.tag in REFERENCES:
            return self.definitions.meant_by(element)
        try:
            if element.tag == "constant":
                _truth(element)
            elif element.tag in ("and", "or", "atleast"):
                _threshold(element)
            elif element.tag == "define-gate" or (element.tag == "define-house-event" and element.children):
                element.only_child("formula")
        except InputError as error:
            self.definitions.problems += error.problems
        return [] if element.tag == "define-basic-event" else element.children

    def top(self, name: str | None) -> Element:
        names = self.definitions.names
        if name is not None:
            gate = self.definitions.event_called(name)
            if gate is None or gate.tag != "define-gate":
                raise InputError(f"top: {unknown_name('gate', name, (names[gate] for gate in self.gates))}")
            return gate
        used = {part for inputs in self.inputs.values() for part in inputs}
        tops = [gate for gate in self.gates if gate not in used]
        if len(tops) > 1:
            raise InputError(
                f"the model has {len(tops):,} top gates, {listed(shown(names[gate]) for gate in tops)}; "
                f'choose one in a study file, as in top = "{names[tops[0]]}"'
            )
        return tops[0]

    def worked_out(
        self, top: Element, states: Mapping[str, bool | None]
    ) -> tuple[Expression | bool, dict[Gate, str]]:
        """The top, and the gates' names. `states` resets house events, and None makes one an ordinary event."""
        found: dict[Element, Expression | bool] = {}
        blocks: dict[Gate, str] = {}
        brackets: dict[Expression, int] = {}
        spare_names = (name for n in count(1) if not self.definitions.event_called(name := f"part {n}"))
        for element, inputs in self.inputs.items():
            parts, name = [found[part] for part in inputs], self.definitions.names.get(element, "")
            if element.tag in ("and", "or", "atleast"):
                found[element] = result = _gate(_threshold(element), parts)
                if isinstance(result, Gate) and result not in brackets:
                    brackets[result] = 1 + max(
                        brackets.get(part, 0) * (part not in blocks) for part in result.inputs
                    )
                    if brackets[result] == _MOST_BRACKETS:
                        blocks[result] = next(spare_names)
            elif element.tag == "constant":
                found[element] = _truth(element)
            elif element.tag == "define-house-event":
                state = states.get(name, any(parts))
                found[element] = name if state is None else state
            else:
                found[element] = result = parts[0] if parts else name
                if name and isinstance(result, Gate):
                    blocks.setdefault(result, name)
        return found[top], blocks


def written(root: Expression, names: Mapping[Gate, str]) -> tuple[str, dict[str, str], set[str]]:
    """The structure, its blocks and the events in them."""
    events = set()

    def text_of(part: Expression, *, whole: bool = False) -> str:
        if isinstance(part, str):
            events.add(part)
            return quoted(part)
        if part in names and not whole:
            return quoted(names[part])
        usual = {1: "series(", len(part.inputs): "parallel("}
        opening = usual.get(part.threshold, f"at_least_failed({part.threshold}, ")
        return f"{opening}{', '.join(map(text_of, part.inputs))})"

    named = (gate for gate in gate_uses(root) if gate in names and gate is not root)
    blocks = dict(sorted((names[gate], text_of(gate, whole=True)) for gate in named))
    return text_of(root, whole=True), blocks, events
