"""Compiled kernels are kept, and nothing that befalls the cache stops a program."""

import errno
import os
import subprocess
import sys
import time

import numba
import pytest

from simcore.kernels import cache

PROGRAM = """
import simcore.jit, simcore.kernels.cache
simcore.kernels.cache.LOADS_QUICKLY &= {quickly}

@simcore.jit.kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""
ARRAYS_PROGRAM = """
import sys, numpy as np, simcore.jit

@simcore.jit.kernel
def doubled(x):
    made = np.empty(1)
    made[0] = 2 * x[0]
    return made

print(doubled(np.ones(1))[0], sum(doubled.stats.cache_hits.values()))
if sys.argv[1:]:
    print(simcore.jit.kernel(lambda x: doubled(doubled(x)))(np.ones(1))[0])
"""


def double(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "0123456789abcdef")
    cache._warn_once.cache_clear()
    cache._prune_other_versions.cache_clear()
    return cache.cache_folder()


def call_afresh(argument=21):
    """The answer, and whether it came from the cache, as a new process would find them."""
    compiled = numba.njit(double)
    compiled._cache = cache.KernelCache(double)
    return compiled(argument), bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("quickly", [True, False])
def test_a_second_process_loads_the_kernel(tmp_path, quickly):
    script = tmp_path / "program.py"
    script.write_text(PROGRAM.format(quickly=quickly))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed = [
        subprocess.check_output([sys.executable, script], env=environment, text=True) for _ in range(2)
    ]
    assert [text.split() for text in printed] == [["42", "0"], ["42", "1"]]


def test_a_loaded_kernel_makes_arrays_and_serves_one_that_compiles_later(tmp_path):
    script = tmp_path / "program.py"
    script.write_text(ARRAYS_PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed = [
        subprocess.check_output([sys.executable, script, *later], env=environment, text=True).split()
        for later in ([], ["later"])
    ]
    assert printed == [["2.0", "0"], ["2.0", "1", "4.0"]]


@pytest.mark.parametrize(
    "harm",
    [lambda old: b"", lambda old: old[:-100], lambda old: old[:900] + bytes([old[900] ^ 1]) + old[901:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_a_miss_and_is_mended(folder, harm):
    call_afresh()
    (path,) = folder.iterdir()
    path.write_bytes(harm(path.read_bytes()))
    assert [call_afresh(), call_afresh()] == [(42, False), (42, True)]


def test_with_no_folder_each_process_compiles(folder, caplog):
    folder.write_text("a file in its place")
    assert [call_afresh(), call_afresh()] == [(42, False)] * 2
    assert "NUMBA_CACHE_DIR" in caplog.text


def test_a_full_disk_costs_one_warning_and_what_is_there_still_loads(folder, monkeypatch, caplog):
    def fill_up(path, content):
        path.touch()
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    call_afresh()
    monkeypatch.setattr(type(folder), "write_bytes", fill_up)
    assert [call_afresh(0.25), call_afresh(0.25), call_afresh()] == [(0.5, False), (0.5, False), (42, True)]
    assert caplog.text.count("Disk quota exceeded") == 1 and len(list(folder.iterdir())) == 1


def test_processes_that_start_cold_together_never_get_each_others_code(folder):
    """Each writes as though the other had written nothing."""
    call_afresh(21)
    first = folder.rename(folder.with_name("first"))
    call_afresh(0.25)
    for path in first.iterdir():
        path.replace(folder / path.name)
    assert [call_afresh(21), call_afresh(0.25)] == [(42, True), (0.5, True)]


def test_only_other_versions_long_unused_are_pruned(folder):
    ages = {"a" * 16: 40, "a" * 16 + "-checked": 40, "b" * 16: 20, "the-users-own": 40}
    for name, days in ages.items():
        (folder.parent / name / "inside").mkdir(parents=True)
        os.utime(folder.parent / name, (time.time() - days * 86400,) * 2)
    call_afresh()
    assert {path.name for path in folder.parent.iterdir()} == {folder.name, "b" * 16, "the-users-own"}
