"""Writing the steps that give a decision diagram's mean and variance.

Let nodes u and w branch on a source whose failure probability X has mean m and variance v, with u1 taken on
failure and u0 otherwise. Then E u = m E u1 + (1 - m) E u0, and

    Cov(u, w) = E[X^2] Cov(u1, w1) + E[X(1 - X)] (Cov(u1, w0) + Cov(u0, w1)) + E[(1 - X)^2] Cov(u0, w0)
                + v (E u1 - E u0)(E w1 - E w0).

A failure never helps, so no term is negative and a small variance keeps its digits. For k units of one type,
with B_a(X) the chance that a of them fail and T_a(X) that at least a do, the same split gives

    Cov(u, w) = sum E[B_a B_b] Cov(u_a, w_b) + sum Cov(T_a, T_b)(E u_a - E u_(a-1))(E w_b - E w_(b-1)).
"""

from collections.abc import Callable, Generator, Sequence
from itertools import product

from simcore.system.moments.tape import ONE, ZERO, Pair, Source, Tape
from simcore.system.structure.binary import FAILS
from simcore.system.structure.diagram import Mixture, Node

Recursion = Generator[Pair, int, int]


def _unwind(recursion: Callable[[Pair], Recursion], first: Pair, memo: dict[Pair, int]) -> int:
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


def _ordered(a: int, b: int) -> Pair:
    return (a, b) if a <= b else (b, a)


class _Writer:
    def __init__(self, tape: Tape, nodes: Sequence[Node], sources: Sequence[Source]) -> None:
        self.tape, self.nodes, self.sources = tape, nodes, sources
        self.means, self.rests, self.varies = [ZERO, ONE], [ONE, ZERO], [False, False]
        self._gaps: dict[Pair, int] = {}
        self._rises: dict[int, list[tuple[int, int]]] = {}
        self._squares: dict[int, tuple[int, int, int]] = {}
        first = len(tape)
        for node in nodes[FAILS + 1 :]:
            source = sources[node.step]
            for values in (self.means, self.rests):
                mixed = [self._mixed(values, branch) for branch in node.branches]
                values.append(tape.dot(zip(source.chances, mixed, strict=True)))
            self.varies.append(source.is_uncertain or any(map(self._varying, node.branches)))
        tape.mean_steps.append(range(first, len(tape)))

    def _mixed(self, values: Sequence[int], branch: Mixture) -> int:
        return self.tape.dot((self.tape.constant(weight), values[node]) for node, weight in branch)

    def _varying(self, branch: Mixture) -> list[tuple[int, float]]:
        return [(node, weight) for node, weight in branch if self.varies[node]]

    def _sides(self, node: int, step: int) -> Pair:
        if self.nodes[node].step != step:
            return node, node
        works, fails = self.nodes[node].branches
        return works[0][0], fails[0][0]

    def _difference(self, low: Mixture, high: Mixture) -> int:
        """m1 - m0 as m1 (1 - m0) - m0 (1 - m1), which is as accurate near 1 as near 0."""
        tape = self.tape
        loss = tape.times(self._mixed(self.means, low), self._mixed(self.rests, high))
        gain = tape.times(self._mixed(self.means, high), self._mixed(self.rests, low))
        return tape.times(loss, tape.constant(-1.0), gain)

    def _gap(self, pair: Pair) -> Recursion:
        """E high - E low, as the chance that the one fails and the other does not."""
        low, high = pair
        if low == high:
            return ZERO
        step = min(self.nodes[low].step, self.nodes[high].step)
        if min(pair) <= FAILS or self.sources[step].is_shared:
            return self._difference(((low, 1.0),), ((high, 1.0),))
        total = ZERO
        for chance, a, b in zip(
            self.sources[step].chances, self._sides(low, step), self._sides(high, step), strict=True
        ):
            total = self.tape.times(chance, (yield a, b), total)
        return total

    def _rise(self, node: int, step: int) -> int:
        return _unwind(self._gap, self._sides(node, step), self._gaps)

    def _shared_rises(self, node: int) -> list[tuple[int, int]]:
        if node not in self._rises:
            branches = self.nodes[node].branches
            self._rises[node] = [
                (count, self._difference(branches[count - 1], branches[count]))
                for count in range(1, len(branches))
                if branches[count - 1] != branches[count]
            ]
        return self._rises[node]

    def _single(self, u: int, w: int, step: int) -> Recursion:
        tape, source = self.tape, self.sources[step]
        if step not in self._squares:
            (rest, mean), variance = source.chances, source.variance
            self._squares[step] = (
                tape.times(rest, rest, variance),
                tape.times(variance, tape.constant(-1.0), tape.times(mean, rest)),
                tape.times(mean, mean, variance),
            )
        total = ZERO
        if source.variance != ZERO:
            total = tape.times(source.variance, tape.times(self._rise(u, step), self._rise(w, step)))
        for (a, left), (b, right) in product(
            enumerate(self._sides(u, step)), enumerate(self._sides(w, step))
        ):
            if self.varies[left] and self.varies[right]:
                total = tape.times(self._squares[step][a + b], (yield _ordered(left, right)), total)
        return total

    def _slot(self, slots: dict[Pair, int], a: int, b: int) -> int:
        pair = _ordered(a, b)
        if pair not in slots:
            slots[pair] = self.tape.register()
        return slots[pair]

    def _onward(self, node: int) -> list[tuple[int, int, float]]:
        branches = enumerate(self.nodes[node].branches)
        return [(count, *later) for count, branch in branches for later in self._varying(branch)]

    def _shared(self, u: int, w: int, step: int) -> Recursion:
        tape, source = self.tape, self.sources[step]
        total = ZERO
        for (a, left), (b, right) in product(self._shared_rises(u), self._shared_rises(w)):
            total = tape.times(self._slot(source.tails, a, b), tape.times(left, right), total)
        for (a, left, left_weight), (b, right, right_weight) in product(self._onward(u), self._onward(w)):
            term = tape.times(tape.constant(left_weight * right_weight), (yield _ordered(left, right)))
            total = tape.times(self._slot(source.joint, a, b), term, total)
        return total

    def covariance(self, pair: Pair) -> Recursion:
        u, w = pair if self.nodes[pair[0]].step <= self.nodes[pair[1]].step else pair[::-1]
        step = self.nodes[u].step
        source = self.sources[step]
        if self.nodes[w].step == step:
            return (yield from (self._shared if source.is_shared else self._single)(u, w, step))
        total = ZERO
        for count, later, weight in self._onward(u):
            term = self.tape.times(self.tape.constant(weight), (yield _ordered(later, w)))
            total = self.tape.times(source.chances[count], term, total)
        return total


def write_moments(
    tape: Tape, nodes: Sequence[Node], sources: Sequence[Source], with_variance: bool
) -> Source:
    """The diagram's root, as a source for a larger one."""
    writer = _Writer(tape, nodes, sources)
    root = len(nodes) - 1
    variance = ZERO
    if with_variance and writer.varies[root]:
        variance = _unwind(writer.covariance, (root, root), {})
    return Source((writer.rests[root], writer.means[root]), variance)
