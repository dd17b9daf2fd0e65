"""Whether a run may write to a folder, and making the folder ready if so."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from simcore.batch.audit import Audit, audit
from simcore.batch.encoding import encode_part
from simcore.batch.files import flush_folder, readable_size, remove
from simcore.batch.locks import Claim, Shard, census, clear_away, folder_lock
from simcore.batch.manifest import (
    BOOKKEEPING,
    MANIFEST,
    PART_NAME,
    SUMMARY,
    Manifest,
    all_versions,
    damaged_manifest,
    read_manifest,
    study_hash,
    version_differences,
    write_manifest,
)
from simcore.batch.store import Store
from simcore.batch.work import Work
from simcore.errors import InputError, RunError
from simcore.limits import given_or_drawn_seed


@dataclass(frozen=True)
class Study:
    """A checked study. `resolved` is its identity: plain JSON, with defaults filled in and data inline."""

    name: str
    resolved: dict[str, Any]
    work: Work
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Findings:
    """What is in the folder now. `progress` is None where the study must start afresh."""

    manifest: Manifest | None
    progress: Audit | None


def _nearest_existing(folder: Path) -> Path:
    return next(path for path in (folder, *folder.absolute().parents) if path.exists())


def _refuse_foreign_files(folder: Path, names: list[str]) -> None:
    if names:
        raise InputError(
            f"{folder} holds {', '.join(names)}, which simcore did not write and will not replace; "
            "choose another folder with --out"
        )


def _describes(manifest: Manifest, work: Work) -> bool:
    has_its_seed = manifest.seed == work.seed if work.seed is not None else manifest.seed is not None
    return (
        manifest.tables == list(work.schemas)
        and manifest.computed_tables == work.computed_tables
        and manifest.part_count == work.part_count
        and (has_its_seed or not work.is_random)
    )


def inspect(folder: Path, study: Study, *, overwrite: bool) -> Findings:
    """Raises where the folder is not this study's to fill. Writes nothing."""
    blocker = _nearest_existing(folder)
    if not blocker.is_dir():
        raise InputError(f"{blocker} is a file, and results need a folder; choose another with --out")
    ours = (*study.work.schemas, "report.html", "figures")
    # Looked for before the manifest, which a shard starting at this moment would write first.
    taken = [name for name in ours if (folder / name).is_file() or any((folder / name).glob("*"))]
    if not (folder / MANIFEST).exists():
        _refuse_foreign_files(folder, taken)
        return Findings(None, None)

    manifest = read_manifest(folder)
    if manifest.study_hash != study_hash(study.resolved):
        if not overwrite:
            raise InputError(
                f"{folder} holds the results of another study, or of this one before it or its data changed; "
                "choose another folder with --out, or replace those results with --overwrite"
            )
        _refuse_foreign_files(
            folder, [n for n in taken if n in study.work.schemas and n not in manifest.tables]
        )
        return Findings(manifest, None)

    differences = version_differences(manifest.versions)
    if not differences and not _describes(manifest, study.work):
        raise damaged_manifest(folder)
    progress = audit(folder, manifest)
    if differences and overwrite:
        return Findings(manifest, None)
    if differences and not progress.is_complete:
        raise InputError(
            f"{folder} was begun with other numerical code ({differences}), and parts from the two "
            "are never mixed; finish it with those versions, or start again with --overwrite"
        )
    return Findings(manifest, progress)


def free_space(folder: Path) -> int:
    return shutil.disk_usage(_nearest_existing(folder)).free


def check_space(folder: Path, work: Work, found: Findings) -> None:
    share = len(found.progress.missing) / max(work.part_count, 1) if found.progress else 1.0
    free = free_space(folder)
    if found.manifest and not found.progress:
        free += sum(record["bytes"] for files in found.manifest.parts.values() for record in files)
    needed = share * work.size.disk_bytes
    if free < needed < 20 * free and work.part_count >= 20:
        # The estimate allows for no compression, so measure before refusing work that might fit.
        sample = [work.part_count * eighths // 8 for eighths in (1, 3, 5, 7)]
        measured = sum(table.content.size for part in sample for table in encode_part(work, part, 0))
        needed = min(needed, 1.1 * share * measured * work.part_count / len(sample))
    if free < needed:
        raise RunError(
            f"the results need about {readable_size(needed)}, but the disk of {folder} has "
            f"{readable_size(free)} free; make room, choose another disk with --out, or sweep fewer points"
            + f". {work.size.advice}"
            * bool(work.size.advice)
        )


def _remove_results(folder: Path, manifest: Manifest) -> None:
    """The manifest stays until it is replaced, so that a removal cut short leaves no unowned parts."""
    for name in manifest.report_files:
        remove(folder / name)
    for table in manifest.tables:
        for path in (folder / table).glob("part-*.parquet"):
            if PART_NAME.fullmatch(path.name):
                remove(path)
        flush_folder(folder / table)
    for name in (*manifest.tables, "working", "figures"):
        with suppress(OSError):  # it holds something of the user's
            (folder / name).rmdir()
    shutil.rmtree(folder / BOOKKEEPING / "damaged", ignore_errors=True)


def _new_manifest(study: Study) -> Manifest:
    work = study.work
    return Manifest(
        name=study.name,
        study=study.resolved,
        study_hash=study_hash(study.resolved),
        seed=given_or_drawn_seed(work.seed) if work.is_random else work.seed,
        versions=all_versions(),
        created=datetime.now(UTC).isoformat(),
        tables=list(work.schemas),
        part_count=work.part_count,
        warnings=list(study.warnings),
        notes=list(study.notes),
        computed_tables=dict(work.computed_tables),
    )


def admit(folder: Path, study: Study, shard: Shard, *, overwrite: bool) -> tuple[Store, list[int]]:
    """Claims the folder for this shard, and gives the parts that the whole study still lacks."""
    with folder_lock(folder):
        live, ended = census(folder)
        found = inspect(folder, study, overwrite=overwrite)
        for run in live:
            if found.progress is None or run.shard.overlaps(shard):
                raise RunError(
                    f"another run ({run.description}) is writing to {folder}; wait for it, stop it, "
                    "or give each run its own I in --shard I/K with the same K"
                )
        if found.manifest and found.progress:
            manifest, missing = found.manifest, found.progress.missing
            if missing:
                manifest.parts.pop(SUMMARY, None)
        else:
            if found.manifest:
                _remove_results(folder, found.manifest)
            manifest, missing = _new_manifest(study), list(range(study.work.part_count))
        write_manifest(folder, manifest)
        clear_away(ended)
        return Store(folder, manifest, Claim(folder, shard)), missing


def record_warnings(folder: Path, found: Findings, study: Study) -> None:
    """Adds those on the study that the release which made its results did not give."""
    if found.manifest and not set(study.warnings) <= set(found.manifest.warnings):
        # Finished results still open from a folder that cannot be written.
        with suppress(OSError, RunError), folder_lock(folder):
            manifest = read_manifest(folder)
            manifest.warnings = list(dict.fromkeys([*manifest.warnings, *study.warnings]))
            write_manifest(folder, manifest)


def record_report_files(folder: Path, names: list[str]) -> None:
    """Noted before they are written, so that --overwrite knows them from the user's own."""
    with folder_lock(folder):
        manifest = read_manifest(folder)
        if not set(names) <= set(manifest.report_files):
            manifest.report_files = sorted({*manifest.report_files, *names})
            write_manifest(folder, manifest)
