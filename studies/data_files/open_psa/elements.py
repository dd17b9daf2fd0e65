"""From an XML file to its elements, each with its line. Whatever simcore does not understand is refused."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml.common import EntitiesForbidden, ExternalReferenceForbidden
from defusedxml.expatreader import create_parser

from simcore.errors import InputError
from studies.data_files.tables.cells import listed, shown, tidy
from studies.data_files.text import decode, read_bytes

MAX_MODEL_BYTES = 20_000_000
_MOST_PROBLEMS = 20

REFERENCES = ("gate", "basic-event", "house-event", "event")
FORMULAS = ("and", "or", "atleast", "constant", *REFERENCES)
DEVIATES = ("lognormal-deviate", "normal-deviate", "uniform-deviate", "gamma-deviate", "beta-deviate")
_OPERATIONS = ("exponential", "add", "sub", "mul", "div")
_EXPRESSIONS = ("float", "int", "parameter", "system-mission-time", *_OPERATIONS, *DEVIATES)
_REMARKS = ("label", "attributes")
_DATA = ("define-basic-event", "define-house-event", "define-parameter", "define-CCF-group", *_REMARKS)
_TREE = ("define-gate", "define-component", *_DATA)
_ROOTS = ("opsa-mef", "open-psa")
_CHILDREN: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_ROOTS, ("define-fault-tree", "model-data", *_TREE)),
    **dict.fromkeys(("define-fault-tree", "define-component"), _TREE),
    "model-data": _DATA,
    "define-gate": (*FORMULAS, *_REMARKS),
    "define-house-event": ("constant", *_REMARKS),
    **dict.fromkeys(("define-basic-event", "define-parameter"), (*_EXPRESSIONS, *_REMARKS)),
    "define-CCF-group": ("members", "distribution", "factor", "factors", *_REMARKS),
    "members": ("basic-event",),
    "factors": ("factor",),
    "attributes": ("attribute",),
    **dict.fromkeys(("and", "or", "atleast"), FORMULAS),
    **dict.fromkeys(("distribution", "factor", *_OPERATIONS, *DEVIATES), _EXPRESSIONS),
}
_NAMED = (*REFERENCES, "parameter", *(tag for tag in _CHILDREN if tag.startswith("define-")))
_NEEDED = {
    **dict.fromkeys(_NAMED, ("name",)),
    **dict.fromkeys(("float", "int", "constant"), ("value",)),
    "atleast": ("min",),
    "define-CCF-group": ("name", "model"),
}
_OPTIONAL = {
    **{tag: ("role",) for tag in _NAMED if tag.startswith("define-")},
    **dict.fromkeys(("parameter", "system-mission-time"), ("unit",)),
    "define-parameter": ("role", "unit"),
    "event": ("type",),
    "factor": ("level",),
}
# Their attributes describe the file, and cannot change an answer.
_DESCRIPTIVE = (*_ROOTS, *_REMARKS, "attribute")
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@dataclass(eq=False, slots=True)
class Element:
    """`scope` is the dotted path of the fault tree and components around it. Labels and attributes are left out."""

    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    scope: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.attributes["name"]

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def problem(self, text: str) -> str:
        name = f" name={shown(self.name)}" if "name" in self.attributes else ""
        return f"{self.place}: <{self.tag}{name}> {text}"

    def mistake(self, text: str) -> InputError:
        return InputError(self.problem(text))

    def number(self, attribute: str) -> float:
        text = self.attributes[attribute]
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.mistake(f"has {attribute}={shown(text)}; write a number such as 0.01 or 1e-5")
        return float(text)

    def only_child(self, what: str) -> "Element":
        if len(self.children) != 1:
            raise self.mistake(f"must hold one {what}, not {len(self.children)}")
        return self.children[0]


def refuse_any(problems: Iterable[str]) -> None:
    found = list(dict.fromkeys(problems))
    if len(found) > _MOST_PROBLEMS + 1:
        found[_MOST_PROBLEMS:] = [f"the model has {len(found) - _MOST_PROBLEMS:,} more mistakes"]
    if found:
        raise InputError(*found)


def inputs_first(
    tops: Iterable[Element], inputs_of: Callable[[Element], Sequence[Element]]
) -> dict[Element, Sequence[Element]]:
    """All that `tops` depend on, each with its inputs and after them. A chain may be of any length."""
    inputs: dict[Element, Sequence[Element]] = {}
    waiting = list(tops)[::-1]
    while waiting:
        if (element := waiting.pop()) not in inputs:
            inputs[element] = inputs_of(element)
            waiting += inputs[element][::-1]
    try:
        return {element: inputs[element] for element in TopologicalSorter(inputs).static_order()}
    except CycleError as error:
        circle = [element for element in error.args[1][:0:-1] if element.tag.startswith("define-")]
        through = listed(shown(element.name) for element in circle[1:])
        raise circle[0].mistake("depends on itself" + f", through {through}" * bool(through)) from None


def _why_refused(tag: str, parent: str) -> str:
    if tag in _NOT_COHERENT:
        return "is not supported: simcore takes trees of <and>, <or> and <atleast>, in which a failure never helps"
    if tag == "include":
        return "is refused, since a model may not refer to other files; list them all under model in a study file"
    allowed = ", ".join(_CHILDREN.get(parent, ())) or "no elements"
    return f"is not supported in <{parent}>, which may hold {allowed}"


class _Builder(ContentHandler):
    def __init__(self, path: Path, line: Callable[[], int]) -> None:
        super().__init__()
        self.path, self.line = path, line
        self.open = [Element("", {}, path, 0)]
        self.refused_depth = 0
        self.mistakes: dict[tuple[str, str], list[Element]] = {}

    def _note(self, element: Element, text: str) -> None:
        self.mistakes.setdefault((element.tag, text), []).append(element)

    def problems(self) -> Iterable[str]:
        for (_, text), (first, *others) in self.mistakes.items():
            lines = list(dict.fromkeys(str(other.line) for other in others if other.line != first.line))
            more = f" (also on line{'s' * (len(lines) > 1)} {listed(lines, 5)})" * bool(lines)
            yield first.problem(text + more)

    def startElement(self, name: str, attrs: Any) -> None:
        if self.refused_depth:
            self.refused_depth += 1
            return
        parent, tag = self.open[-1], name.rpartition(":")[2]
        # Attributes with a prefix belong to other vocabularies, such as that of schemas.
        own = {key: tidy(value) for key, value in attrs.items() if ":" not in key and key != "xmlns"}
        element = Element(tag, own, self.path, self.line(), parent.scope)
        if not parent.tag and tag not in _ROOTS:
            raise element.mistake("does not start an Open-PSA model, which starts with <opsa-mef>")
        if parent.tag and tag not in _CHILDREN.get(parent.tag, ()):
            self._note(element, _why_refused(tag, parent.tag))
            self.refused_depth = 1
            return
        if tag not in _DESCRIPTIVE:
            self._check_attributes(element)
        if parent.tag in ("define-fault-tree", "define-component"):
            element.scope = f"{parent.scope}.{parent.attributes.get('name')}".removeprefix(".")
            if len(self.open) > 100:
                raise parent.mistake("is within 100 others, which is too many")
        if tag not in _REMARKS:
            parent.children.append(element)
        self.open.append(element)

    def _check_attributes(self, element: Element) -> None:
        needed = _NEEDED.get(element.tag, ())
        for key in needed:
            if not element.attributes.get(key):
                self._note(element, f'needs {key}="..."')
        for key in element.attributes:
            if key not in needed and key not in _OPTIONAL.get(element.tag, ()):
                self._note(element, f"has the attribute {shown(key)}, which is not supported")

    def endElement(self, name: str) -> None:
        if self.refused_depth:
            self.refused_depth -= 1
        else:
            self.open.pop()

    def characters(self, content: str) -> None:
        if not (content.isspace() or self.refused_depth or self.open[-1].tag in _DESCRIPTIVE):
            self._note(self.open[-1], "holds text, which only a <label> may")


def _text(path: Path) -> str:
    content = read_bytes(path, MAX_MODEL_BYTES)
    declared = _ENCODING.match(content)
    encoding = declared[1].decode() if declared else None
    # Editors change a file between these encodings without mending its declaration, and `decode` tells them apart.
    if encoding and encoding.lower().startswith(("utf", "us-ascii", "ascii")):
        encoding = None
    with suppress(LookupError):
        text = decode(content, path, encoding)
        declaration = _DECLARATION.match(text)
        return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text
    raise InputError(f"{path} declares the unknown encoding {shown(encoding or '')}; save it as UTF-8")


def read_elements(path: Path) -> Element:
    """The file's root."""
    text, parser = _text(path), create_parser()
    if not text.strip():
        raise InputError(f"{path} is empty")
    builder = _Builder(path, lambda: parser.getLineNumber() or 0)
    parser.setContentHandler(builder)
    try:
        parser.feed(text)
        parser.close()
    except (EntitiesForbidden, ExternalReferenceForbidden) as error:
        what = "declares an entity" if isinstance(error, EntitiesForbidden) else "refers to another file"
        raise InputError(
            f"{path}, line {builder.line()}: its DOCTYPE {what}, which is refused as unsafe; remove the DOCTYPE"
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{path}, line {error.getLineNumber()}: it is not well-formed XML ({error.getMessage()})"
        ) from None
    refuse_any(builder.problems())
    return builder.open[0].children[0]
