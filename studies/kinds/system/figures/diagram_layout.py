"""Where the boxes and wires of a reliability block diagram go, in inches, and what is folded away to fit a page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, product
from typing import Literal

from simcore.system.structure.gates import Expression, Gate
from studies.presentation.wording import counted

_PAGE_WIDTH, _PAGE_HEIGHT = 8.6, 8.0
_BOX_WIDTH, _BOX_HEIGHT = 1.3, 0.54
_GAP, _HEADING, _VOTER = 0.12, 0.2, 0.62
# The most inputs of a gate to draw, from the first choice to the last.
_MOST_INPUTS = (60, 30, 20, 12, 8, 5, 3, 2)


@dataclass(frozen=True)
class Mark:
    """A rectangle from its lower left corner. A wire is one with no width or no height."""

    kind: Literal["wire", "unit", "folded", "voter", "frame"]
    x: float
    y: float
    width: float
    height: float
    name: str = ""
    note: str = ""


@dataclass(frozen=True)
class Shape:
    """Its wire enters at (0, 0) and, unless it is wrapped, leaves at (width, 0)."""

    marks: Sequence[Mark]

    @property
    def width(self) -> float:
        return max(mark.x + mark.width for mark in self.marks)

    @property
    def top(self) -> float:
        return max(mark.y + mark.height for mark in self.marks)

    @property
    def bottom(self) -> float:
        return min(mark.y for mark in self.marks)

    def at(self, x: float, y: float) -> list[Mark]:
        return [replace(mark, x=mark.x + x, y=mark.y + y) for mark in self.marks]

    def names(self, kind: str) -> list[str]:
        return [mark.name for mark in self.marks if mark.kind == kind]


def _wire(x: float, y: float, width: float = 0, height: float = 0) -> Mark:
    return Mark("wire", x, y, width, height)


def _box(kind: Literal["unit", "folded"], name: str, note: str = "") -> Shape:
    return Shape([Mark(kind, 0, -_BOX_HEIGHT / 2, _BOX_WIDTH, _BOX_HEIGHT, name, note)])


def _in_series(parts: Sequence[Shape]) -> Shape:
    marks, x = [_wire(0, 0, _GAP)], _GAP
    for part in parts:
        marks += [*part.at(x, 0), _wire(x + part.width, 0, _GAP)]
        x += part.width + _GAP
    return Shape(marks)


def _wrapped(parts: Sequence[Shape]) -> Shape:
    """A series in as many lines as the page needs, each wired back to the start of the next."""
    lines: list[list[Shape]] = [[]]
    for part in parts:
        if lines[-1] and _in_series([*lines[-1], part]).width > _PAGE_WIDTH:
            lines.append([])
        lines[-1].append(part)
    last, *others = map(_in_series, lines)
    marks, y = list(last.marks), 0.0
    for line in others:
        back = y + last.bottom - _GAP
        below = back - _GAP - line.top
        marks += [_wire(last.width, back, height=y - back), _wire(0, back, last.width)]
        marks += [_wire(0, below, height=back - below), *line.at(0, below)]
        last, y = line, below
    return Shape(marks)


def _side_by_side(parts: Sequence[Shape], vote: str) -> Shape:
    width, levels = max(part.width for part in parts) + 2 * _GAP, [0.0]
    for upper, lower in pairwise(parts):
        levels.append(levels[-1] + upper.bottom - _GAP - lower.top)
    span = -levels[-1]
    marks = [_wire(x, -span / 2, height=span) for x in (0, width)]
    for part, level in zip(parts, levels, strict=True):
        y, margin = level + span / 2, (width - part.width) / 2
        marks += [_wire(0, y, margin), *part.at(margin, y), _wire(width - margin, y, margin)]
    if vote:
        marks += [_wire(width, 0, _GAP), Mark("voter", width + _GAP, -0.2, _VOTER, 0.4, vote)]
    return Shape(marks)


def _framed(shape: Shape, name: str) -> Shape:
    inner = _in_series([shape])
    height = inner.top - inner.bottom + _GAP + _HEADING
    return Shape([Mark("frame", 0, inner.bottom - _GAP / 2, inner.width, height, name), *inner.marks])


def _vote(gate: Gate) -> str:
    """Empty for a series or a parallel gate."""
    size = len(gate.inputs)
    return f"{size - gate.threshold + 1:,} of {size:,}" * (1 < gate.threshold < size)


class Layout:
    """`weights` choose the inputs to keep where a gate has too many to draw."""

    def __init__(self, root: Expression, blocks: Mapping[Gate, str], weights: Mapping[str, float]) -> None:
        self._root, self._blocks, self._weights = root, blocks, weights
        self.units = cache(self._units)

    def _units(self, part: Expression) -> frozenset[str]:
        return (
            frozenset([part]) if isinstance(part, str) else frozenset().union(*map(self.units, part.inputs))
        )

    def _inputs(self, gate: Gate, room: int, depth: int, most: int) -> list[Shape]:
        """Up to `room` shapes, within which a gate has up to `most`."""
        places = list(range(len(gate.inputs)))
        if len(places) <= room:
            return [self._shape(part, depth - 1, most) for part in gate.inputs]
        places.sort(key=lambda k: -max(self._weights.get(name, 0) for name in self.units(gate.inputs[k])))
        kept, rest = sorted(places[: room - 1]), places[room - 1 :]
        hidden = frozenset().union(*(self.units(gate.inputs[k]) for k in rest))
        name = f"{len(rest):,} more {'in series' if gate.threshold == 1 else 'branches'}"
        shapes = [self._shape(gate.inputs[k], depth - 1, most) for k in kept]
        return [*shapes, _box("folded", name, counted(len(hidden), "unit"))]

    def _shape(self, part: Expression, depth: int, most: int) -> Shape:
        if isinstance(part, str):
            return _box("unit", part)
        name, is_series = self._blocks.get(part), part.threshold == 1
        if not depth:
            gate = _vote(part) or ("series" if is_series else "parallel")
            return _box("folded", name or gate, counted(len(self.units(part)), "unit"))
        inputs = self._inputs(part, most, depth, most)
        shape = _in_series(inputs) if is_series else _side_by_side(inputs, _vote(part))
        return _framed(shape, name) if name else shape

    def _fitting(self) -> Iterator[Shape]:
        """Ever deeper, since blocks that share blocks can unfold into more boxes than could ever be made."""
        root = self._root
        yield _in_series([self._shape(root, 0, 0)])
        if isinstance(root, str):
            return
        is_series = root.threshold == 1
        # A series at the top is wrapped, so it has room for more inputs than the gates within it.
        rooms = sorted({min(room, len(root.inputs)) for room in _MOST_INPUTS}) if is_series else [0]
        for room, most in product(rooms, _MOST_INPUTS):
            for depth in range(1, root.height + 1):
                shape = _wrapped(
                    self._inputs(root, room, depth, most) if is_series else [self._shape(root, depth, most)]
                )
                if shape.width > _PAGE_WIDTH or shape.top - shape.bottom > _PAGE_HEIGHT:
                    break
                yield shape

    def fullest(self) -> Shape:
        """Of the drawings that fit a page, the one that shows the most units."""

        def merit(shape: Shape) -> tuple[int, int]:
            return len(shape.names("unit")), len(shape.names("folded"))

        return max(self._fitting(), key=merit)
