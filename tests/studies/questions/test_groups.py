"""Columns in Python, and groups in Python and in files."""

import html
from pathlib import Path

import pandas as pd
import pytest

import simcore
from tests.oracles.questions import p_alike

DESIGNS = pd.DataFrame({"Design": ["A", "B"], "Tests": [300, 10], "Failures": [0, 5]})
LOG = pd.DataFrame({"lot": ["x", "y", "x", None, "y"], "result": ["Pass", "FAIL", "no test", "ok", None]})


def test_a_file_is_judged_by_group(command, answer):
    DESIGNS.to_csv("designs.csv", index=False)
    line = "assess --data designs.csv --reliability 0.9 --by design"
    content = answer(line)
    found = [(one["group"], one["tests"], one["results"][0]["finding"]) for one in content["groups"]]
    assert found == [("A", 300, "demonstrated"), ("B", 10, "shown-to-miss")]
    assert content["p_value"] == pytest.approx(p_alike([300, 10], [0, 5]), rel=1e-9)
    text = command(*line.split()).stdout
    assert (
        "demonstrated for Design A; it is shown to be missed for Design B" in text
        and "all together" not in text
    )
    judged = simcore.assess(
        tests=DESIGNS.Tests, failures=DESIGNS.Failures, by=DESIGNS.Design, reliability=0.9
    )
    assert (judged.p_value, list(judged.warnings)) == (content["p_value"], content["warnings"])


def test_pooling_unlike_groups_warns_everywhere(command, answer):
    DESIGNS.to_csv("designs.csv", index=False)
    line = "assess --data designs.csv --reliability 0.9 --report page.html"
    (warning,) = answer(line)["warnings"]
    assert "--by" in warning and warning in command(*line.split()).stderr
    assert warning in html.unescape(Path("page.html").read_text("utf-8"))
    assert warning in answer("prior --data designs.csv")["warnings"]
    assert (
        "rows differ"
        in simcore.assess(tests=DESIGNS.Tests, failures=DESIGNS.Failures, reliability=0.9).warnings[0]
    )


def test_a_groups_own_warning_is_passed_on():
    prior = simcore.Prior(alpha=1, beta=99)
    judged = simcore.assess(tests=[900, 10], failures=[5, 5], by=["a", "b"], prior=prior, theta_crit=0.05)
    assert judged.warnings[-1] == f"For group b: {judged.groups[1].warnings[0]}"


@pytest.mark.parametrize("keyword", ["data", "failures"])
def test_a_column_of_words(keyword):
    judged = simcore.assess(**{keyword: LOG.result}, by=LOG.lot, reliability=0.9)
    assert (judged.tests, judged.failures, judged.no_tests) == (3, 1, 2)
    assert [(one.group, one.failures) for one in judged.groups] == [("x", 0), ("y", 1), ("(blank)", 0)]
    assert judged.results == simcore.assess(tests=3, failures=1, reliability=0.9).results


def test_a_column_that_marks_passes_must_say_so():
    passed = pd.Series([True, True, False], name="Passed")
    with pytest.raises(simcore.InputError, match="failure_value=0"):
        simcore.assess(data=passed, reliability=0.9)
    assert simcore.assess(data=passed, failure_value=0, reliability=0.9).failures == 1


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"failures": 3}, "give both"),
        ({"data": "log.csv"}, "read the file with pandas"),
        ({"data": LOG}, "not a DataFrame"),
        ({"data": LOG.result, "tests": 5}, "leave out tests"),
        ({"data": LOG.result, "by": "lot"}, "by must be a list"),
        ({"data": LOG.result, "by": LOG.lot[::-1]}, "same order"),
        ({"data": ["go", "no-go"]}, "failure_value"),
        ({"tests": 5, "failures": [0, 1]}, "leave out tests"),
        ({"tests": [5, 5], "failures": [0]}, "same rows"),
        ({"tests": [5, 5], "failures": [0, 6]}, "position 1: there are more failures"),
        ({"tests": 5, "failures": 0, "by": ["a"]}, "needs columns"),
    ],
)
def test_mistaken_columns(given, message):
    with pytest.raises(simcore.InputError, match=message):
        simcore.assess(**given, reliability=0.9)


def test_groups_need_a_file(refusal):
    assert "add --data" in refusal("assess --tests 5 --failures 0 --reliability 0.9 --by lot")


@pytest.mark.parametrize(
    ("labels", "by", "names"),
    [
        ([3, 4], "lot", "Lot 3 and Lot 4"),
        (["lot 3", "Lottery"], "lot", "lot 3 and Lot Lottery"),
        ([3, 4], "row", "row 2 and row 3"),
    ],
)
def test_groups_are_named_with_their_column(command, answer, labels, by, names):
    pd.DataFrame({"Lot": labels, "tests": [40, 50], "failures": [0, 0]}).to_csv("lots.csv", index=False)
    line = f"assess --data lots.csv --by {by}"
    assert f"demonstrated for {names} (" in command(*line.split(), "--reliability", 0.9).stdout
    content = answer(line)
    assert content["by"].lower() == by and content["groups"][1]["results"][0]["decision"] is None
