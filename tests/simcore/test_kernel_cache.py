"""Kernels are cached whichever way Numba loads them, and still run where nothing can be cached."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import simcore.jit
simcore.jit.LOADS_QUICKLY &= {quickly}

@simcore.jit.kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def answer_and_cache_hits(script, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, check=True
    )
    return done.stdout.split()


@pytest.mark.parametrize("quickly", [True, False])
def test_a_second_process_loads_the_kernel(tmp_path, quickly):
    script = tmp_path / "program.py"
    script.write_text(PROGRAM.format(quickly=quickly))
    assert [answer_and_cache_hits(script, tmp_path / "cache") for _ in range(2)] == [["42", "0"], ["42", "1"]]


def test_with_no_writable_folder_each_process_compiles(tmp_path):
    script = tmp_path / "program.py"
    script.write_text(PROGRAM.format(quickly=True))
    assert [answer_and_cache_hits(script, script / "cache") for _ in range(2)] == [["42", "0"]] * 2
