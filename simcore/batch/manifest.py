"""What a result folder says about itself: `manifest.json`, and the journals of runs not yet folded into it.

A run appends a line to its own journal for each finished part and rewrites the manifest only as it starts
and ends. So bookkeeping is linear in the number of parts, and shards never write to one file at once.
"""

import hashlib
import json
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypedDict

from simcore.batch.files import patiently, replacing
from simcore.errors import InputError, RunError
from simcore.fingerprint import engine_digest
from simcore.version import __version__

FORMAT = "simcore-results"
# The newest that this release reads. A folder is written in the oldest that can describe it.
FORMAT_VERSION = 2
MANIFEST = "manifest.json"
BOOKKEEPING = ".simcore"
JOURNAL = "journal.jsonl"
# The key, beside the parts' numbers, of the files made once every part is there.
SUMMARY = "summary"

_TABLE_NAME = re.compile(r"(working/)?\w+")
_REPORT_FILE = re.compile(r"report\.html|figures/\w[\w.-]*")
PART_NAME = re.compile(r"part-\d+\.parquet")


class FileRecord(TypedDict):
    path: str
    rows: int
    bytes: int
    xxh128: str


@dataclass
class Manifest:
    name: str
    study: dict[str, Any]
    study_hash: str
    seed: int | None
    versions: dict[str, str]
    created: str
    tables: list[str]
    part_count: int
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    report_files: list[str] = field(default_factory=list)
    parts: dict[str, list[FileRecord]] = field(default_factory=dict)
    computed_tables: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def format_version(self) -> int:
        """A reader of format 1 would look for the files of a computed table."""
        return 2 if self.computed_tables else 1


def study_hash(study: Mapping[str, Any]) -> str:
    # Keys are not sorted: the order of priors, plans and components sets the order of rows.
    return hashlib.sha256(json.dumps(study, allow_nan=False).encode()).hexdigest()


@cache
def numerical_versions() -> dict[str, str]:
    """Everything whose change could change a number."""
    packages = {name: version(name) for name in ("numpy", "numba", "scipy")}
    return {"simcore": __version__, "engine": engine_digest(), **packages}


def all_versions() -> dict[str, str]:
    return {**numerical_versions(), "pyarrow": version("pyarrow"), "python": platform.python_version()}


def version_differences(theirs: Mapping[str, str]) -> str:
    """Empty where `theirs` computes as this installation does."""
    return ", ".join(
        f"{name} {theirs.get(name, 'unknown')} there and {ours} here"
        for name, ours in numerical_versions().items()
        if theirs.get(name) != ours
    )


def runs_folder(folder: Path) -> Path:
    return folder / BOOKKEEPING / "runs"


def damaged_manifest(folder: Path) -> InputError:
    return InputError(
        f"{folder / MANIFEST} is damaged or not simcore's; restore it, or run the study into another folder"
    )


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _are_texts(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _is_record(record: object, tables: list[str]) -> bool:
    match record:
        case {"path": str(path), "rows": int(), "bytes": int(), "xxh128": str()}:
            table, _, name = path.rpartition("/")
            return table in tables and bool(PART_NAME.fullmatch(name))
    return False


def _is_part(key: object, files: object, manifest: Manifest) -> bool:
    return (
        isinstance(key, str)
        and (key == SUMMARY or (key.isdecimal() and int(key) < manifest.part_count))
        and isinstance(files, list)
        and all(_is_record(record, manifest.tables) for record in files)
    )


def _are_settings(tables: object) -> bool:
    return isinstance(tables, dict) and all(
        isinstance(settings, dict) and all(_is_count(value) and value for value in settings.values())
        for settings in tables.values()
    )


def _is_sound(manifest: Manifest) -> bool:
    """JSON that parses may still hold anything."""
    lists = (manifest.tables, manifest.warnings, manifest.notes, manifest.report_files)
    return (
        all(map(_are_texts, ([manifest.name, manifest.study_hash, manifest.created], *lists)))
        and all(isinstance(table, dict) for table in (manifest.study, manifest.versions, manifest.parts))
        and _are_texts([manifest.study.get("kind"), manifest.versions.get("simcore")])
        and (manifest.seed is None or _is_count(manifest.seed))
        and _is_count(manifest.part_count)
        and _are_settings(manifest.computed_tables)
        # These names decide what --overwrite removes, so they must stay inside the folder.
        and all(map(_TABLE_NAME.fullmatch, manifest.tables))
        and all(map(_REPORT_FILE.fullmatch, manifest.report_files))
        and all(_is_part(key, files, manifest) for key, files in manifest.parts.items())
        and not _lacks_a_table(manifest)
    )


def _lacks_a_table(manifest: Manifest) -> bool:
    """Once every part and the summary are recorded, even a table with no rows has a file."""
    filled = {record["path"].rpartition("/")[0] for files in manifest.parts.values() for record in files}
    return len(manifest.parts) > manifest.part_count and filled != set(manifest.tables)


def _journal_entries(folder: Path) -> list[Any]:
    entries = []
    with suppress(FileNotFoundError, NotADirectoryError):
        for run in sorted(runs_folder(folder).iterdir()):
            with suppress(FileNotFoundError, NotADirectoryError):
                for line in (run / JOURNAL).read_bytes().splitlines():
                    with suppress(ValueError):  # a run that died may have left half a line
                        entries.append(json.loads(line))
    return entries


def _parse(path: Path) -> Manifest:
    damaged = damaged_manifest(path.parent)
    try:
        content = json.loads(patiently(path.read_bytes, path))
    except (FileNotFoundError, NotADirectoryError):
        cause = f"it has no {MANIFEST}" if path.parent.is_dir() else "there is no such folder"
        raise InputError(f"{path.parent} is not a result folder: {cause}") from None
    except ValueError:
        raise damaged from None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise damaged
    found = content.pop("format_version", None)
    if isinstance(found, int) and found > FORMAT_VERSION:
        raise InputError(
            f"{path.parent} has result format {found}, from a newer simcore; "
            f"this one ({__version__}) reads formats up to {FORMAT_VERSION}. Upgrade simcore to open it"
        )
    try:
        manifest = Manifest(**content)
        is_edited = study_hash(manifest.study) != manifest.study_hash
    except (TypeError, ValueError):
        raise damaged from None
    if found != manifest.format_version or not _is_sound(manifest):
        raise damaged
    if is_edited:
        raise RunError(f"the study in {path} has been edited since the run; restore the file")
    return manifest


def read_manifest(folder: Path) -> Manifest:
    # Journals first: a run that is ending writes the manifest before it removes its journal.
    entries = _journal_entries(folder)
    manifest = _parse(folder / MANIFEST)
    for entry in entries:
        # Any other line is damaged, and its part is simply made again, or belongs to results since replaced.
        match entry:
            case [manifest.created, key, files] if _is_part(key, files, manifest):
                manifest.parts[key] = files
    return manifest


def write_manifest(folder: Path, manifest: Manifest) -> None:
    head = {"format": FORMAT, "format_version": manifest.format_version, **vars(manifest)}
    del head["parts"]
    if not manifest.computed_tables:
        del head["computed_tables"]
    # A line for each part: readable, and several times quicker to write than indented JSON.
    parts = ",".join(
        f'\n    "{key}": {json.dumps(manifest.parts[key])}'
        for key in sorted(manifest.parts, key=lambda key: (len(key) if key.isdigit() else 99, key))
    )
    text = json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "parts": {{{parts}\n  }}\n}}\n'
    with replacing(folder / MANIFEST, folder / BOOKKEEPING) as draft:
        draft.write_text(text, encoding="utf-8")
