"""A decision diagram of a structure, with one step for each independent source of failure.

An ordered binary diagram is built first, with a source's units next to each other. Those units are
exchangeable, so only the number that fail matters: a node then has a branch for each number, and a branch is
a mixture of later nodes. Nodes that differ only in which of the units failed become one.
"""

from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from math import comb
from typing import NamedTuple, TypeVar

from simcore.errors import InputError
from simcore.system.structure.gates import Expression, Gate

WORKS, FAILS = 0, 1
MAX_NODES = 400_000
MAX_TALLIES = 3_000_000
SIMPLER_STRUCTURE = (
    "Declare like units with same_type_as, name each unit in as few places as the logic allows, "
    "or study the subsystems one at a time"
)

Key = TypeVar("Key")
Mixture = tuple[tuple[int, float], ...]
Tally = Counter[tuple[int, int]]


class Node(NamedTuple):
    """`step` is the source's place in the order. Branch a is taken when a of its units have failed."""

    step: int
    branches: tuple[Mixture, ...]


def unwind(recursion: Callable[[Key], Generator[Key, int, int]], first: Key, memo: dict[Key, int]) -> int:
    """A memoised recursion of any depth. The generator yields the keys whose values it needs."""
    if first in memo:
        return memo[first]
    stack = [(first, recursion(first))]
    value: int | None = None
    while stack:
        key, call = stack[-1]
        try:
            wanted = next(call) if value is None else call.send(value)
        except StopIteration as finished:
            value = memo[key] = finished.value
            stack.pop()
        else:
            value = memo.get(wanted)
            if value is None:
                stack.append((wanted, recursion(wanted)))
    return memo[first]


def _too_entangled(units: int) -> InputError:
    return InputError(
        f"the structure ties {units:,} units together in a decision diagram beyond the limit of "
        f"{MAX_NODES:,} nodes. {SIMPLER_STRUCTURE}"
    )


class _Binary:
    """Nodes are (level, if the unit works, if it fails), and come after the nodes that they lead to."""

    def __init__(self, levels: Mapping[Expression, int]) -> None:
        self.size = len(levels)
        self.nodes = [(self.size, WORKS, WORKS), (self.size, FAILS, FAILS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._built = {unit: self._node(level, WORKS, FAILS) for unit, level in levels.items()}

    def _node(self, level: int, works: int, fails: int) -> int:
        if works == fails:
            return works
        number = self._numbers.setdefault((level, works, fails), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, works, fails))
        return number

    def _choice(self, key: tuple[int, int, int]) -> Generator[tuple[int, int, int], int, int]:
        condition, otherwise, then = key
        if condition <= FAILS or otherwise == then:
            return then if condition == FAILS else otherwise
        if len(self._choices) > MAX_NODES:
            raise _too_entangled(self.size)
        level = min(self.nodes[node][0] for node in key)
        a, b, c = (self.nodes[node] if self.nodes[node][0] == level else (level, node, node) for node in key)
        return self._node(level, (yield a[1], b[1], c[1]), (yield a[2], b[2], c[2]))

    def _choose(self, condition: int, otherwise: int, then: int) -> int:
        level, works, fails = self.nodes[condition]
        if (works, fails) == (WORKS, FAILS) and level < min(self.nodes[otherwise][0], self.nodes[then][0]):
            return self._node(level, otherwise, then)
        return unwind(self._choice, (condition, otherwise, then), self._choices)

    def build(self, gate: Expression) -> int:
        if gate not in self._built:
            assert isinstance(gate, Gate)
            k, n = gate.threshold, len(gate.inputs)
            inputs = sorted(map(self.build, gate.inputs), key=lambda node: -self.nodes[node][0])
            if len(self.nodes) + k * (n - k + 1) > MAX_NODES:
                raise _too_entangled(self.size)
            at_least = [FAILS] + [WORKS] * k
            for seen, node in enumerate(inputs, 1):
                for count in range(min(k, seen), max(0, k - (n - seen) - 1), -1):
                    at_least[count] = self._choose(node, at_least[count], at_least[count - 1])
            self._built[gate] = at_least[k]
        return self._built[gate]


class _Merger:
    """A binary node's tally counts the states of its source's remaining units, by later node and failures."""

    def __init__(self, binary: _Binary, sizes: Sequence[int]) -> None:
        self.binary, self.sizes = binary, sizes
        self.steps = [step for step, size in enumerate(sizes) for _ in range(size)] + [len(sizes)]
        self.starts = [0]
        for size in sizes:
            self.starts.append(self.starts[-1] + size)
        self.nodes = [Node(len(sizes), ())] * 2
        self._numbers: dict[Node, int] = {}
        self._merged = {WORKS: WORKS, FAILS: FAILS}
        self._tallies: dict[int, Tally] = {}
        self._effort = 0

    def _tally(self, node: int, first: int, end: int) -> Tally:
        level = min(self.binary.nodes[node][0], end)
        later = self._tallies[node] if level < end else {(self._merge(node), 0): 1}
        self._effort += len(later) * (level - first + 1)
        if self._effort > MAX_TALLIES:
            raise _too_entangled(self.binary.size)
        tally: Tally = Counter()
        ways = 1
        for extra in range(level - first + 1):
            for (target, failures), count in later.items():
                tally[target, failures + extra] += count * ways
            ways = ways * (level - first - extra) // (extra + 1)
        return tally

    def _merge(self, node: int) -> int:
        if node not in self._merged:
            level, works, fails = self.binary.nodes[node]
            step = self.steps[level]
            size = self.sizes[step]
            branches: list[list[tuple[int, float]]] = [[] for _ in range(size + 1)]
            if size == 1:
                branches = [[(self._merge(works), 1.0)], [(self._merge(fails), 1.0)]]
            else:
                for (target, failures), count in self._tally(node, *self.starts[step : step + 2]).items():
                    branches[failures].append((target, count / comb(size, failures)))
            merged = Node(step, tuple(tuple(sorted(branch)) for branch in branches))
            self._merged[node] = self._numbers.setdefault(merged, len(self.nodes))
            if self._merged[node] == len(self.nodes):
                self.nodes.append(merged)
        return self._merged[node]

    def merge_all(self, root: int) -> int:
        needed = {root}
        for node in range(root, FAILS, -1):
            if node in needed:
                needed.update(self.binary.nodes[node][1:])
        for node in sorted(needed - {WORKS, FAILS}):
            level, works, fails = self.binary.nodes[node]
            step = self.steps[level]
            if self.sizes[step] == 1:
                self._merge(node)
                continue
            tally = self._tally(works, level + 1, self.starts[step + 1])
            for (target, failures), count in self._tally(fails, level + 1, self.starts[step + 1]).items():
                tally[target, failures + 1] += count
            self._tallies[node] = tally
        return self._merge(root)


def decision_diagram(gate: Expression, sources: Sequence[Sequence[Expression]]) -> list[Node]:
    """`sources` lists each one's units. Nodes come after those that they lead to, so the last is the root."""
    units = [unit for source in sources for unit in source]
    if isinstance(gate, Gate) and len(sources) == 1 and Counter(gate.inputs) == Counter(units):
        ends = [FAILS if failures >= gate.threshold else WORKS for failures in range(len(units) + 1)]
        return [Node(1, ()), Node(1, ()), Node(0, tuple(((end, 1.0),) for end in ends))]
    binary = _Binary({unit: level for level, unit in enumerate(units)})
    root = binary.build(gate)
    merger = _Merger(binary, [len(source) for source in sources])
    return merger.nodes[: merger.merge_all(root) + 1]
