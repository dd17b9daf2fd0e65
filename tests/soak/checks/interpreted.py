"""A one-off question has the same answer, to the bit, whether its kernels are interpreted or compiled."""

import sys
import time
from contextlib import ExitStack
from dataclasses import is_dataclass
from unittest.mock import patch

import simcore
from simcore.kernels.interpreter import INTERPRETABLE, NeedsCompilingError, interpret
from tests.soak.checks import comparison
from tests.soak.checks import questions_cases as cases
from tests.soak.harness import check, log_uniform

# For one question. The rest of a longer search is compiled, as it is for a user.
SECONDS = 0.5


def in_full(value):
    """A result's own repr is a rounded summary, so this opens it up."""
    if is_dataclass(value):
        value = {name: part for name, part in vars(value).items() if name[0] != "_"}
    if isinstance(value, dict):
        return {name: in_full(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [in_full(part) for part in value]
    return value.tolist() if hasattr(value, "tolist") else value


def outcome(question, asked):
    """As text, which tells every bit of a number, and a whole number from a float."""
    try:
        return repr(in_full(question(**asked)))
    except simcore.InputError as error:
        return str(error)


class Interpreted:
    """Takes a kernel's place, since a kernel that has its compiled code would use that."""

    def __init__(self, kernel, deadline):
        self.kernel, self.py_func, self.deadline = kernel, kernel.py_func, deadline

    def __call__(self, *arguments):
        if (seconds := self.deadline - time.thread_time()) < 0:
            return self.kernel(*arguments)
        try:
            return interpret(self.py_func, arguments, seconds)
        except NeedsCompilingError as error:
            assert isinstance(error.__cause__, TimeoutError), f"{self.kernel} raised {error.__cause__!r}"
            return self.kernel(*arguments)


def assert_alike(question, **asked):
    compiled = outcome(question, asked)
    homes = [module for name, module in sys.modules.items() if name.startswith("simcore.")]
    kernels = [
        (home, name, value)
        for home in homes
        for name, value in vars(home).items()
        if hasattr(value, "py_func") and value.py_func.__module__ in INTERPRETABLE
    ]
    assert kernels
    deadline = time.thread_time() + SECONDS
    with ExitStack() as stack:
        for home, name, kernel in kernels:
            stack.enter_context(patch.object(home, name, Interpreted(kernel, deadline)))
        found = outcome(question, asked)
    assert found == compiled


@check(cases.draw_assessment, cases=600, quick=30)
def an_assessment(method, **asked):
    assert_alike(simcore.assess, **cases.keyword_of(method), **asked)


def with_lot_and_design(rng, asked, limit):
    is_exact = not isinstance(asked.get("method"), str) or asked["method"] == "clopper-pearson"
    lot_size = int(log_uniform(rng, 20, 1e5)) if is_exact and rng.random() < 0.3 else None
    return asked | {
        "lot_size": lot_size,
        "design": cases.draw_box(rng, limit) if rng.random() < 0.15 else None,
    }


def draw_plan(rng):
    asked = cases.draw_demonstration(rng) if rng.random() < 0.6 else cases.draw_two_risks(rng)
    return with_lot_and_design(rng, asked, asked.get("theta_crit") or asked["theta_good"])


@check(draw_plan, cases=150, quick=8)
def a_plan(design, method=None, **asked):
    asked |= cases.keyword_of(method) if method else {}
    assert_alike(simcore.plan, design_prior=design and cases.prior_of(design), **asked)


@check(cases.draw_history, cases=300, quick=8)
def a_prior(**options):
    assert_alike(simcore.build_prior, **options)


@check(comparison.draw_question, cases=30, quick=2)
def a_comparison(prior, **asked):
    assert_alike(simcore.compare, **asked, prior=comparison.prior_of(prior))
