"""The tape on which a program's steps are written, and the registers that describe a source."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Ints
from simcore.system.structure.diagram import TooManyTermsError

ZERO, ONE = 0, 1

Pair = tuple[int, int]


class Tape:
    """Hands out registers and records steps. `mean_steps` are the spans of steps that means need."""

    def __init__(self) -> None:
        self.initial = array("d", [0.0, 1.0])
        self.steps = array("I")
        self.mean_steps: list[range] = []
        # For steps written one at a time, which is slow.
        self.steps_left = math.inf
        self._constants = {0.0: ZERO, 1.0: ONE}

    def __len__(self) -> int:
        return len(self.steps) // 4

    def register(self, value: float = 0.0) -> int:
        self.initial.append(value)
        return len(self.initial) - 1

    def constant(self, value: float) -> int:
        if value not in self._constants:
            self._constants[value] = self.register(value)
        return self._constants[value]

    def times(self, a: int, b: int, plus: int = ZERO) -> int:
        if a == ZERO or b == ZERO:
            return plus
        if plus == ZERO and ONE in (a, b):
            return b if a == ONE else a
        self.steps_left -= 1
        if self.steps_left < 0:
            raise TooManyTermsError
        target = self.register()
        self.steps.extend((target, a, b, plus))
        return target

    def dot(self, pairs: Iterable[Pair]) -> int:
        total = ZERO
        for a, b in pairs:
            total = self.times(a, b, total)
        return total

    def times_each(self, a: ArrayLike, b: ArrayLike, plus: ArrayLike = ZERO) -> Ints:
        """`times`, for arrays of registers."""
        a, b, plus = np.broadcast_arrays(a, b, plus)
        is_zero = (a == ZERO) | (b == ZERO)
        is_new = ~is_zero & ((plus != ZERO) | ((a != ONE) & (b != ONE)))
        found = np.where(is_zero, plus, np.where(a == ONE, b, a)).astype(np.int64)
        steps = np.empty((np.count_nonzero(is_new), 4), np.uint32)
        steps[:, 0] = found[is_new] = np.arange(len(self.initial), len(self.initial) + len(steps))
        steps[:, 1], steps[:, 2], steps[:, 3] = a[is_new], b[is_new], plus[is_new]
        self.initial.frombytes(bytes(8 * len(steps)))
        self.steps.frombytes(steps.tobytes())
        return found


@dataclass
class Source:
    """Registers: `chances[a]` is E B_a. Several units have `joint` and `tails`, filled as they are needed."""

    chances: Sequence[int]
    variance: int = ZERO
    joint: dict[Pair, int] = field(default_factory=dict)
    tails: dict[Pair, int] = field(default_factory=dict)

    @property
    def is_shared(self) -> bool:
        return len(self.chances) > 2

    @property
    def is_uncertain(self) -> bool:
        return self.is_shared or self.variance != ZERO

    @property
    def slots(self) -> list[int]:
        if self.is_shared:
            return [*self.chances, *self.joint.values(), *self.tails.values()]
        return [self.chances[1], self.chances[0], self.variance]
