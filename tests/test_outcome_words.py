import numpy as np
import pandas as pd
import pytest

from simcore.errors import InputError
from simcore.outcome_words import failures_of


@pytest.mark.parametrize(
    ("values", "failure_value"),
    [
        (["Pass", " FAIL ", "no-test"], None),
        ([False, True, None], None),
        (np.array([0, 1, np.nan]), None),
        (pd.Series([False, True, pd.NA], dtype="boolean"), None),
        (pd.Series(["ok", "broken", None], dtype="category", index=[7, 3, 5]), None),
        (["RunOut", "Fractured", ""], None),
        (["Hit", "Miss", "N/A"], None),
        (["Miss", "Hit", "N/A"], "hit"),
        ([1, 0, None], 0),
        ([True, False, None], False),
        (["N", "F", "NT"], "F"),
        (["go", "No Go", "void"], "no-go"),
        (["fine", "crack", "void"], "crack"),
        (["success", "aborted", "void"], "aborted"),
        (["fail", "pass", "void"], "pass"),
    ],
)
def test_a_pass_a_failure_and_neither(values, failure_value):
    np.testing.assert_array_equal(failures_of(values, failure_value), [0, 1, np.nan])


@pytest.mark.parametrize(
    ("values", "failure_value"),
    [
        (["P", "F", "S"], "S"),
        (["pass", "fail", "suspended"], "suspended"),
        (["Success", "Partial failure", "Lost"], "partial failure, lost"),
    ],
)
def test_other_words_keep_their_meaning(values, failure_value):
    assert failures_of(values, failure_value).tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("values", "failure_value", "cause"),
    [
        (["pass", "pss", "fail", "dud"], None, "'pss', 'dud'.*failure_value"),
        (["go", "no-go"], None, "failure_value='go' or failure_value='no-go'"),
        ([0, 1, 2], None, "'2'"),
        (["hit", "hit"], None, "'hit'.*failure_value"),
        (["N", "F"], "N", "no word left for a pass"),
        (["failure", "partial failure"], "failure", "'partial failure'"),
        (["crack", "fine"], "crak", "none of those"),
        ([0, 0], "crak", "none of those"),
        ("pass", None, "a list or one column"),
        (pd.DataFrame({"pass": [1]}), None, "a list or one column"),
    ],
)
def test_doubt_is_refused(values, failure_value, cause):
    with pytest.raises(InputError, match=cause):
        failures_of(values, failure_value)
