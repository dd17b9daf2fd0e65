"""What a run does with whatever it finds in the folder."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest

import simcore
import studies
from simcore.batch import admission
from simcore.batch.manifest import numerical_versions
from simcore.sweeps.fixed.work import DecisionWork
from tests.simcore.batch.support import PARTS, STUDY, parts_recorded, stamps, table_files

OUT = Path("out")
PART = OUT / "cube" / "part-000007.parquet"


@pytest.fixture
def finished(run, clean_folder):
    shutil.copytree(clean_folder, OUT)


def edit_manifest(**changes):
    path = OUT / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def another_study():
    Path("other.toml").write_text(STUDY.replace("to = 60", "to = 2"))
    return "other.toml"


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_a_finished_run_repeated_does_nothing_and_comments_do_not_count(run, finished):
    Path("again.toml").write_text("# Looked over on Monday.\n" + STUDY.replace("0.05", "5e-2"))
    before = stamps(OUT)
    for flags in ([], ["--overwrite"]):
        done = run(*flags, study="again.toml")
        assert done.exit_code == 0 and "already complete" in done.stdout
    assert stamps(OUT) == before


@pytest.mark.parametrize(
    "harm", [Path.unlink, lambda path: os.truncate(path, 100)], ids=["missing", "cut short"]
)
def test_a_part_that_is_not_whole_is_noticed_and_remade(command, run, finished, clean, harm):
    harm(PART)
    status = command("status", OUT)
    assert status.exit_code == 1 and f"{PARTS - 1} of {PARTS}" in status.stdout and PART.name in status.stdout
    for refusal in (command("export", OUT, "policies"), command("report", OUT)):
        assert (refusal.exit_code, refusal.stdout) == (1, "") and "incomplete" in refusal.stderr
    with pytest.raises(simcore.RunError, match="incomplete"):
        studies.load(OUT)
    before = stamps(OUT / "cube")
    assert run().exit_code == 0
    assert table_files(OUT) == clean
    assert [path for path, _ in stamps(OUT / "cube").items() - before.items()] == [PART]


@pytest.mark.parametrize(
    "finder", [("status", OUT, "--verify"), ("export", OUT, "cube", "--to", "all.parquet")]
)
def test_a_damaged_part_is_remade_once_found(command, run, finished, clean, finder):
    flip_a_bit(PART)
    found = command(*finder)
    assert found.exit_code == 1 and "damaged" in found.output and PART.name in found.output
    assert not Path("all.parquet").exists()
    assert command("status", OUT).exit_code == 1
    assert run().exit_code == 0
    assert table_files(OUT) == clean
    assert command("status", OUT, "--verify").exit_code == 0


def test_one_policy_is_read_without_the_other_parts(finished):
    flip_a_bit(PART)
    assert len(studies.load(OUT).view("curves", policy="fixed(max_failures=30)", theta=0.05)) == 400


def test_a_stray_file_among_the_parts_is_reported(command, finished):
    shutil.copy(PART, PART.with_name("copy.parquet"))
    status = command("status", OUT)
    assert status.exit_code == 1 and "copy.parquet" in status.stdout


def test_another_studys_results_go_only_with_overwrite_and_the_users_files_stay(run, finished):
    mine = [OUT / "notes.txt", OUT / "cube" / "notes.txt", OUT / "figures" / "mine.png"]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    before = stamps(OUT)
    refused = run(study=another_study())
    assert refused.exit_code == 2 and "--overwrite" in refused.stderr and stamps(OUT) == before
    assert run("--overwrite", study=another_study()).exit_code == 0
    assert len(list((OUT / "cube").glob("part-*"))) == 8
    assert [path.read_text() for path in mine] == ["mine"] * 3


@pytest.mark.parametrize("name", ["manifest.json", "report.html", "cube/part-000000.parquet"])
def test_a_users_file_is_never_replaced(run, name):
    (OUT / name).parent.mkdir(parents=True)
    (OUT / name).write_text('{"mine": true}')
    before = stamps(OUT)
    assert run("--overwrite").exit_code == 2
    assert stamps(OUT) == before


def test_a_manifest_cannot_direct_removal_outside_the_folder(run, finished):
    Path("precious.txt").write_text("mine")
    edit_manifest(report_files=["../precious.txt"])
    assert run("--overwrite", study=another_study()).exit_code == 2
    assert Path("precious.txt").exists()


def test_parts_of_other_numerical_code_are_not_mixed_in(command, run, finished, clean):
    edit_manifest(versions=numerical_versions() | {"numba": "0.1"})
    assert "already complete" in run().stdout
    PART.unlink()
    refused = run()
    assert refused.exit_code == 2 and "numba 0.1 there" in refused.stderr
    assert run("--overwrite").exit_code == 0 and table_files(OUT) == clean


def test_a_newer_format_is_named(command, run, finished):
    edit_manifest(format_version=3, something_new=1)
    for refusal in (run("--overwrite"), command("status", OUT), command("export", OUT, "cube")):
        assert refusal.exit_code == 2 and "newer simcore" in refusal.stderr


def test_a_failing_part_does_not_stop_the_others(run, monkeypatch, clean):
    compute = DecisionWork.compute
    with monkeypatch.context() as patch:
        patch.setattr(
            DecisionWork, "compute", lambda self, part, seed: compute(self, part, seed + 0 // (part != 3))
        )
        failed = run()
    assert failed.exit_code == 1 and "part 3 failed (ZeroDivisionError" in failed.stderr
    assert parts_recorded(OUT) == PARTS - 1
    assert run().exit_code == 0 and table_files(OUT) == clean


def test_a_disk_that_fills_up_loses_nothing(run, monkeypatch, clean):
    room = [300_000]

    def limited(write):
        def write_while_there_is_room(path, content, **options):
            room[0] -= len(content)
            if room[0] < 0:
                write(path, content[: len(content) // 2], **options)
                raise OSError(errno.ENOSPC, "No space left on device")
            write(path, content, **options)

        return write_while_there_is_room

    with monkeypatch.context() as patch:
        for name in ("write_bytes", "write_text"):
            patch.setattr(Path, name, limited(getattr(Path, name)))
        failed = run("--jobs", 1)
    assert failed.exit_code == 1 and "the disk is full" in failed.stderr
    assert 0 < parts_recorded(OUT) < PARTS and table_files(OUT).items() <= clean.items()
    assert run().exit_code == 0 and table_files(OUT) == clean


@pytest.mark.parametrize(("share_free", "code"), [(0.5, 1), (1.3, 0)])
def test_space_is_checked_before_the_start(run, monkeypatch, clean, share_free, code):
    monkeypatch.setattr(admission, "free_space", lambda folder: share_free * sum(map(len, clean.values())))
    done = run()
    assert done.exit_code == code and OUT.exists() == (code == 0)
    assert ("make room" in done.stderr) == (code == 1)


def test_the_last_shard_completes_the_folder(command, run, clean):
    for number in (3, 1):
        assert "whichever shard finishes last" in run("--shard", f"{number}/3").stdout
        assert command("status", OUT).exit_code == 1
    assert "Results:" in run("--shard", "2/3").stdout
    assert command("status", OUT).exit_code == 0 and table_files(OUT) == clean


@pytest.mark.parametrize("shard", ["0/4", "5/4", "1", "a/b", "1/0"])
def test_a_bad_shard_is_refused(run, shard):
    assert run("--shard", shard).exit_code == 2 and not OUT.exists()


def test_several_studies_carry_on_past_one_that_fails(command):
    Path("bad.toml").write_text(STUDY.replace("0.05", "5"))
    Path("elsewhere").mkdir()
    shutil.copy(another_study(), "elsewhere")
    done = command(
        "run", "bad.toml", "other.toml", "elsewhere/other.toml", "--out", "all", "--no-report", "--overwrite"
    )
    assert done.exit_code == 2
    outcomes = [line.split()[:2] for line in done.stdout.splitlines()[-3:]]
    assert outcomes == [["bad.toml", "bad"], ["other.toml", "done"], ["elsewhere/other.toml", "bad"]]
    assert command("status", "all/other").exit_code == 0
