"""The protocol through which every kind of study meets the runner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import pyarrow as pa

Tables = Mapping[str, pa.Table]
# Gives a table's finished pieces, a part at a time and in the order of the parts.
PartReader = Callable[[str], Iterator[pa.Table]]

# Tables whose names start so carry partial results to `summarise`, and are not offered to users.
WORKING = "working/"


@dataclass(frozen=True)
class Size:
    """What `--dry-run` says. `disk_bytes` should err on the high side. `advice` says how to need less."""

    cells: int
    shape: str
    disk_bytes: int
    advice: str = ""


class Work(ABC):
    """A study cut into parts. It is pickled for clusters and shared between threads.

    The parts depend on the study alone. Each takes about a second or less, in bounded memory.
    """

    schemas: Mapping[str, pa.Schema]
    part_count: int
    size: Size
    # Random work with no seed of its own gets one that is drawn once and kept in the result folder.
    is_random: bool = False
    seed: int | None = None
    # Tables that are not stored, because a reader computes them from the others; each with what it must know.
    computed_tables: Mapping[str, dict[str, int]] = {}

    @abstractmethod
    def compute(self, part: int, seed: int) -> Tables:
        """This part's rows, for whichever tables it has any."""

    def summarise(self, read: PartReader, seed: int) -> Iterator[Tables]:
        """Rows that need all the parts, in pieces of bounded size."""
        return iter(())
