import pytest

from tests.soak.harness import Check, all_checks


@pytest.mark.parametrize("name", all_checks())
def test_the_first_cases_of_each_check(name):
    check = all_checks()[name]
    mismatch = next(check.mismatches(0, range(check.quick)), None)
    assert check.quick and mismatch is None, mismatch


def is_small(size):
    assert size < 7, "too large"


def test_a_mismatch_prints_as_the_smallest_call_that_fails():
    check = Check(
        is_small, lambda rng: {"size": rng.randint(20, 50)}, 1, 1, lambda c: [{"size": c["size"] - 1}]
    )
    (text,) = check.mismatches(0, [0])
    assert "AssertionError: too large" in text and text.endswith("\nis_small(size=7)")
