"""What a response study concludes, its figures' ticks, and its result in Python."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simcore
import studies
from studies.kinds.folder import ResultFolder
from studies.kinds.response.report import report
from studies.presentation.figure_files import finished
from studies.presentation.figure_style import house_style
from tests.studies.presentation.test_ticks import collisions

STAIRCASE = Path(__file__).with_name("up-and-down.csv")
FEW = {"stresses": 100, "probabilities": 0.5}


@pytest.fixture
def conclusion(tmp_path):
    def conclusion(data, **keys):
        studies.run({"kind": "response", "data": data, **FEW, **keys}, out=tmp_path, report=False)
        return ResultFolder(tmp_path).summary.conclusion

    return conclusion


# 1 - 0.025 ** (1 / r) is 0.11570 for a clean run of 30, and 0.30850 for one of 10.
@pytest.mark.parametrize(
    ("failures", "direction", "claim"),
    [
        ([0, 0, 0], "rising", "at most 11.6% fail at stress 10 or below."),
        ([0, 4, 9], "rising", "at most 30.9% fail at stress 10 or below."),
        ([9, 4, 0], "falling", "at most 30.9% fail at stress 30 or above."),
        ([10, 10, 10], "rising", "at least 88.4% fail at stress 30 or above."),
        ([10, 10, 10], "falling", "at least 88.4% fail at stress 10 or below."),
        ([0, 4, 9], "falling", "at most 99.75% fail at stress 30."),
    ],
)
def test_the_conclusion_claims_what_an_exact_bound_allows(conclusion, failures, direction, claim):
    found = conclusion({"stress": [10, 20, 30], "tests": 10, "failures": failures}, direction=direction)
    assert found[1].endswith(f"with 97.5% confidence that {claim}")


@pytest.mark.parametrize(
    ("scale", "direction", "words"),
    [
        (1.05, "rising", "Their limits overlap"),
        (5, "rising", "So b is the safer there, but neither was tested below stress 1,"),
        (5, "falling", "So a is the safer there, but neither was tested above stress 20,"),
    ],
)
def test_a_group_is_called_safer_only_if_its_limits_are_apart(conclusion, scale, direction, words):
    failures = [2, 10, 18] if direction == "rising" else [18, 10, 2]
    data = {"stress": [1, 2, 4, scale, 2 * scale, 4 * scale], "tests": 20, "failures": failures * 2}
    assert conclusion(data | {"group": list("aaabbb")}, direction=direction)[1].startswith(words)


def test_a_staircase_has_short_warnings_and_ticks_that_can_be_read(command):
    assert command("fit", str(STAIRCASE), "--no-report", "--out", "out").exit_code == 0
    results = ResultFolder(Path("out"))
    assert "The upper limit is extrapolated" in results.summary.conclusion[0]
    assert max(map(len, results.warnings)) < 180
    with house_style():
        figures = [finished(picture.figure) for picture in report(results).pictures]
        assert not any(map(collisions, figures))
        assert {"50", "70", "100", "200"} <= {
            label.get_text() for label in figures[0].axes[0].get_xticklabels()
        }


def test_pandas_columns_of_words_give_what_the_file_does(tmp_path):
    shots = pd.read_csv(STAIRCASE)
    stored = studies.run({"kind": "response", "data": str(STAIRCASE), **FEW}, out=tmp_path, report=False)
    stress, outcome = shots["Drop height (cm)"], shots["Result"]
    for failures, named in (
        (outcome, None),
        (outcome.astype("category"), None),
        (outcome == "fail", None),
        (outcome.map({"fail": "go", "pass": "no-go"}), "go"),
        ((outcome == "pass").astype(int), 0),
    ):
        result = simcore.fit_response(stress=stress, failures=failures, failure_value=named, **FEW)
        assert result.fits["mu"].tolist() == stored.table("fits").mu.tolist()


@pytest.mark.parametrize("failures", [["ok", None, "fail", "no test"], [0, np.nan, 1, pd.NA]])
def test_rows_that_were_no_test_are_set_aside_with_a_warning(failures):
    result = simcore.fit_response(stress=[1, 2, 3, 4], failures=failures, **FEW)
    assert result.fits["tests"] == 2 and result.warnings[0].startswith("Set aside rows 2, 4, where")


@pytest.mark.parametrize(
    "keys", [{"failures": ["go", "no-go"]}, {"failures": [0, 1], "tests": 2, "failure_value": 1}]
)
def test_outcomes_in_doubt_are_refused(keys):
    with pytest.raises(simcore.InputError, match="failure_value"):
        simcore.fit_response(stress=[1, 2], **keys)


def test_a_result_shows_itself_as_its_report_does():
    stress = pd.Series([10, 15, 20, 30, 45], name="<b>height")
    result = pickle.loads(
        pickle.dumps(simcore.fit_response(stress=stress, tests=10, failures=[0, 2, 4, 8, 10], **FEW))
    )
    assert repr(result).startswith("24 failures in 50 tests. By the fit, 50% fail at <b>height 21.")
    assert "&lt;b&gt;height" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert result.to_frame().predictive.tolist() == result.curves["predictive"].tolist()
    panel = result.plot().axes[0]
    assert panel.get_xlabel() == "<b>height" and len(panel.lines[0].get_xdata()) == 101
    assert list(dataclasses.asdict(result))[5:] == ["warnings", "claims", "other_links"]
