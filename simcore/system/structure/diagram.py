"""A decision diagram of a structure, with one step for each independent source of failure.

It is made from a binary diagram that has a source's units next to each other. Those units are
exchangeable, so only the number that fail matters: a node then has a branch for each number, and a branch is
a mixture of later nodes. Nodes that differ only in which of the units failed become one.
"""

from collections import Counter
from collections.abc import Sequence
from math import comb
from typing import NamedTuple

from simcore.system.structure.binary import FAILS, WORKS, Binary

MAX_TALLIES = 3_000_000

Mixture = tuple[tuple[int, float], ...]
Tally = Counter[tuple[int, int]]


class Node(NamedTuple):
    """`step` is the source's place in the order. Branch a is taken when a of its units have failed."""

    step: int
    branches: tuple[Mixture, ...]


class TooManyTermsError(Exception):
    """An exact variance would take too long to write down."""


class _Merger:
    """A binary node's tally counts the states of its source's remaining units, by later node and failures."""

    def __init__(self, binary: Binary, sizes: Sequence[int]) -> None:
        self.binary = list(
            zip(binary.level.tolist(), binary.works.tolist(), binary.fails.tolist(), strict=True)
        )
        self.sizes = sizes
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
        level = min(self.binary[node][0], end)
        later = self._tallies[node] if level < end else {(self._merge(node), 0): 1}
        self._effort += len(later) * (level - first + 1)
        if self._effort > MAX_TALLIES:
            raise TooManyTermsError
        tally: Tally = Counter()
        ways = 1
        for extra in range(level - first + 1):
            for (target, failures), count in later.items():
                tally[target, failures + extra] += count * ways
            ways = ways * (level - first - extra) // (extra + 1)
        return tally

    def _merge(self, node: int) -> int:
        if node not in self._merged:
            level, works, fails = self.binary[node]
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

    def merge_all(self) -> int:
        for node, (level, works, fails) in enumerate(self.binary[FAILS + 1 :], FAILS + 1):
            step = self.steps[level]
            if self.sizes[step] == 1:
                self._merge(node)
                continue
            tally = self._tally(works, level + 1, self.starts[step + 1])
            for (target, failures), count in self._tally(fails, level + 1, self.starts[step + 1]).items():
                tally[target, failures + 1] += count
            self._tallies[node] = tally
        return self._merge(len(self.binary) - 1)


def merged_diagram(binary: Binary, sizes: Sequence[int]) -> list[Node]:
    """`sizes` counts each source's units. Nodes come after those that they lead to, so the last is the root."""
    merger = _Merger(binary, sizes)
    return merger.nodes[: merger.merge_all() + 1]


def vote_diagram(threshold: int, units: int) -> list[Node]:
    """For one gate over the units of one source."""
    ends = [FAILS if failures >= threshold else WORKS for failures in range(units + 1)]
    return [Node(1, ()), Node(1, ()), Node(0, tuple(((end, 1.0),) for end in ends))]
