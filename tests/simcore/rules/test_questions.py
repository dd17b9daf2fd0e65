import pytest

from simcore import InputError
from simcore.rules.questions import Question, which_question

TIME = Question("judging a time", "test_time mtbf", "failures units")
COUNTS = Question("judging counts", "", "tests failures prior")


def test_the_first_question_that_is_asked_or_else_the_last():
    assert which_question(["failures", "mtbf", "json"], (TIME, COUNTS)) is TIME
    assert which_question(["failures", "json"], (TIME, COUNTS)) is COUNTS


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            "tests prior mtbf",
            "`tests` and `prior` belong to judging counts, and `mtbf` to judging a time; leave",
        ),
        (
            "tests units",
            "`units` belongs to judging a time, not to judging counts; leave it out, or add `test_time`",
        ),
    ],
)
def test_a_stray_option_is_told_its_question(given, message):
    with pytest.raises(InputError, match=message):
        which_question(given.split(), (TIME, COUNTS))
