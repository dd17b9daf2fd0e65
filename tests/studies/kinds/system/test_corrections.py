import json
import logging
from pathlib import Path

import pytest

import studies
from studies.report.study_text import as_toml

PLAIN = {"mean": 0.1, "strength": 10}
NARROW = {"mean_low": 0.15, "mean_high": 0.55, "strength_low": 2, "strength_high": 5}
WIDE = {"mean": 0.01, "strength_low": 1, "strength_high": 1000}
SHARED = {"structure": "series(x, parallel(x, B))", "blocks": {"x": "series(A, B)"}}


def made_by_the_first_release(first, **keys):
    study = {"kind": "system", "structure": "series(A, B)"} | keys | {"components": {"A": first, "B": PLAIN}}
    Path("old.toml").write_text(as_toml(study), encoding="utf-8")
    studies.run("old.toml", out="old", report=False)
    manifest = json.loads(Path("old/manifest.json").read_text())
    manifest["versions"]["simcore"], manifest["warnings"] = "0.1.0", []
    Path("old/manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("first", "keys", "cause"),
    [
        (PLAIN, SHARED, "used in several places"),
        (WIDE, {}, "a wide set of priors"),
        ("vacuous", {}, "a wide set of priors"),
        (NARROW, {"distribution": {"replicates": 1000}}, "the distribution of theta"),
        (NARROW, {"method": "monte-carlo"}, "sampled priors"),
        (NARROW, {}, None),
        (PLAIN, {"structure": "parallel(x, A)", "blocks": {"x": "series(A, B)"}}, None),
    ],
)
def test_only_folders_that_a_fault_could_reach_are_doubted(first, keys, cause, command):
    made_by_the_first_release(first, **keys)
    assert [cause in warning for warning in studies.load("old").warnings] == [True] * bool(cause)


def test_every_way_of_opening_says_so_until_the_results_are_made_afresh(command, caplog):
    made_by_the_first_release(PLAIN, **SHARED)
    with caplog.at_level(logging.WARNING, "simcore"):
        studies.load("old")
        studies.run("old.toml", out="old", report=False)
    warning, again = caplog.messages
    assert warning == again and "--out old --overwrite" in warning
    openings = [
        ("status", "old"),
        ("export", "old", "summary"),
        ("report", "old"),
        ("run", "old.toml", "--out", "old"),
    ]
    for arguments in openings:
        if arguments[0] == "run":
            Path("old/report.html").write_text("as first written")
        done = command(*arguments)
        assert (done.exit_code, done.stderr.count(warning)) == (0, 1)
    assert warning in Path("old/report.html").read_text(encoding="utf-8")
    assert "may be wrong" not in command("run", "old.toml", "--out", "old", "--overwrite").stderr
    assert "may be wrong" not in Path("old/report.html").read_text(encoding="utf-8")
    assert not studies.load("old").warnings


def test_running_an_old_folder_again_brings_its_warnings_up_to_date(command):
    made_by_the_first_release({"mean": 0.99, "strength": 10})
    assert not studies.load("old").warnings
    assert "already complete" in command("run", "old.toml", "--out", "old").stdout
    assert "said to fail 99%" in studies.load("old").warnings[0]
    assert "said to fail 99%" in Path("old/report.html").read_text(encoding="utf-8")
