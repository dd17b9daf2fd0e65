"""Real processes, stopped and run side by side."""

import random
import signal
import sys
import time

import pyarrow.parquet as pq
import pytest

from tests.simcore.batch.support import PARTS, finish, parts_recorded, stamps, start, table_files, wait_until

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# Parts from the 20th on never end, and cannot be interrupted.
STUCK = """
import time
from simcore.sweeps.fixed.work import DecisionWork
compute = DecisionWork.compute
DecisionWork.compute = lambda self, part, seed: compute(self, part, seed) if part < 20 else time.sleep(600)
"""


@pytest.fixture
def launch(study_file, tmp_path):
    processes = []

    def launched(*flags, **options):
        processes.append(start("run", study_file, "--out", tmp_path, "--no-report", *flags, **options))
        return processes[-1]

    yield launched
    for process in processes:
        process.kill()
        process.communicate()


def test_killed_at_random_moments_and_resumed(launch, tmp_path, clean):
    chance = random.Random(4)
    kills = 0
    while parts_recorded(tmp_path) <= PARTS:
        process, goal = (
            launch("--jobs", chance.randint(1, 3)),
            parts_recorded(tmp_path) + chance.randint(1, 20),
        )
        if kills % 5 == 4:
            time.sleep(chance.uniform(0.3, 1.5))  # somewhere in starting up
        else:
            wait_until(lambda: parts_recorded(tmp_path) >= goal or process.poll() is not None)  # noqa: B023
        kept = parts_recorded(tmp_path)
        process.kill()
        assert "Traceback" not in finish(process)[1]
        kills += 1
        assert parts_recorded(tmp_path) >= kept
        assert table_files(tmp_path).items() <= clean.items()
        for table in tmp_path.glob("[!.]*/"):
            assert pq.read_table(table).num_rows
    assert kills >= 5
    assert finish(launch())[0] == 0
    assert table_files(tmp_path) == clean


@posix_only
@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_does_not_wait_for_parts_and_keeps_the_rest(launch, tmp_path, clean, request_to_stop):
    process = launch(before=STUCK + "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)")
    wait_until(lambda: parts_recorded(tmp_path) >= 15)
    process.send_signal(request_to_stop)
    code, printed = finish(process)
    assert code == 130 and "Interrupted" in printed and "Traceback" not in printed
    first = stamps(tmp_path / "cube")
    assert finish(launch())[0] == 0
    assert table_files(tmp_path) == clean
    assert len(first.items() & stamps(tmp_path / "cube").items()) >= 15


@pytest.mark.parametrize("jobs", [2, 7])
def test_any_number_of_threads_gives_the_same_bytes(launch, tmp_path, clean, jobs):
    assert finish(launch("--jobs", jobs))[0] == 0
    assert table_files(tmp_path) == clean


def test_shards_fill_one_folder_at_the_same_time(launch, tmp_path, clean):
    shards = [launch("--shard", f"{number}/4", "--overwrite") for number in (1, 2, 3, 4)]
    assert [finish(shard)[0] for shard in shards] == [0] * 4
    assert table_files(tmp_path) == clean
    assert finish(start("status", tmp_path, "--verify"))[0] == 0
    assert not list((tmp_path / ".simcore" / "runs").iterdir())


def test_a_live_run_keeps_others_out_and_a_dead_one_does_not(launch, tmp_path, clean):
    first = launch("--shard", "1/2", before=STUCK)
    wait_until(lambda: parts_recorded(tmp_path) >= 5)
    for flags in ([], ["--shard", "1/2"], ["--shard", "2/3"]):
        code, printed = finish(launch(*flags))
        assert code == 1 and f"another run (process {first.pid}" in printed
    code, printed = finish(start("run", "prior-quality", "--out", tmp_path, "--overwrite"))
    assert code == 1 and "another run" in printed
    assert finish(launch("--shard", "2/2"))[0] == 0
    first.kill()
    first.wait()
    assert finish(launch())[0] == 0
    assert table_files(tmp_path) == clean


@posix_only
def test_a_write_that_the_system_refuses(launch, tmp_path, clean):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))"
    code, printed = finish(launch(before=limit))
    assert code == 1 and "cannot write" in printed and "Traceback" not in printed
    assert table_files(tmp_path).items() <= clean.items()
    assert finish(launch())[0] == 0
    assert table_files(tmp_path) == clean
