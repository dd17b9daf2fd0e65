"""A complete result folder of any kind, as streams of stored rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from simcore.batch import columns
from simcore.batch.audit import audit
from simcore.batch.files import readable_size
from simcore.batch.filters import make_filters
from simcore.batch.manifest import MANIFEST, Manifest, read_manifest
from simcore.batch.memory import memory_limit
from simcore.batch.reading import PartFiles
from simcore.batch.work import WORKING
from simcore.errors import InputError, RunError, unknown_name

Wanted = Mapping[str, object]

# A number, and its copy in a frame.
_CELL_BYTES = 16


@dataclass(frozen=True)
class Rows:
    """Pieces that can be gone through once. Their labels may be coded; `schema` has them as strings."""

    schema: pa.Schema
    pieces: Iterable[pa.Table]
    # How many rows are sure to come. Computed ones can be far more than any disk or memory holds.
    least_count: Callable[[], int] = lambda: 0

    def plain_pieces(self) -> Iterable[pa.Table]:
        return (piece.cast(self.schema) for piece in self.pieces)

    def gathered(self, least_rows: int) -> Iterator[pa.Table]:
        """Plain pieces, joined so that each but the last has at least this many rows."""
        held: list[pa.Table] = []
        count = 0
        for piece in self.plain_pieces():
            held.append(piece)
            count += piece.num_rows
            if count >= least_rows:
                yield pa.concat_tables(held).combine_chunks()
                held, count = [], 0
        if held:
            yield pa.concat_tables(held).combine_chunks()

    def collect(self) -> pa.Table:
        count = self.least_count()
        if (size := _CELL_BYTES * count * len(self.schema)) > memory_limit():
            raise InputError(
                f"these {count:,} rows need about {readable_size(size)}, which does not fit in memory; "
                "keep fewer with filters, such as policy, n or theta, or write them to a file with simcore export"
            )
        return pa.concat_tables([columns.empty_table(self.schema), *self.plain_pieces()])


def manifest_in(folder: Path) -> Manifest:
    """If `folder` is a study, a report or the parent of results, the error names the folder that was meant."""
    try:
        return read_manifest(folder)
    except InputError as error:
        if (folder / MANIFEST).exists():
            raise
        near = [
            Path("results") / folder.stem,
            folder.parent,
            *sorted(p.parent for p in folder.glob(f"*/{MANIFEST}")),
        ]
        meant = [str(place) for place in dict.fromkeys(near) if (place / MANIFEST).is_file()]
        raise InputError(
            f"{error}; did you mean {' or '.join(meant[:3])}?" if meant else str(error)
        ) from None


class StoredResults:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = manifest_in(folder)
        self.study: dict[str, Any] = self.manifest.study
        self.kind: str = self.study["kind"]
        state = audit(folder, self.manifest)
        if not state.is_complete:
            faults = "".join(f", {path}: {fault}" for path, fault in list(state.faults.items())[:3])
            raise RunError(
                f"the results in {folder} are incomplete ({state.done:,} of {state.part_count:,} parts"
                f"{'' if state.missing else ', not yet summarised'}{faults}); run the study again to finish them"
            )
        self.files = PartFiles(folder, self.manifest)
        self.stored_tables = [name for name in self.manifest.tables if not name.startswith(WORKING)]
        self.tables = [*self.manifest.computed_tables, *self.stored_tables]

    def table(self, name: str, wanted: Wanted) -> Rows:
        if name not in self.tables:
            raise InputError(unknown_name("table", name, self.tables))
        schema = self.files.schema(name)
        return Rows(schema, self.files.scan(name, make_filters(schema, wanted)))
