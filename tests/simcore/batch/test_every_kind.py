"""Shards, resuming and pickling, which clusters rely on, for a small study of every kind."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

from simcore.batch.encoding import encode_part
from studies.kinds.study import read_study
from tests.simcore.batch.support import finish, start, table_files

STUDIES = sorted((Path(__file__).parents[2] / "format-1").glob("*.toml"))


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_lost_files_come_back_bit_for_bit_through_shards(command, study):
    assert command("run", study, "--out", "out", "--no-report", "--jobs", 1).exit_code == 0
    first = table_files("out")
    for table in json.loads(Path("out/manifest.json").read_text())["tables"]:
        shutil.rmtree(Path("out", table))
    for shard in ("2/3", "1/3", "3/3"):
        assert command("run", study, "--out", "out", "--no-report", "--shard", shard).exit_code == 0
    assert table_files("out") == first and first


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_work_computes_the_same_after_pickling(study):
    work = read_study(study).work
    for part in range(work.part_count):
        sent = pickle.loads(pickle.dumps(work))
        assert [t.xxh128 for t in encode_part(sent, part, 7)] == [
            t.xxh128 for t in encode_part(work, part, 7)
        ]


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_a_new_process_runs_on_cached_kernels_alone(command, study):
    assert command("run", study, "--out", "out", "--no-report").exit_code == 0
    first = table_files("out")
    for table in json.loads(Path("out/manifest.json").read_text())["tables"]:
        shutil.rmtree(Path("out", table))
    code, printed = finish(start("run", study, "--out", "out", "--no-report"))
    assert code == 0, printed
    assert table_files("out") == first
