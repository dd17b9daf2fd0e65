"""Interpreted kernels behave as compiled ones do, or give way to them. The soak compares whole answers."""

import math

import numpy as np
import pytest

from simcore import jit
from simcore.kernels import interpreter, policy


def edges(x, n):
    return (
        1 / x,
        x / x,
        math.log(x),
        math.log1p(x - 2),
        math.sqrt(x - 1),
        math.exp(x + 800),
        n * n,
        n // (n - n),
    )


def count_then_gamma(counts):
    counts[0] += 1
    return math.lgamma(counts[0])


@jit.kernel
def step(x):
    return x + 1


def climb(counts, steps):
    for _ in range(steps):
        counts[0] = step(counts[0])


@pytest.fixture
def tiered(monkeypatch, tmp_path):
    monkeypatch.setattr(policy, "interprets_first", True)
    monkeypatch.setattr("simcore.kernels.cache.cache_folder", lambda: tmp_path)
    for module in (jit, interpreter):
        monkeypatch.setattr(module, "INTERPRETABLE", {__name__})
    return jit.kernel


def test_overflow_division_by_zero_and_domain_errors(tiered, monkeypatch):
    kernel = tiered(edges)
    interpreted = kernel(0.0, 2**32 + 1)
    assert not kernel.signatures
    monkeypatch.setattr(policy, "interprets_first", False)
    assert repr(interpreted) == repr(kernel(0.0, 2**32 + 1)) and kernel.signatures


def test_a_call_that_cannot_be_interpreted_is_undone_and_compiled(tiered):
    kernel, counts = tiered(count_then_gamma), np.array([3.0])
    assert kernel(counts) == pytest.approx(math.log(6)) and counts[0] == 4 and kernel.signatures


def test_one_long_call_gives_way_to_compiled_code(tiered, monkeypatch):
    monkeypatch.setattr(jit, "SECONDS_BEFORE_COMPILING", 0.01)
    kernel, counts = tiered(climb), np.zeros(1)
    kernel(counts, 10**7)
    assert counts[0] == 10**7 and kernel.signatures


def test_many_short_calls_give_way_too(tiered, monkeypatch):
    monkeypatch.setattr(jit, "SECONDS_BEFORE_COMPILING", 0.01)
    kernel = tiered(step.py_func)
    assert sum(map(kernel, range(10**5))) == sum(range(10**5 + 1)) and kernel.signatures


def test_a_kernel_of_another_module_is_compiled_at_once(tiered, monkeypatch):
    monkeypatch.setattr(jit, "INTERPRETABLE", set())
    kernel = tiered(step.py_func)
    assert kernel(1) == 2 and kernel.signatures
