"""What a model defines, and which definition each reference means.

A public definition goes by its name everywhere, and a private one by its dotted path. A reference is looked up
from its own scope first, then among the public names, and then as a whole path.
"""

from collections.abc import Iterable

from simcore.errors import unknown_name
from studies.data_files.open_psa.elements import Element
from studies.data_files.tables.cells import shown

_CONTAINERS = ("model-data", "define-fault-tree", "define-component")
_EVENT_KINDS = ("gate", "basic-event", "house-event")
_MOST_SUGGESTIONS = 20
SPANS_FILES = "if the model spans files, list them all under model in a study file"


class Definitions:
    """`names` has every definition in the files' order, with the name that it goes by."""

    def __init__(self, roots: Iterable[Element]) -> None:
        self.names: dict[Element, str] = {}
        self.group_of: dict[Element, Element] = {}
        self.problems: list[str] = []
        self._by_path: dict[tuple[str, str], Element] = {}
        self._by_name: dict[tuple[str, str], Element] = {}
        for root in roots:
            self._add_within(root, "public")

    def _add_within(self, container: Element, inherited: str) -> None:
        for element in container.children:
            role = element.attributes.get("role", inherited)
            if role not in ("public", "private"):
                self.problems.append(element.problem(f"has role={shown(role)}; write public or private"))
            elif element.tag in _CONTAINERS:
                self._add_within(element, role)
            else:
                self._add(element, role)
                for members in (child for child in element.children if child.tag == "members"):
                    for member in members.children:
                        # Being a member of a group is what defines it.
                        member.tag, self.group_of[member] = "define-basic-event", element
                        self._add(member, role)

    def _add(self, element: Element, role: str) -> None:
        kind = element.tag.removeprefix("define-")
        family = "event" if kind in _EVENT_KINDS else kind
        path = f"{element.scope}.{element.name}" if element.scope else element.name
        self.names[element] = element.name if role == "public" else path
        for table, key in ((self._by_name, self.names[element]), (self._by_path, path)):
            if (first := table.setdefault((family, key), element)) is not element:
                why = " (a common-cause group defines its members)" * bool(
                    {first, element} & {*self.group_of}
                )
                self.problems.append(
                    element.problem(f"is defined at {first.place} too{why}; rename or remove one")
                )

    def of_kind(self, kind: str) -> list[Element]:
        return [element for element in self.names if element.tag == f"define-{kind}"]

    def _candidates(self, family: str, name: str, scope: str) -> list[Element]:
        found = (
            self._by_path.get((family, f"{scope}.{name}")),
            self._by_name.get((family, name)),
            self._by_path.get((family, name)),
        )
        return [element for element in found if element]

    def event_called(self, name: str) -> Element | None:
        """As seen from outside every scope."""
        return next(iter(self._candidates("event", name, "")), None)

    def meant_by(self, reference: Element) -> list[Element]:
        """The one definition, or none after noting the mistake."""
        kind = reference.attributes.get("type", reference.tag)
        family = "parameter" if reference.tag == "parameter" else "event"
        candidates = self._candidates(family, reference.name, reference.scope)
        for candidate in candidates:
            if kind == "event" or candidate.tag == f"define-{kind}":
                return [candidate]
        if candidates:
            other = candidates[0]
            self.problems.append(
                reference.problem(f"asks for a {kind}, but names the <{other.tag}> at {other.place}")
            )
        else:
            self.problems.append(reference.problem(f"is not defined{self._hint(family, reference.name)}"))
        return []

    def _hint(self, family: str, name: str) -> str:
        if len(self.problems) >= _MOST_SUGGESTIONS:
            return ""
        known = {key: element for (own, key), element in self._by_name.items() if own == family}
        for path, element in known.items():
            if element.name == name:
                return f" in its scope; the private one at {element.place} goes by {shown(path)}"
        nearest = unknown_name(family, name, known).partition("; did you mean ")[2]
        return f"; did you mean {nearest}" if nearest else f"; {SPANS_FILES}"
