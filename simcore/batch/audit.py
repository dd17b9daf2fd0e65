"""Comparing a result folder's files with its manifest."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from simcore.batch.encoding import content_hash
from simcore.batch.manifest import BOOKKEEPING, PART_NAME, SUMMARY, FileRecord, Manifest
from simcore.threads import map_threads


@dataclass(frozen=True)
class Audit:
    part_count: int
    missing: list[int]
    is_summarised: bool
    # What is wrong with each file that was once written whole, by its path.
    faults: dict[str, str]
    # Files in a table's folder that simcore did not write, and that other programs would read as rows.
    strays: list[str]

    @property
    def done(self) -> int:
        return self.part_count - len(self.missing)

    @property
    def is_complete(self) -> bool:
        return not self.missing and self.is_summarised


def damage_marker(folder: Path, path: str) -> Path:
    """Its presence tells the next run to make that file again, without hashing the whole folder."""
    return folder / BOOKKEEPING / "damaged" / path.replace("/", "+")


def mark_damaged(folder: Path, path: str) -> None:
    # A read-only copy can still be verified.
    with suppress(OSError):
        marker = damage_marker(folder, path)
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()


def _entries(folder: Path) -> Iterator[os.DirEntry[str]]:
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folder) as entries:
        yield from entries


def _sizes(folder: Path, manifest: Manifest) -> dict[str, int]:
    sizes = {}
    for table in manifest.tables:
        for entry in _entries(folder / table):
            with suppress(FileNotFoundError):
                sizes[f"{table}/{entry.name}"] = entry.stat().st_size
    return sizes


def _mismatched(folder: Path, records: list[FileRecord]) -> set[str]:
    def matches(record: FileRecord) -> bool:
        try:
            return content_hash((folder / record["path"]).read_bytes()) == record["xxh128"]
        except OSError:
            return False

    verdicts = map_threads(matches, records, None)
    return {record["path"] for record, sound in zip(records, verdicts, strict=True) if not sound}


def audit(folder: Path, manifest: Manifest, *, verify: bool = False) -> Audit:
    """Checks that every recorded file is there at its size; with `verify`, that its hash is right too."""
    sizes = _sizes(folder, manifest)
    records = [record for files in manifest.parts.values() for record in files]
    damaged = {entry.name.replace("+", "/") for entry in _entries(folder / BOOKKEEPING / "damaged")}
    if verify:
        marked, damaged = (
            damaged,
            _mismatched(folder, [r for r in records if sizes.get(r["path"]) == r["bytes"]]),
        )
        for path in damaged:
            mark_damaged(folder, path)
        for path in marked - damaged:
            with suppress(OSError):
                damage_marker(folder, path).unlink()

    faults = {}
    for record in records:
        path = record["path"]
        if path not in sizes:
            faults[path] = "missing"
        elif sizes[path] != record["bytes"]:
            faults[path] = f"has {sizes[path]:,} bytes instead of {record['bytes']:,}"
        elif path in damaged:
            faults[path] = "damaged: its hash is not the recorded one"
    sound = {key for key, files in manifest.parts.items() if not any(r["path"] in faults for r in files)}
    missing = [part for part in range(manifest.part_count) if str(part) not in sound]
    is_summarised = SUMMARY in sound and not missing
    unrecorded = sizes.keys() - {record["path"] for record in records}
    strays = [
        path
        for path in sorted(unrecorded)
        # Until the end, a part may be in place a moment before it is recorded.
        if (is_summarised or not PART_NAME.fullmatch(Path(path).name)) and not Path(path).name.startswith(".")
    ]
    return Audit(manifest.part_count, missing, is_summarised, faults, strays)
