"""Reading a structure: nested `series`, `parallel`, `at_least_working` and `at_least_failed` of names.

Every gate becomes "fails when at least `threshold` of its inputs have failed". A name is whatever stands
between brackets and commas, or between quotes. A block is read once, so all its uses are one object.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Container, Generator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from simcore.errors import InputError, unknown_name

MAX_NESTING = 100
MAX_CHARACTERS = 1_000_000
GATES = ("series", "parallel", "at_least_working", "at_least_failed")
_AND_OR = (
    "Write series(A, B) if either failure fails the whole (a fault tree's OR of failures), "
    "and parallel(A, B) if both must fail (its AND of failures)"
)

_TOKEN = re.compile(r"""[(),]|"(?:[^"]|"")*+"|'(?:[^']|'')*+'|[^(),\s][^(),]*""")


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    threshold: int
    inputs: tuple["Gate | str", ...]
    height: int = 1


Expression = Gate | str
# It yields the name of each block that must be read before it can go on.
_Reading = Generator[str, None, Expression]


class _Token(NamedTuple):
    text: str
    place: int

    @property
    def name(self) -> str:
        quote = self.text[0]
        is_quoted = quote in "\"'" and len(self.text) > 1 and self.text[-1] == quote
        return self.text[1:-1].replace(quote * 2, quote) if is_quoted else self.text


class _Text:
    """The tokens of one expression, which end with an empty one."""

    def __init__(self, title: str, text: object) -> None:
        if not isinstance(text, str):
            raise InputError(f'{title} must be text such as "series(A, B)", not {text!r:.60}')
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"{title} has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}")
        self.title = title
        tokens = [_Token(match[0].rstrip(), match.start()) for match in _TOKEN.finditer(text)]
        self._ahead = [_Token("", len(text)), *reversed(tokens)]

    @property
    def next(self) -> _Token:
        return self._ahead[-1]

    def take(self) -> _Token:
        return self._ahead.pop()

    def skip(self, mark: str) -> bool:
        return self.next.text == mark and bool(self.take())

    def mistake(self, token: _Token, problem: str) -> InputError:
        return InputError(f"{self.title}, at character {token.place + 1}: {problem}")

    def expected(self, what: str) -> InputError:
        found = f"{self.next.text[:40]!r}" if self.next.text else "the end"
        return self.mistake(self.next, f"expected {what}, but found {found}")


class _Reader:
    def __init__(self, blocks: Mapping[str, str], components: Collection[str]) -> None:
        self.blocks, self.components = blocks, components
        self.read: dict[str, Expression] = {}
        self.used: dict[str, None] = {}
        self.unknown: dict[str, str] = {}
        self.repeated: dict[str, None] = {}

    def structure(self, text: str) -> Expression:
        """Without recursion from block to block, since a fault tree's chains of gates can be very long."""
        readings: dict[str | None, _Reading] = {None: self._whole(_Text("structure", text))}
        while True:
            try:
                name = next(next(reversed(readings.values())))
            except StopIteration as finished:
                block, expression = readings.popitem()[0], finished.value
                if block is None:
                    return cast(Expression, expression)
                self.read[block] = expression
                continue
            if name in readings:
                opened = list(readings)
                circle = " -> ".join(map(repr, [*opened[opened.index(name) :], name]))
                raise InputError(f"blocks are circular: {circle}; a block cannot contain itself")
            readings[name] = self._whole(_Text(f"block {name!r}", self.blocks[name]))

    def _whole(self, text: _Text) -> _Reading:
        expression = yield from self._expression(text, 0)
        if text.next.text:
            raise text.expected("the end (inputs go in a gate's round brackets, as in series(A, B))")
        return expression

    def _expression(self, text: _Text, depth: int) -> _Reading:
        if text.next.text in ("", "(", ")", ","):
            raise text.expected("a name, or a gate such as series(A, B)")
        word = text.take()
        if not text.skip("("):
            return (yield from self._named(word.name, text.title))
        if word.text.lower() in ("and", "or"):
            raise text.mistake(word, f"there is no gate {word.text!r}. {_AND_OR}")
        if word.text not in GATES:
            hint = "A name with a bracket or a comma goes between quotes"
            problem = unknown_name("gate", word.text[:60], GATES)
            raise text.mistake(word, f"{problem}{'.' * (not problem.endswith('?'))} {hint}")
        if depth == MAX_NESTING:
            raise InputError(
                f"{text.title} is nested more than {MAX_NESTING} deep; a gate takes any number of inputs, "
                "so write series(A, B, C) for series(A, series(B, C)), or name the inner parts as blocks"
            )
        count = self._count(text, word) if word.text.startswith("at_least") else 1
        inputs = [(yield from self._expression(text, depth + 1))]
        while text.skip(",") and text.next.text != ")":
            inputs.append((yield from self._expression(text, depth + 1)))
        if not text.skip(")"):
            raise text.expected(f"a comma, or the bracket that closes {word.text}")
        if not 1 <= count <= len(inputs):
            raise text.mistake(
                word, f"k of {word.text} must be from 1 to its {len(inputs):,} inputs, not {count}"
            )
        for part, uses in Counter(inputs).items():
            if uses > 1:
                blocks = (name for name, block in self.read.items() if block is part)
                self.repeated[part if isinstance(part, str) else next(blocks)] = None
        threshold = len(inputs) - count + 1 if word.text in ("parallel", "at_least_working") else count
        height = 1 + max((part.height for part in inputs if isinstance(part, Gate)), default=0)
        return Gate(threshold, tuple(inputs), height)

    @staticmethod
    def _count(text: _Text, word: _Token) -> int:
        if not re.fullmatch(r"[+-]?[0-9]{1,18}", text.next.text):
            raise text.expected(f"a whole number k, as in {word.text}(2, A, B, C)")
        count = int(text.take().text)
        if not text.skip(","):
            raise text.expected("a comma and the inputs")
        return count

    def _named(self, name: str, title: str) -> _Reading:
        if name in self.components:
            self.used[name] = None
            return name
        if name not in self.blocks:
            self.unknown.setdefault(name, title)
            return name
        if name not in self.read:
            yield name
        return self.read[name]


def gate_uses(root: Expression) -> Counter[Gate]:
    """Every gate, with the number of places that name it."""
    uses: Counter[Gate] = Counter()
    waiting = [root]
    while waiting:
        if isinstance(part := waiting.pop(), Gate):
            uses[part] += 1
            waiting += part.inputs if uses[part] == 1 else ()
    return uses


def children_first(
    root: Expression, units: Container[Expression] = (), key: Callable[[Expression], Any] | None = None
) -> list[Expression]:
    """Every part once, after its inputs, which are taken in the order of `key`. Gates in `units` are not opened."""
    found: dict[Expression, None] = {}
    waiting = [(root, False)]
    while waiting:
        part, is_opened = waiting.pop()
        if is_opened or isinstance(part, str) or part in units:
            found[part] = None
        elif part not in found:
            inputs = sorted(part.inputs, key=key) if key else part.inputs
            waiting += [(part, True), *((child, False) for child in reversed(inputs))]
    return list(found)


def named_gates(
    structure: str, blocks: Mapping[str, str], components: Collection[str]
) -> tuple[Expression, dict[Gate, str]]:
    """A structure that is known to be sound, and the name of each gate in it that is a block."""
    reader = _Reader(blocks, components)
    root = reader.structure(structure)
    return root, {part: name for name, part in reader.read.items() if isinstance(part, Gate)}


def read_structure(
    structure: str, blocks: Mapping[str, str], components: Collection[str]
) -> tuple[Expression, list[str], list[str]]:
    """The structure with its blocks in place, the components that it names, and the names that a gate repeats."""
    problems = [
        f"{name!r} is both a block and a component; rename one" for name in blocks if name in components
    ]
    reader = _Reader(blocks, components)
    try:
        root = reader.structure(structure)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    problems += [
        f"{title}: {unknown_name('component or block', name[:200], [*components, *blocks])}"
        for name, title in list(reader.unknown.items())[:20]
    ]
    problems += [
        f"block {name!r} is not used in the structure; use it or remove it"
        for name in blocks
        if name not in reader.read and name not in components
    ]
    if problems:
        raise InputError(*problems)
    return root, list(reader.used), list(reader.repeated)
