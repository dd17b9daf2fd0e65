"""A real Dask scheduler and workers, on loopback only."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.simcore.batch.support import PARTS, finish, parts_recorded, start, table_files, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        details = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", details)
        wait_until(lambda: details.exists() and details.read_text().endswith("}"))
        self.address = json.loads(details.read_text())["address"]

    def _start(self, *arguments, environment=None):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as file:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=file, env=environment))
        wait_until(lambda: any(text in log.read_text() for text in ("Registered to", "Scheduler at")))
        return self.processes[-1]

    def add_worker(self, environment=None):
        return self._start("worker", self.address, "--nthreads", 1, "--no-nanny", environment=environment)

    def add_other_version(self):
        """A worker that finds another release of SciPy installed."""
        fake = self.folder / "site" / "scipy-0.1.dist-info"
        fake.mkdir(parents=True)
        (fake / "METADATA").write_text("Metadata-Version: 2.1\nName: scipy\nVersion: 0.1\n")
        path = os.pathsep.join([str(fake.parent), str(Path(__file__).parents[3])])
        return self.add_worker(os.environ | {"PYTHONPATH": path})


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


@pytest.fixture
def launch(study_file, tmp_path):
    return lambda address: start(
        "run", study_file, "--out", tmp_path / "out", "--no-report", "--scheduler", address
    )


def test_a_lost_worker_changes_nothing(cluster, launch, tmp_path, clean):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    process = launch(cluster.address)
    wait_until(lambda: parts_recorded(tmp_path / "out") >= 20 or process.poll() is not None)
    doomed.kill()
    assert parts_recorded(tmp_path / "out") < PARTS
    code, printed = finish(process)
    assert code == 0, printed
    assert table_files(tmp_path / "out") == clean


def test_a_lost_scheduler_ends_the_run_and_keeps_its_parts(cluster, launch, tmp_path, clean):
    cluster.add_worker()
    process = launch(cluster.address)
    wait_until(lambda: parts_recorded(tmp_path / "out") >= 5 or process.poll() is not None)
    cluster.scheduler.kill()
    code, printed = finish(process)
    assert code == 1 and "scheduler was lost" in printed and "Traceback" not in printed, printed
    assert parts_recorded(tmp_path / "out") >= 5 and table_files(tmp_path / "out").items() <= clean.items()


def test_a_worker_of_another_version_computes_nothing(cluster, launch, tmp_path):
    waiting = launch(cluster.address)
    wait_until(lambda: (tmp_path / "out" / "manifest.json").exists() or waiting.poll() is not None)
    cluster.add_other_version()
    late, at_the_start = finish(waiting), finish(launch(cluster.address))
    assert "waiting for one" in late[1] and "joined during the run" in late[1]
    for code, printed in (late, at_the_start):
        assert code == 1 and "version mismatch" in printed and "scipy 0.1 there" in printed
    assert not table_files(tmp_path / "out")


def test_an_unreachable_scheduler(launch, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        code, printed = finish(launch(f"tcp://127.0.0.1:{ours.getsockname()[1]}"))
    assert code == 1 and "cannot reach a Dask scheduler" in printed and "Traceback" not in printed
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:99999", "http://127.0.0.1:1"])
def test_a_malformed_address(run, address):
    refused = run("--scheduler", address)
    assert refused.exit_code == 2 and "must be an address" in refused.stderr
