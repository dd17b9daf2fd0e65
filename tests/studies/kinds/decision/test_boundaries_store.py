"""`store = "boundaries"`, for decision and sequential studies."""

import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import simcore
import studies
from simcore.batch import admission
from simcore.batch.manifest import study_hash
from simcore.sweeps import exact_work, stored
from simcore.sweeps.cube_kernel import CubeKernel
from simcore.sweeps.fixed import work as fixed_work
from simcore.sweeps.sequential import work as sequential_work
from studies.kinds.folder import ResultFolder
from studies.kinds.study import read_study
from studies.report.study_text import as_toml
from tests.simcore.batch.support import table_files

STUDY = {
    "kind": "decision",
    "theta_crit": 0.1,
    "theta_good": 0.02,
    "n": {"from": 0, "to": 60, "step": 3},
    "theta": [0, 0.02, 0.05, 0.1, 0.12, 0.3, 1],
    "policies": [
        {"rule": "classical", "level": [0.8, 0.9, 0.95], "reject_level": 0.1},
        {"rule": "fixed", "max_failures": [0, 2]},
    ],
}
LEAN = {**STUDY, "store": "boundaries"}
# Ten million values of theta make 1e11 cells of a folder that is small.
VAST = {**LEAN, "n": {"from": 1, "to": 2000}, "theta": {"from": 0, "to": 1, "count": 10**7}}
KINDS = ("decision", "sequential")


def opened(study, folder):
    return studies.run(study, out=folder, report=False)


def saved(study, name="study.toml"):
    Path(name).write_text(as_toml(study))
    return name


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=1e-300)


@pytest.fixture
def computed_cells(monkeypatch):
    counts, rows = [], CubeKernel.rows
    monkeypatch.setattr(CubeKernel, "rows", lambda *given: counts.append(len(made := rows(*given))) or made)
    return counts


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cells", [5, 40, 10**6])
def test_both_stores_give_the_same_rows_and_summary(tmp_path, monkeypatch, kind, cells):
    monkeypatch.setattr(exact_work, "PART_BOUNDARIES", 3 * cells)
    monkeypatch.setattr(stored, "BLOCK_BOUNDARIES", cells + 10)
    monkeypatch.setattr(fixed_work, "PIECE_CELLS", cells)
    # With 5, a sequential cube takes theta in blocks.
    monkeypatch.setattr(sequential_work, "PART_CELLS", cells)
    lean, full = (opened({**s, "kind": kind}, tmp_path / name) for s, name in ((LEAN, "a"), (STUDY, "b")))
    assert not (lean.folder / "cube").exists()
    for name in ("cube", "curves", "boundaries", "policies", "risks"):
        assert_same(lean.view(name), full.view(name))
    for filters in (
        {"n": [60, 3, 30, 31], "theta": [1, 0.05, 0.12]},
        {"level": 0.9, "theta": 0.1},
        {"p_accept": 0, "rule": "fixed"},
        {"policy": "absent"},
        {"theta": 0.5},
    ):
        assert_same(lean.view("curves", **filters), full.view("curves", **filters))
    assert ResultFolder(lean.folder).summary == ResultFolder(full.folder).summary


def test_the_rows_do_not_depend_on_the_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(fixed_work, "PIECE_CELLS", 20)
    folder = opened(LEAN, tmp_path).folder
    assert ResultFolder(folder, 1).records("cube") == ResultFolder(folder, 3).records("cube")


def test_only_the_rows_asked_for_are_computed(tmp_path, computed_cells):
    result = opened(LEAN, tmp_path)
    assert not computed_cells
    assert len(result.view("curves", level=0.9, n=[30, 60], theta=0.05)) == sum(computed_cells) == 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_computes_few_rows(tmp_path, computed_cells, kind):
    wide = {**LEAN, "kind": kind, "n": {"from": 1, "to": 300}, "theta": {"from": 0, "to": 1, "count": 10**5}}
    assert (studies.run(wide, out=tmp_path).folder / "report.html").exists()
    assert 0 < sum(computed_cells) < 50_000


def test_more_rows_than_memory_holds_are_refused(tmp_path, computed_cells):
    result = opened(VAST, tmp_path)
    for whole in (result.to_frame, lambda: result.table("cube")):
        with pytest.raises(simcore.InputError, match=r"100,000,000,000 rows.*filters"):
            whole()
    assert not computed_cells
    assert result.table("cube", n=2000, theta=1).p_reject.tolist() == [1] * 5


def test_an_exported_slice_is_that_of_a_stored_cube(command):
    for study, name in ((LEAN, "lean"), (STUDY, "full")):
        command("run", saved(study), "--out", name, "--no-report")
        where = ("--where", "theta=0.05", "--where", "n=30", "--where", "n=60")
        assert "Wrote 10 rows" in command("export", name, "cube", *where, "--to", f"{name}.parquet").stderr
    assert pq.read_schema("lean.parquet").equals(pq.read_schema("full.parquet"))
    assert_same(pd.read_parquet("lean.parquet"), pd.read_parquet("full.parquet"))


@pytest.mark.parametrize("kind", KINDS)
def test_shards_fill_the_folder_and_damage_is_found_and_mended(command, monkeypatch, kind):
    monkeypatch.setattr(exact_work, "PART_BOUNDARIES", 15)
    run = ("run", saved({**LEAN, "kind": kind}), "--no-report", "--out")
    assert "cube is computed on request" in command(*run, "whole").stdout
    command(*run, "out", "--shard", "2/2")
    assert "incomplete (5 of 10 parts" in command("export", "out", "cube").stderr
    command(*run, "out", "--shard", "1/2")
    assert table_files("out") == table_files("whole")

    part = Path("out/boundaries/part-000003.parquet")
    content = part.read_bytes()
    part.write_bytes(content[:40] + bytes([content[40] ^ 1]) + content[41:])
    assert "part-000003.parquet is damaged" in command("export", "out", "cube").stderr
    assert command("status", "out").exit_code == 1
    command(*run, "out")
    status = command("status", "out", "--verify")
    assert status.exit_code == 0 and "cube is not stored" in status.stdout
    assert table_files("out") == table_files("whole")


def test_overwriting_changes_the_store_and_the_format(command):
    for study, version in ((STUDY, 1), (LEAN, 2), (STUDY, 1)):
        assert command("run", saved(study), "--out", "out", "--no-report", "--overwrite").exit_code == 0
        manifest = json.loads(Path("out/manifest.json").read_text())
        assert manifest["format_version"] == version
        assert Path("out/cube").exists() == ("computed_tables" not in manifest) == (version == 1)


@pytest.mark.parametrize(
    "edit",
    [{"format_version": 1}]
    + [
        {"computed_tables": tables}
        for tables in ({}, [1], {"cube": {}}, {"cube": {"theta_block": 0}}, {"x": {}})
    ],
)
def test_a_spoilt_manifest_is_named(command, edit):
    path = opened(LEAN, "out").folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    assert "manifest.json is damaged" in command("export", "out", "cube").stderr


def test_stating_the_default_store_keeps_the_hash():
    default, cube, lean = (
        study_hash(read_study(s).resolved) for s in (STUDY, STUDY | {"store": "cube"}, LEAN)
    )
    assert default == cube != lean


def test_a_simulated_study_must_store_its_cube():
    with pytest.raises(simcore.InputError, match='store = "boundaries" needs an exact study'):
        read_study(LEAN | {"method": "monte-carlo"})


@pytest.mark.parametrize(
    ("study", "applies"), [(STUDY, True), (LEAN, False), (STUDY | {"method": "monte-carlo"}, False)]
)
def test_a_dry_run_and_a_full_disk_point_to_the_option(command, monkeypatch, study, applies):
    assert ('store = "boundaries"' in command("run", saved(study), "--dry-run").stdout) == applies
    monkeypatch.setattr(admission, "free_space", lambda folder: 10)
    refusal = command("run", "study.toml").stderr
    assert "make room" in refusal and ('store = "boundaries"' in refusal) == applies


def test_the_boundaries_take_under_two_bits_a_row_and_less_than_was_said(tmp_path):
    study = {**LEAN, "n": {"from": 1, "to": 50_000}}
    size = sum(map(len, table_files(opened(study, tmp_path).folder).values()))
    assert size < min(5 * 50_000 / 4, read_study(study).work.size.disk_bytes)


def test_a_plan_may_store_its_boundaries_alone(command):
    plan = saved({**LEAN, "kind": "sequential", "policies": [{"rule": "fixed", "max_failures": 0}], "n": 30})
    judged = command("assess", "--plan", plan, "--tests", 30, "--failures", 0, "--json")
    assert json.loads(judged.stdout)["results"][0]["decision"] == "accept"


def test_an_export_to_parquet_joins_small_pieces(command, monkeypatch):
    monkeypatch.setattr(fixed_work, "PIECE_CELLS", 5)
    command("run", saved(LEAN), "--out", "lean", "--no-report")
    command("export", "lean", "cube", "--to", "cube.parquet")
    assert pq.read_metadata("cube.parquet").num_row_groups == 1
    assert_same(pd.read_parquet("cube.parquet"), studies.load("lean").table("cube"))
