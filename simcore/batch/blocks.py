"""Cutting a grid into blocks whose rows, taken block by block, stay in the grid's own order."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


def even_step(size: int, most: float) -> int:
    """The step that cuts `size` into the fewest equal pieces of at most `most`, and at least 1."""
    pieces = -(-size // max(1, int(min(most, size))))
    return -(-size // pieces)


@dataclass(frozen=True)
class Blocks:
    shape: Sequence[int]
    steps: Sequence[int]

    @staticmethod
    def of_at_most(shape: Sequence[int], cells: float, most_first: int) -> "Blocks":
        """Inner axes stay whole for as long as they fit. `most_first` caps a block on the first axis."""
        steps = []
        for axis in reversed(range(len(shape))):
            steps.append(even_step(shape[axis], cells if axis else min(cells, most_first)))
            cells = cells / shape[axis] if steps[-1] == shape[axis] else 1
        return Blocks(shape, steps[::-1])

    @property
    def _counts(self) -> list[int]:
        return [-(-size // step) for size, step in zip(self.shape, self.steps, strict=True)]

    @property
    def count(self) -> int:
        return math.prod(self._counts)

    def __iter__(self) -> Iterator[list[slice]]:
        return (self[number] for number in range(self.count))

    def __getitem__(self, number: int) -> list[slice]:
        spans = []
        for size, step, count in reversed(list(zip(self.shape, self.steps, self._counts, strict=True))):
            number, place = divmod(number, count)
            spans.append(slice(place * step, min(size, (place + 1) * step)))
        return spans[::-1]
