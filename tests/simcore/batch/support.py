"""Real processes, and a study of many quick parts."""

import subprocess
import sys
import time
from pathlib import Path

from simcore.batch.manifest import MANIFEST, read_manifest

# The command as installed, but with small parts, so that a small study has many.
PROGRAM = """
import simcore.sweeps.fixed.work
simcore.sweeps.fixed.work.PART_CELLS = 2_000
{before}
from studies.cli.main import main
main()
"""
PARTS = 240
STUDY = """
kind = "decision"
theta_crit = 0.05
n = { from = 1, to = 400 }
theta = { from = 0.01, to = 0.2, step = 0.01 }

[[policies]]
rule = "fixed"
max_failures = { from = 1, to = 60 }
"""


def start(*arguments, before="", **options):
    command = [sys.executable, "-c", PROGRAM.format(before=before), *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def finish(process):
    """The exit code, and all that was printed."""
    try:
        printed = "".join(process.communicate(timeout=240))
    finally:
        process.kill()
    return process.returncode, printed


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.003)


def parts_recorded(folder):
    return len(read_manifest(folder).parts) if (folder / MANIFEST).exists() else 0


def table_files(folder):
    """Every file in a table's folder, with its bytes."""
    paths = (
        path for path in Path(folder).glob("[!.]*/**/*") if path.is_file() and path.parent.name != "figures"
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*") if path.is_file()}
