import random

import pytest

from studies.presentation.wording import lower_bound, percent_at_least, percent_at_most, upper_bound


@pytest.mark.parametrize(
    ("value", "low", "high"),
    [
        (0.994995, "0.9949", "0.9950"),
        (0.1 + 0.2, "0.3000", "0.3000"),
        (1.234e-9, "1.23e-9", "1.24e-9"),
        (0.99999876, "0.9999987", "0.9999988"),
        (0, "0", "0"),
        (1, "1", "1"),
    ],
)
def test_a_bound_is_rounded_to_its_safe_side(value, low, high):
    assert (lower_bound(value), upper_bound(value)) == (low, high)


def test_printed_bounds_enclose_any_probability():
    rng = random.Random(1)
    for _ in range(2000):
        small = 10 ** rng.uniform(-12, 0)
        for value in (small, 1 - small):
            assert 0 < float(lower_bound(value)) <= value <= float(upper_bound(value)) < 1


@pytest.mark.parametrize(
    ("share", "low", "high"),
    [
        (0.5133, "51.3%", "51.4%"),
        (0.05, "5%", "5%"),
        (0.994995, "99.49%", "99.5%"),
        (0.9999912, "99.99912%", "99.99912%"),
        (1.234e-8, "0.00000123%", "0.00000124%"),
        (1e-30, "under 0.000000001%", "under 0.000000001%"),
    ],
)
def test_percentages_are_rounded_to_their_safe_side(share, low, high):
    assert (percent_at_least(share), percent_at_most(share)) == (low, high)
