"""Damaged bookkeeping, file systems without locks, files held open, and power cuts."""

import errno
import json
import os
import shutil
import stat
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from simcore.batch import files, locks, store
from simcore.batch.manifest import JOURNAL, MANIFEST, read_manifest, runs_folder
from tests.simcore.batch.support import PARTS, table_files

OUT = Path("out")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs flock, and folders that open")
MISSING = object()
RECORD = ("parts", "7", 0)


def edited(content, place, value):
    content = json.loads(json.dumps(content))
    holder = content
    for key in place[:-1]:
        holder = holder[key]
    if value is MISSING:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return json.dumps(content)


def test_every_kind_of_damage_to_a_manifest_is_named(command, run, clean_folder):
    shutil.copytree(clean_folder, OUT)
    sound = json.loads((OUT / MANIFEST).read_text())
    record = sound["parts"]["7"][0]
    places = [(key,) for key in sound] + [(*RECORD, key) for key in record] + [RECORD[:2], RECORD]
    damage = [(place, value) for place in places for value in (1.5, [None], {"x": None})]
    damage += [((*RECORD, key), MISSING) for key in record]
    damage += [((*RECORD, "path"), "other/part-000007.parquet"), (("study", "theta_crit"), float("nan"))]
    damage += [(("tables",), []), (("tables",), [*sound["tables"], "more"]), (("part_count",), 3)]
    for place, value in damage:
        (OUT / MANIFEST).write_text(edited(sound, place, value))
        for done in (command("status", OUT), command("export", OUT, "cube"), run("--overwrite")):
            assert done.exit_code == 2 and "manifest.json is damaged" in done.stderr, (place, value)


def test_a_manifest_that_counts_too_many_parts_is_not_resumed(run, clean_folder):
    shutil.copytree(clean_folder, OUT)
    (OUT / MANIFEST).write_text(edited(json.loads((OUT / MANIFEST).read_text()), ("part_count",), PARTS + 5))
    assert "manifest.json is damaged" in run().stderr


def test_the_parts_of_damaged_journal_lines_are_made_again(run, clean):
    assert run("--shard", "1/2").exit_code == 0
    created = read_manifest(OUT).created
    lines = [7, None, [[], "1", []], [created, [], []], [created, "1", 3], [created, "3", [{}]]]
    lines += [[created, "5", [{"path": 5}]], [created, str(PARTS), []], [created, "summary", None]]
    (runs_folder(OUT) / "dead").mkdir()
    (runs_folder(OUT) / "dead" / JOURNAL).write_text("\n".join(map(json.dumps, lines)))
    assert run().exit_code == 0 and table_files(OUT) == clean


@posix_only
@pytest.mark.parametrize("cause", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
@pytest.mark.filterwarnings("ignore:.*flock")
def test_a_file_system_without_locks(run, monkeypatch, clean, cause):
    def refuse(*_):
        raise OSError(cause, os.strerror(cause))

    monkeypatch.setattr("fcntl.flock", refuse)
    done = run()
    if cause == errno.ENOSYS and hasattr(locks.FileLock, "fallback_to_soft"):
        assert done.exit_code == 0 and table_files(OUT) == clean
    else:
        assert done.exit_code == 1 and "cannot lock files" in done.stderr and not table_files(OUT)


def hold_open(monkeypatch, name, times):
    """As Windows behaves while another program has the file open."""
    replace, refusals = Path.replace, iter(range(times))

    def replace_unless_open(draft, target):
        if target.name == name and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(files, "_WAITS_FOR_OPEN_FILE", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", replace_unless_open)


@pytest.mark.parametrize("name", [MANIFEST, "part-000100.parquet"])
def test_a_file_held_open_is_waited_for_and_then_named(run, monkeypatch, clean, name):
    hold_open(monkeypatch, name, 4 + 3)
    refused = run()
    assert refused.exit_code == 1 and f"{name} is open in another program" in refused.stderr
    assert run().exit_code == 0 and table_files(OUT) == clean


def test_staging_adds_little_to_a_path(run, monkeypatch):
    lengths, move_over = [], store.move_over
    monkeypatch.setattr(
        store, "move_over", lambda *paths: (lengths.extend(len(str(p)) for p in paths), move_over(*paths))
    )
    assert run().exit_code == 0
    assert max(lengths) - len(str(OUT)) <= 55


@posix_only
def test_whatever_a_finished_part_needs_has_been_flushed(run, monkeypatch):
    """Keeps what a power cut would: each folder's names, and each file's size, as of their last flush."""
    kept, lost, commit = {}, [], store.Store.commit

    def flush(descriptor):
        status = os.fstat(descriptor)
        kept[status.st_ino] = (
            [entry.name for entry in os.scandir(descriptor)]
            if stat.S_ISDIR(status.st_mode)
            else status.st_size
        )

    def survives(path):
        is_named = all(
            step.name in kept.get(step.parent.stat().st_ino, ()) for step in (path, *path.parents[:-1])
        )
        return is_named and kept.get(path.stat().st_ino) == path.stat().st_size

    def checked_commit(self, key, records):
        with one_at_a_time:
            commit(self, key, records)
            needed = [
                OUT / MANIFEST,
                *runs_folder(OUT).glob(f"*/{JOURNAL}"),
                *(OUT / r["path"] for r in records),
            ]
            lost.extend(path for path in needed if not survives(path))

    one_at_a_time = threading.Lock()
    monkeypatch.setattr(os, "fsync", flush)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(store.Store, "commit", checked_commit)
    assert run().exit_code == 0
    assert not lost and survives(OUT / MANIFEST)


@pytest.mark.parametrize("is_offered", [True, False])
def test_macos_is_asked_to_flush_the_drive_itself(monkeypatch, is_offered):
    asked = []

    def control(descriptor, request):
        asked.append(request)
        if not is_offered:
            raise OSError(errno.ENOTSUP, "not supported")

    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=control, F_FULLFSYNC="drive"))
    monkeypatch.setattr(os, "fsync", lambda descriptor: asked.append("system"))
    files.flush_descriptor(0)
    assert asked == (["drive"] if is_offered else ["drive", "system"])
