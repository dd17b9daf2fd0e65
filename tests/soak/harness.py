"""Seeded random cases, each checked against an oracle or a relation that must hold.

A check is a function that asserts, and `draw(rng)` gives its arguments as plain literals. So a mismatch prints
as a call that can be pasted into Python, or into a test.
"""

import pkgutil
import random
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from pathlib import Path

from simcore.notices import quietly

MOST_SHOWN = 3
_MOST_SHRINKING_TRIES = 400


@dataclass(frozen=True)
class Check:
    verify: Callable
    draw: Callable
    cases: int
    quick: int
    simpler: Callable

    @property
    def name(self):
        return f"{self.verify.__module__.rpartition('.')[2]}.{self.verify.__name__}"

    def case(self, seed, number):
        return self.draw(random.Random(f"{self.name} {seed} {number}"))

    def fault(self, case):
        try:
            with quietly():
                self.verify(**case)
        except Exception as error:
            return error
        return None

    def shrunk(self, case, fault):
        """A case with no simpler one that fails in the same way."""
        candidates = iter(self.simpler(case))
        for _ in range(_MOST_SHRINKING_TRIES):
            if (candidate := next(candidates, None)) is None:
                break
            if type(found := self.fault(candidate)) is type(fault):
                case, fault, candidates = candidate, found, iter(self.simpler(candidate))
        return case, fault

    def mismatches(self, seed, numbers):
        """A reproducer for each case that fails."""
        for number in numbers:
            case = self.case(seed, number)
            if (fault := self.fault(case)) is not None:
                case, fault = self.shrunk(case, fault)
                arguments = ", ".join(f"{key}={value!r}" for key, value in case.items())
                cause = " ".join(str(fault).split())[:400]
                yield (
                    f"# {self.name}, seed {seed}, case {number}: {type(fault).__name__}: {cause}\n"
                    f"from {self.verify.__module__} import {self.verify.__name__}\n"
                    f"{self.verify.__name__}({arguments})"
                )


_CHECKS = {}


def check(draw, *, cases, quick, simpler=lambda case: ()):
    """`make soak` draws `cases`, and `make test` the first `quick`. `simpler(case)` offers smaller cases."""

    def register(verify):
        made = Check(verify, draw, cases, quick, simpler)
        _CHECKS[made.name] = made
        return verify

    return register


def all_checks():
    for module in pkgutil.iter_modules([str(Path(__file__).parent / "checks")]):
        import_module(f"tests.soak.checks.{module.name}")
    return dict(sorted(_CHECKS.items()))


def run_batch(name, seed, numbers):
    check, started = all_checks()[name], time.monotonic()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = list(islice(check.mismatches(seed, numbers), MOST_SHOWN))
    return found, time.monotonic() - started


def log_uniform(rng, low, high, digits=3):
    """In as few digits as someone would type."""
    return float(f"{low * (high / low) ** rng.random():.{digits}g}")


def assert_close(found, expected, rel, floor=0.0, what="value"):
    found, expected = float(found), float(expected)
    assert abs(found - expected) <= rel * abs(expected) + floor, f"{what} is {found!r}, not {expected!r}"
