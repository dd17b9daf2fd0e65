"""Filling a result folder. A file is staged, flushed and renamed into place, and only then recorded."""

import json
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from simcore.batch import columns
from simcore.batch.audit import audit, damage_marker
from simcore.batch.encoding import EncodedTable, encode_table, encode_tables
from simcore.batch.files import (
    flush_descriptor,
    flush_folder,
    flush_to_disk,
    make_folder,
    move_over,
    write_part,
)
from simcore.batch.locks import Claim, census, clear_away, folder_lock
from simcore.batch.manifest import JOURNAL, SUMMARY, FileRecord, Manifest, read_manifest, write_manifest
from simcore.batch.reading import PartFiles
from simcore.batch.work import Work


class Store:
    """One run's hold on a result folder. `stage` and `commit` may be called from any thread."""

    def __init__(self, folder: Path, manifest: Manifest, claim: Claim) -> None:
        self.folder = folder
        self.seed = manifest.seed or 0
        self._created = manifest.created
        self._tables = manifest.tables
        # Wide enough for the summary's files too, so that names sort in the order of the rows.
        self._digits = max(6, len(str(manifest.part_count)) + 1)
        self._claim = claim
        self._publishing = threading.Lock()
        self._is_open = True

    def _draft(self, record: FileRecord) -> Path:
        """Named by the numbers of its table and its part, to keep the path short."""
        table, _, name = record["path"].rpartition("/part-")
        return self._claim.folder / f"{self._tables.index(table)}-{name.removesuffix('.parquet')}"

    def stage(self, number: int, tables: list[EncodedTable]) -> list[FileRecord]:
        records = []
        for table in tables:
            path = f"{table.table}/part-{number:0{self._digits}d}.parquet"
            record = FileRecord(path=path, rows=table.rows, bytes=table.content.size, xxh128=table.xxh128)
            write_part(self._draft(record), memoryview(table.content).cast("B"))
            records.append(record)
        return records

    def commit(self, key: str, records: list[FileRecord]) -> None:
        for record in records:
            flush_to_disk(self._draft(record))
        with ExitStack() as stack:
            with self._publishing:
                # After an interruption, threads still finish their parts, but the folder is no longer theirs.
                if not self._is_open:
                    return
                for record in records:
                    self._publish(self._draft(record), self.folder / record["path"])
                    damage_marker(self.folder, record["path"]).unlink(missing_ok=True)
                journal = stack.enter_context((self._claim.folder / JOURNAL).open("ab", buffering=0))
                line = ("\n" + json.dumps([self._created, key, records])).encode()
                while line:
                    line = line[journal.write(line) :]
            # Outside the lock, so that threads wait for the disk together. A line that outlasts its files does no
            # harm: the audit misses them, and the part is made again.
            for table in {(self.folder / record["path"]).parent for record in records}:
                flush_folder(table)
            flush_descriptor(journal.fileno())

    def _publish(self, draft: Path, target: Path) -> None:
        if not target.parent.exists():
            # Readers fail on an empty folder, so a table's folder arrives with its first file inside.
            nest = draft.with_suffix(".d")
            nest.mkdir()
            move_over(draft, nest / target.name)
            draft = nest / target.name
            flush_folder(nest)
            make_folder(target.parent.parent)
            try:
                move_over(nest, target.parent)
            except OSError:
                if not target.parent.is_dir():  # otherwise another shard was first
                    raise
            else:
                return flush_folder(target.parent.parent)
        move_over(draft, target)

    def complete(self, work: Work) -> bool:
        """Writes the summary if every part is there, whoever made it. Says whether this call did so."""
        with folder_lock(self.folder):
            manifest = read_manifest(self.folder)
            state = audit(self.folder, manifest)
            if state.missing or state.is_summarised:
                return False
            manifest.parts.pop(SUMMARY, None)
            records: list[FileRecord] = []
            pieces = work.summarise(PartFiles(self.folder, manifest).parts, self.seed)
            for number, tables in enumerate(pieces, manifest.part_count):
                records += self.stage(number, encode_tables(work, tables))
            filled = {
                r["path"].rpartition("/")[0] for files in (records, *manifest.parts.values()) for r in files
            }
            rowless = [
                encode_table(name, columns.empty_table(schema))
                for name, schema in work.schemas.items()
                if name not in filled
            ]
            self.commit(SUMMARY, records + self.stage(manifest.part_count, rowless))
            return True

    def close(self) -> None:
        with self._publishing:
            self._is_open = False
        try:
            # On a full disk this may fail. The journal then stays, and loses nothing.
            with suppress(OSError), folder_lock(self.folder):
                self._claim.release()
                _, ended = census(self.folder)
                write_manifest(self.folder, read_manifest(self.folder))
                clear_away(ended)
        finally:
            self._claim.release()
