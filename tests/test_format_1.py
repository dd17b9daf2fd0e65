"""Study files and result folders of format 1, which every later release must open whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import studies
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import KINDS

KEPT = Path(__file__).parent / "format-1"
NAMES = sorted(path.stem for path in KEPT.glob("*.toml"))


def test_every_kind_is_kept():
    assert {ResultFolder(KEPT / name).kind for name in NAMES} == set(KINDS)


@pytest.mark.parametrize("name", NAMES)
def test_a_kept_folder_opens_whole(command, name):
    folder = Path(shutil.copytree(KEPT / name, name))
    assert command("status", folder, "--verify").exit_code == 0
    source = ResultFolder(folder)
    for table in source.tables:
        stored = pd.read_parquet(folder / table)
        assert len(stored)
        pd.testing.assert_frame_equal(studies.load(folder).table(table)[stored.columns], stored)
    for view in source.names:
        assert len(command("export", folder, view).stdout.splitlines()) > 1
    assert command("report", folder).exit_code == 0 and (folder / "report.html").exists()
    assert "already complete" in command("run", KEPT / f"{name}.toml", "--out", folder).stdout


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("simulated", "adaptive")])
def test_a_kept_study_gives_the_same_numbers(tmp_path, name):
    result = studies.run(KEPT / f"{name}.toml", out=tmp_path, report=False)
    # These tables rest on draws for which the study gives no seed, so a later release may draw others.
    drawn = {"system-evidence": {"summary", "search"}, "response-claims": {"claims", "other_links"}}.get(
        name, set()
    )
    for table in sorted(set(ResultFolder(KEPT / name).tables) - drawn):
        kept = pd.read_parquet(KEPT / name / table)
        pd.testing.assert_frame_equal(
            result.table(table)[kept.columns],
            kept,
            rtol=1e-3 if name.startswith("response") else 1e-8,
            atol=1e-300,
            obj=table,
        )
