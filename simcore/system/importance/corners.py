"""The least and the greatest values of many quantities at once, over a choice of option for each type.

One evaluation gives every quantity, so they share the work. Changing one type at a time from a base shows which way
each type moves each quantity. Each quantity then tries the choice that makes all its good moves together, and the best
choices so far become bases in their turn.
"""

import math
from collections.abc import Callable

import numpy as np

from simcore.arrays import Bools, Floats, Ints

# From choices, which are rows of options by type, to their least and greatest values: (choices, 2, quantities).
# NaN is no value.
Values = Callable[[Ints], Floats]

_CHUNK_CELLS = 2**19
# A smaller gain may be rounding alone.
_LEAST_GAIN = 1e-12
_SIGNS = np.array([[-1.0], [1.0]])


def _beats(scores: Floats, others: Floats) -> Bools:
    return scores > others * (1 + _LEAST_GAIN * np.sign(others))


class Extremes:
    """A target is one end of one quantity, and its score is the value with the sign that makes higher better."""

    def __init__(self, values: Values, sizes: Ints, quantities: int) -> None:
        self._values, self._sizes = values, sizes
        self._scores = np.full(2 * quantities, -np.inf)
        self._is_defined = np.zeros(2 * quantities, np.bool_)
        self._choices: list[Ints] = []
        self._holders = np.zeros(2 * quantities, np.int64)

    @property
    def ends(self) -> Floats:
        """Rows for the least and the greatest values so far."""
        return np.asarray(_SIGNS * np.where(self._is_defined, self._scores, np.nan).reshape(2, -1))

    def visit(self, choices: Ints, targets: Ints | slice = slice(0)) -> Floats:
        """Returns each choice's scores for the given targets."""
        step, wanted = max(1, _CHUNK_CELLS // self._scores.size), []
        for first in range(0, len(choices), step):
            chunk = choices[first : first + step]
            scores = (_SIGNS * self._values(chunk)).reshape(len(chunk), -1)
            is_missing = np.isnan(scores)
            self._is_defined |= ~is_missing.all(axis=0)
            scores[is_missing] = -np.inf
            best = scores.max(axis=0)
            is_new = _beats(best, self._scores)
            self._holders[is_new] = len(self._choices) + scores[:, is_new].argmax(axis=0)
            self._scores = np.maximum(self._scores, best)
            self._choices += list(chunk)
            wanted.append(scores[:, targets])
        return np.concatenate(wanted)

    def visit_all(self) -> None:
        numbers = np.arange(math.prod(self._sizes.tolist()))[:, None]
        self.visit(numbers // (np.cumprod(self._sizes) // self._sizes) % self._sizes)

    def _climb(self, base: Ints, types: Ints, targets: Ints, most: int) -> bool:
        """Whether `most` choices left room for all the types and all the targets."""
        moves = [
            (kind, other)
            for kind in types.tolist()
            for other in range(self._sizes[kind])
            if other != base[kind]
        ]
        is_whole = len(moves) + targets.size < most
        if not is_whole:
            moves = moves[: max(most // 3, most - 1 - targets.size)]
            targets = targets[: most - 1 - len(moves)]
        neighbours = np.tile(base, (1 + len(moves), 1))
        for row, (kind, other) in enumerate(moves, 1):
            neighbours[row, kind] = other
        at_base, *scores = self.visit(neighbours, targets)
        guesses = np.tile(base, (targets.size, 1))
        best: dict[int, Floats] = {}
        for (kind, other), own in zip(moves, scores, strict=True):
            is_better = _beats(own, best.get(kind, at_base))
            guesses[is_better, kind] = other
            best[kind] = np.where(is_better, own, best.get(kind, at_base))
        self.visit(np.array(list({guess.tobytes(): guess for guess in guesses}.values())))
        return is_whole

    def search(self, types: Ints, quantities: Ints, most: int) -> bool:
        """Visits at most `most` choices in all. Types and quantities come in the order in which they matter.

        Returns whether every one of them had its turn.
        """
        targets = np.column_stack([quantities, quantities + self._scores.size // 2]).ravel()
        starts = [self._sizes - 1, 0 * self._sizes]
        is_whole, done = False, set[bytes]()
        while most - len(self._choices) > 2:
            if starts:
                base, own = starts.pop(0), targets
            else:
                holders = self._holders[targets]
                waiting = (
                    number for number in holders.tolist() if self._choices[number].tobytes() not in done
                )
                if (holder := next(waiting, None)) is None:
                    break
                base, own = self._choices[holder], targets[holders == holder]
            done.add(base.tobytes())
            is_whole |= self._climb(base, types, own, most - len(self._choices))
        return is_whole
