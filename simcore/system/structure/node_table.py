"""The table in which a binary decision diagram is built, a slice of work at a time.

The work is a list of choices, each "if this fails then that, otherwise the other", over registers that hold nodes.
Work is counted in branchings and never in seconds, so a structure always gets the same diagram.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.jit import kernel

Numbers = NDArray[np.int32]

WORKS, FAILS = 0, 1
MAX_NODES = 4_000_000

# The places in `state`.
_CHOICE, _DEPTH, _COUNT, _LINKED, _WORK = range(5)
_PENDING = -1
# So little work is done sooner by Python than the compiler could start.
_MOST_INTERPRETED = 12_000


def run_kernel(function: Any, work: int, *arguments: Any) -> Any:
    """As Python if the work, in branchings, is slight and no compiled code is at hand. The result is the same."""
    if work > _MOST_INTERPRETED or getattr(function, "signatures", None):
        return function(*arguments)
    # A memoryview gives Python's own numbers, which are quick and do not overflow.
    views = (value.data if isinstance(value, np.ndarray) else value for value in arguments)
    return getattr(function, "py_func", function)(*views)


@kernel
def _choose(
    choices: Numbers,
    registers: Numbers,
    nodes: Numbers,
    buckets: Numbers,
    cache: Numbers,
    stack: Numbers,
    state: Numbers,
    most_work: int,
) -> None:
    """Goes on until the choices are made, the nodes fill their table, or the work reaches `most_work`.

    A node is (level, works, fails, next in its bucket), and a row of the cache is a choice and its result. A row of
    the stack is a choice, its result if the unit works, and the unit's level.
    """
    choice, depth, count, work = state[_CHOICE], state[_DEPTH], state[_COUNT], state[_WORK]
    mask, first = len(buckets) - 1, len(registers) - len(choices)
    for node in range(state[_LINKED], count):
        bucket = (nodes[node, 0] * 915488749 + nodes[node, 1] * 1640531527 + nodes[node, 2] * 625341585) >> 8
        nodes[node, 3], buckets[bucket & mask] = buckets[bucket & mask], node
    # A descent makes no node, and the climb after it makes at most one for each row of the stack.
    while choice < len(choices) and work < most_work and count + len(stack) <= len(nodes):
        if depth == 0:
            a, b, c = choices[choice, 0], choices[choice, 1], choices[choice, 2]
            a, b, c = registers[a], registers[b], registers[c]
        else:
            a, b, c, level = (
                stack[depth - 1, 0],
                stack[depth - 1, 1],
                stack[depth - 1, 2],
                stack[depth - 1, 4],
            )
            side = 1 if stack[depth - 1, 3] == _PENDING else 2
            a = nodes[a, side] if nodes[a, 0] == level else a
            b = nodes[b, side] if nodes[b, 0] == level else b
            c = nodes[c, side] if nodes[c, 0] == level else c
        b, c = WORKS if b == a else b, FAILS if c == a else c
        if a <= FAILS or b == c:
            found = c if a == FAILS else b
        elif b == WORKS and c == FAILS:
            found = a
        else:
            if b == WORKS and c < a:
                a, c = c, a
            elif c == FAILS and b < a:
                a, b = b, a
            row = (a * 915488749 + b * 1640531527 + c * 625341585) >> 8 & mask
            if cache[row, 0] != a or cache[row, 1] != b or cache[row, 2] != c:
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = a, b, c, _PENDING
                stack[depth, 4] = min(nodes[a, 0], nodes[b, 0], nodes[c, 0])
                depth, work = depth + 1, work + 1
                continue
            found = cache[row, 3]
        while depth > 0 and stack[depth - 1, 3] != _PENDING:
            depth -= 1
            works, fails, level = stack[depth, 3], found, stack[depth, 4]
            if works != fails:
                bucket = (level * 915488749 + works * 1640531527 + fails * 625341585) >> 8 & mask
                found = buckets[bucket]
                while found and (
                    nodes[found, 0] != level or nodes[found, 1] != works or nodes[found, 2] != fails
                ):
                    found = nodes[found, 3]
                if not found:
                    found, count = count, count + 1
                    nodes[found, 0], nodes[found, 1], nodes[found, 2] = level, works, fails
                    nodes[found, 3], buckets[bucket] = buckets[bucket], found
            a, b, c = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            row = (a * 915488749 + b * 1640531527 + c * 625341585) >> 8 & mask
            cache[row, 0], cache[row, 1], cache[row, 2], cache[row, 3] = a, b, c, found
        if depth > 0:
            stack[depth - 1, 3] = found
        else:
            registers[first + choice] = found
            choice += 1
    state[_CHOICE], state[_DEPTH], state[_COUNT], state[_LINKED], state[_WORK] = (
        choice,
        depth,
        count,
        count,
        work,
    )


@kernel
def _compact(nodes: Numbers, numbers: Numbers) -> int:
    """Keeps the nodes marked in `numbers` and all that they lead to, and puts their new numbers there."""
    for node in range(len(numbers) - 1, FAILS, -1):
        if numbers[node]:
            numbers[nodes[node, 1]] = numbers[nodes[node, 2]] = 1
    numbers[WORKS], numbers[FAILS], count = WORKS, FAILS, 2
    for node in range(2, len(numbers)):
        if numbers[node]:
            nodes[count, 0] = nodes[node, 0]
            nodes[count, 1], nodes[count, 2] = numbers[nodes[node, 1]], numbers[nodes[node, 2]]
            numbers[node] = count
            count += 1
    return count


class NodeTable:
    """The registers are the two ends, the units by level, and then the result of each choice.

    A choice is the registers (condition, otherwise, then), and `root` is the register that is wanted.
    """

    def __init__(self, units: int, choices: Numbers, root: int) -> None:
        self._choices, self._root = choices, root
        self._registers = np.zeros(2 + units + len(choices), np.int32)
        self._registers[: 2 + units] = np.arange(2 + units)
        self._last_uses = np.full(self._registers.size, -1)
        np.maximum.at(self._last_uses, choices.ravel(), np.arange(choices.size) // 3)
        self._last_uses[root] = len(choices)
        self._stack = np.zeros((units, 5), np.int32)
        self._state = np.array([0, 0, 2 + units, 2, 0], np.int32)
        ends = [(units, WORKS, WORKS, 0), (units, FAILS, FAILS, 0)]
        self._nodes = np.array([*ends, *((level, WORKS, FAILS, 0) for level in range(units))], np.int32)
        self.is_too_large = False
        self._make_room(0)

    @property
    def work(self) -> int:
        return int(self._state[_WORK])

    @property
    def choices_left(self) -> int:
        return len(self._choices) - int(self._state[_CHOICE])

    def _make_room(self, least: int) -> None:
        count = int(self._state[_COUNT])
        size = max(least, 1 << (2 * (count + len(self._stack)) + 512).bit_length())
        nodes = np.empty((size, 4), np.int32)
        nodes[:count] = self._nodes[:count]
        self._nodes, self._buckets, self._cache = (
            nodes,
            np.zeros(size, np.int32),
            np.zeros((size, 4), np.int32),
        )
        self._state[_LINKED] = 2

    def _collect_garbage(self) -> None:
        live = self._last_uses >= self._state[_CHOICE]
        stack = self._stack[: self._state[_DEPTH], :4]
        is_node = stack != _PENDING
        numbers = np.zeros(self._state[_COUNT], np.int32)
        numbers[self._registers[live]] = numbers[stack[is_node]] = 1
        self._state[_COUNT] = run_kernel(_compact, self.work, self._nodes, numbers)
        self._registers[live], stack[is_node] = numbers[self._registers[live]], numbers[stack[is_node]]

    def advance(self, most_work: int) -> None:
        """Until the diagram is finished, or too large, or has had `most_work` in all."""
        while self.choices_left and not self.is_too_large and self.work < most_work:
            if self._state[_COUNT] + len(self._stack) > len(self._nodes):
                self._collect_garbage()
                self.is_too_large = bool(self._state[_COUNT] > MAX_NODES)
                if self.is_too_large:
                    return
                # A larger table forgets less of what was worked out.
                self._make_room(len(self._nodes) * (4 if len(self._nodes) < 2**18 else 1))
            tables = self._nodes, self._buckets, self._cache, self._stack, self._state
            run_kernel(_choose, most_work, self._choices, self._registers, *tables, most_work)

    def finished_nodes(self) -> Numbers:
        """Rows for level, works and fails, by falling level and without garbage."""
        self._collect_garbage()
        nodes = self._nodes[: self._state[_COUNT], :3]
        order = np.argsort(-nodes[:, 0].astype(np.int16), kind="stable")
        numbers = np.empty(order.size, np.int32)
        numbers[order] = np.arange(order.size)
        level, works, fails = nodes[order].T
        return np.array([level, numbers[works], numbers[fails]])
