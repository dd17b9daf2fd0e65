"""Reading a result folder's tables a piece at a time, checking each file's hash on the way."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from simcore.batch import columns
from simcore.batch.audit import mark_damaged
from simcore.batch.encoding import content_hash
from simcore.batch.filters import Filter, select
from simcore.batch.manifest import FileRecord, Manifest
from simcore.batch.streaming import map_ahead
from simcore.errors import RunError

# Files being read while the caller works on an earlier one.
_FILES_AHEAD = 2


def _needed_row_groups(metadata: pq.FileMetaData, filters: Sequence[Filter]) -> list[int]:
    places = {metadata.schema.column(place).path: place for place in range(metadata.num_columns)}

    def may_match(group: int, wanted: Filter) -> bool:
        statistics = metadata.row_group(group).column(places[wanted.column]).statistics
        if statistics is None or not statistics.has_min_max:
            return True
        # The raw values, because the typed ones import pandas.
        low, high = statistics.min_raw, statistics.max_raw
        return wanted.may_match(*((low.decode(), high.decode()) if isinstance(low, bytes) else (low, high)))

    return [
        group
        for group in range(metadata.num_row_groups)
        if all(may_match(group, wanted) for wanted in filters if wanted.column in places)
    ]


class PartFiles:
    """The files that a manifest records, whether or not the run is complete."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self._records: dict[str, list[FileRecord]] = {table: [] for table in manifest.tables}
        records = (record for files in manifest.parts.values() for record in files)
        for record in sorted(records, key=lambda record: (len(record["path"]), record["path"])):
            self._records[record["path"].rpartition("/")[0]].append(record)

    def _damaged(self, record: FileRecord) -> RunError:
        mark_damaged(self.folder, record["path"])
        return RunError(f"{self.folder / record['path']} is damaged; run the study again to remake it")

    def _footer(self, record: FileRecord) -> pq.FileMetaData:
        try:
            with (self.folder / record["path"]).open("rb") as file:
                return pq.read_metadata(file)
        except (OSError, pa.ArrowException) as error:
            raise self._damaged(record) from error

    def _open(self, record: FileRecord, coded: list[str] | None = None) -> pq.ParquetFile:
        with pa.OSFile(str(self.folder / record["path"])) as file:
            content = file.read_buffer()
        if content_hash(content) != record["xxh128"]:
            raise self._damaged(record)
        return pq.ParquetFile(pa.BufferReader(content), read_dictionary=coded)

    def schema(self, table: str) -> pa.Schema:
        return self._footer(self._records[table][0]).schema.to_arrow_schema()

    def rows(self, table: str) -> int:
        return sum(record["rows"] for record in self._records[table])

    def parts(self, table: str) -> Iterator[pa.Table]:
        for record in self._records[table]:
            yield self._open(record).read(use_threads=False)

    def scan(
        self, table: str, filters: Sequence[Filter], names: Sequence[str] | None = None
    ) -> Iterator[pa.Table]:
        """Matching rows, a row group at a time, with labels left coded. Statistics spare the other files.

        With `names`, only those columns and the filters' own are read.
        """
        coded = [field.name for field in self.schema(table) if field.type == columns.LABEL]
        read = names and list(dict.fromkeys([*names, *(wanted.column for wanted in filters)]))

        def matching(record: FileRecord) -> list[pa.Table]:
            file = self._open(record, coded)
            groups = _needed_row_groups(file.metadata, filters)
            pieces = (select(file.read_row_group(g, read, use_threads=False), filters) for g in groups)
            return [piece for piece in pieces if piece.num_rows]

        needed = (
            r for r in self._records[table] if not filters or _needed_row_groups(self._footer(r), filters)
        )
        for pieces in map_ahead(matching, needed, _FILES_AHEAD):
            yield from pieces
