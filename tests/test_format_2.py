"""Study files and result folders of format 2, which every later release must open whole.

Beside each folder is the cube that it gave when it was written, as a CSV file.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import studies

KEPT = Path(__file__).parent / "format-2"
NAMES = ("decision", "sequential")


@pytest.mark.parametrize("name", NAMES)
def test_a_kept_folder_opens_whole(command, name):
    folder = Path(shutil.copytree(KEPT / name, name))
    assert json.loads((folder / "manifest.json").read_text())["format_version"] == 2
    assert command("status", folder, "--verify").exit_code == 0
    result = studies.load(folder)
    for table in ("boundaries", "policies"):
        stored = pd.read_parquet(folder / table)
        pd.testing.assert_frame_equal(result.table(table)[stored.columns], stored)
    cube = pd.read_csv(KEPT / f"{name}-cube.csv")
    pd.testing.assert_frame_equal(result.table("cube"), cube, check_dtype=False, rtol=1e-9, atol=1e-300)
    for view in ("curves", "risks"):
        assert len(command("export", folder, view).stdout.splitlines()) > 1
    assert command("report", folder).exit_code == 0 and (folder / "report.html").exists()
    assert "already complete" in command("run", KEPT / f"{name}.toml", "--out", folder).stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_kept_study_gives_the_same_boundaries(tmp_path, name):
    result = studies.run(KEPT / f"{name}.toml", out=tmp_path, report=False)
    pd.testing.assert_frame_equal(result.table("boundaries"), pd.read_parquet(KEPT / name / "boundaries"))
