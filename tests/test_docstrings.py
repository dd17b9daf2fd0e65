"""Every public function, class and method names each of its arguments, and has an example that runs."""

import doctest
import inspect
import re
import sys

import pytest

import simcore
import studies


def documented():
    """Each once, though it may be exported twice or inherited."""
    exported = (getattr(package, name) for package in (simcore, studies) for name in package.__all__)
    found = [thing for thing in exported if callable(thing)]
    returned = [inspect.signature(thing).return_annotation for thing in found if inspect.isfunction(thing)]
    for kind in filter(inspect.isclass, [*found, *returned]):
        members = inspect.getmembers_static(kind, inspect.isfunction)
        found += [method for name, method in members if not name.startswith("_")]
    return list(dict.fromkeys(found))


def undocumented_arguments(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    parts = doctest.DocTestParser().parse(thing.__doc__ or "")
    prose = "".join(part for part in parts if isinstance(part, str))
    # A name counts in backticks, or at the head of an entry such as "low, high: ...".
    entries = re.findall(r"^\s*(\w+(?:, \w+)*):\s", prose, re.M)
    named = {*re.findall(r"`(\w+)`", prose), *(name for entry in entries for name in entry.split(", "))}
    return [name for name in inspect.signature(thing).parameters if name not in {"self", *named}]


@pytest.mark.parametrize("thing", documented(), ids=lambda thing: thing.__qualname__)
def test_it_is_documented_with_an_example(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert undocumented_arguments(thing) == []
    names = dict(vars(sys.modules[thing.__module__]))
    examples = doctest.DocTestParser().get_doctest(thing.__doc__ or "", names, thing.__qualname__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(examples)
    assert outcome.attempted, "it has no example"
    assert not outcome.failed


def test_a_name_in_passing_or_in_an_example_is_not_documentation():
    def lax(n, level, seed):
        """The level of `n` tests.

        >>> lax(1, level=0.9, seed=1)
        """

    assert undocumented_arguments(lax) == ["level", "seed"]
