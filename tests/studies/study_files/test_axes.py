import json
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simcore import InputError
from simcore.limits import check_count, check_number
from studies.study_files.axes import expand_axis

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


@seeded
@given(st.integers(-999, 999), st.integers(1, 999), st.integers(0, 60), st.integers(-40, 3))
def test_a_stepped_axis_holds_the_decimals_that_a_person_would_type(first, stride, steps, exponent):
    typed = [float(Decimal(first + stride * place).scaleb(exponent)) for place in range(steps + 1)]
    axis = expand_axis(
        "x", {"from": typed[0], "to": typed[-1], "step": float(Decimal(stride).scaleb(exponent))}
    )
    assert axis.values.tolist() == typed and not axis.warnings


def test_a_log_axis_hits_the_powers_of_ten():
    axis = expand_axis("x", {"from": 1e-9, "to": 0.1, "count": 17, "scale": "log"})
    assert axis.values[::2].tolist() == [float(f"1e-{power}") for power in range(9, 0, -1)]
    np.testing.assert_allclose(axis.values[1::2], axis.values[:-1:2] * 10**0.5, rtol=1e-13)


def test_whole_numbers_on_a_log_axis_do_not_repeat():
    axis = expand_axis("n", {"from": 1, "to": 10, "count": 50, "scale": "log"}, check_count, whole=True)
    assert axis.values.tolist() == list(range(1, 11))


def test_an_end_that_the_steps_miss_is_reported():
    axis = expand_axis("n", {"from": 1, "to": 10, "step": 4}, check_count, whole=True)
    assert axis.values.tolist() == [1, 5, 9] and "ends at 9" in axis.warnings[0]


def test_a_step_with_no_exact_decimal_still_reaches_the_end():
    assert expand_axis("x", {"from": 0, "to": 1, "step": 1 / 3}).values[-1] == 1


scalars = st.one_of(
    st.integers(-5, 50), st.floats(), st.booleans(), st.sampled_from(["log", "linear", "", 10**400])
)
ranges = st.fixed_dictionaries(
    {"from": scalars, "to": scalars}, optional=dict.fromkeys(("step", "count", "scale", "other"), scalars)
)


@settings(seeded, max_examples=1000)
@given(st.one_of(scalars, st.lists(scalars, max_size=4), ranges), st.booleans())
def test_any_input_gives_a_rising_axis_or_a_message(written, whole):
    try:
        axis = expand_axis("key", written, check_count if whole else check_number, whole=whole)
    except InputError as error:
        assert "key" in str(error)
        return
    assert axis.values.size and np.isfinite(axis.values).all() and (axis.values[1:] > axis.values[:-1]).all()
    again = expand_axis("key", json.loads(json.dumps(axis.written)), whole=whole)
    assert np.array_equal(again.values, axis.values)


@pytest.mark.parametrize("count", [2, 11, 1000])
def test_a_counted_axis_includes_both_ends(count):
    values = expand_axis("x", {"from": 0.1, "to": 0.7, "count": count}).values
    assert (values.size, values[0], values[-1]) == (count, 0.1, 0.7)
