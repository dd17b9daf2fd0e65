"""What a response study says can be claimed, and the digits in which it says so."""

import json
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simcore
import studies
from studies.kinds.folder import ResultFolder
from studies.kinds.response import figures
from studies.kinds.response.answer import chance
from studies.kinds.response.summary import summary
from studies.kinds.response.views import ResponseResults

LEVELS = {"stress": [1, 2, 3, 4, 6], "tests": 20, "failures": [1, 4, 11, 15, 19]}
STAIRCASE = {
    "stress": [60, 80, 100, 120, 140, 160],
    "tests": [1, 2, 7, 9, 5, 1],
    "failures": [0, 0, 1, 5, 4, 1],
}


def summary_of(data, **keys):
    studies.run({"kind": "response", "data": data, **keys}, out="out", report=False)
    return summary(ResultFolder(Path("out")))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_no_failures_at_one_stress_warn_of_the_exact_bound_everywhere(command, caplog):
    result = simcore.fit_response(stress=[100], tests=[29], failures=[0], stresses=[100])
    assert [result.curves[name][0] for name in ("lr_high", "bayes_high")] == pytest.approx(
        [0.064, 0.015], abs=1e-4
    )
    assert 0.1194 < 1 - 0.025 ** (1 / 29) < 0.1195
    assert "do not quote them" in result.warnings[1] and "at most 0.1195 at 100 " in result.warnings[2]
    assert not any("use the likelihood-ratio" in warning for warning in result.warnings)
    assert caplog.messages == result.warnings

    Path("shots.csv").write_text("stress,tests,failures\n100,29,0\n")
    shown = command("fit", "shots.csv", "--stresses", "100")
    assert "at most 12% fail at stress 100 or below" in shown.stdout.split("no fit exists")[1]
    assert (
        json.loads(command("fit", "shots.csv", "--stresses", "100", "--json").stdout)["warnings"]
        == result.warnings
    )
    page = unescape(Path("results/shots/report.html").read_text(encoding="utf-8"))
    assert all(warning in shown.stderr and warning in page for warning in result.warnings)


@pytest.mark.parametrize(
    ("failures", "keys", "limits", "bounds"),
    [
        ([0, 0, 0], {}, "30 and unbounded", "at most 0.1158 at 10; at most 0.3085 at 30"),
        ([10, 10, 10], {}, "unbounded and 10", "at least 0.6915 at 10; at least 0.8842 at 30"),
        ([0, 0, 10], {}, "20 and 30", "at most 0.1685 at 10; at least 0.6915 at 30"),
        ([10, 0, 0], {"direction": "falling"}, "10 and 20", "at least 0.6915 at 10; at most 0.1685 at 30"),
        ([0, 5, 10], {}, "10 and 30", "at most 0.3085 at 10; at least 0.6915 at 30"),
        # Against the direction, nothing is pooled and no limit on a stress follows.
        ([0, 0, 10], {"direction": "falling"}, "cannot show", "at most 0.3085 at 10; at least 0.6915 at 30"),
    ],
)
def test_with_no_fit_the_answer_is_exact(failures, keys, limits, bounds):
    found = summary_of(
        {"stress": [10, 20, 30], "tests": 10, "failures": failures},
        stresses=[10, 30],
        probabilities=0.5,
        **keys,
    )
    assert limits in found.conclusion[0] and "likelihood" not in found.conclusion[0]
    assert bounds in found.warnings[2]
    assert all("exact high" in table.header for table in found.tables[1:])


def test_with_no_overlap_no_safe_stress_is_claimed_for_a_rare_failure():
    found = summary_of(
        {"stress": [1, 2, 3, 4, 5, 6], "failures": [0, 0, 0, 1, 1, 1]}, stresses=2, probabilities=0.001
    )
    assert "unbounded and 4" in found.conclusion[0]


def test_a_poor_fit_is_not_quoted():
    found = summary_of(
        {"stress": [1, 2, 3, 4], "tests": 100, "failures": [5, 60, 30, 95]}, stresses=2, probabilities=0.5
    )
    assert "which is poor" in found.conclusion[0] and "exact limits: 1 and 4" in found.conclusion[0]


def test_a_sound_fit_warns_where_it_claims_more_than_a_tested_stress_shows():
    result = simcore.fit_response(**LEVELS, stresses=2, probabilities=0.5)
    assert result.curves["lr_high"] < stats.beta.ppf(0.975, 5, 16) == pytest.approx(0.43661, abs=1e-5)
    (warning,) = result.warnings
    assert "from 0.05733 to 0.4367 at 2;" in warning


def test_an_extrapolated_limit_is_flagged_though_its_estimate_is_not():
    keys = {"probabilities": 0.001, "level": 0.9, "stresses": 110}
    stored = simcore.fit_response(**STAIRCASE, **keys).quantiles
    assert stored["lr_low"] == pytest.approx(37, abs=0.01) and not stored["extrapolated"]
    found = summary_of(STAIRCASE, **keys)
    assert found.tables[1].rows == [["0.001", "71.27", "36.99", "88.92", "0.9143", "83.57", "EB"]]
    assert found.conclusion[0].endswith(
        "0.9143 and 88.92). The lower limit is extrapolated: tests ran from 60 to 160."
    )
    assert "sigma poorly known" in found.warnings[0]
    assert found.warnings[-1].startswith(
        "Tests ran from 60 to 160, so the extrapolated limits at probabilities (0.001)"
    )


def test_a_simulation_that_finds_limits_too_narrow_warns():
    coverage = {"mu": 1, "sigma": 0.3, "replicates": 300, "seed": 1}
    result = simcore.fit_response(
        **LEVELS | {"tests": 2, "failures": [0, 0, 1, 2, 2]},
        stresses=2,
        probabilities=0.5,
        coverage=coverage,
    )
    held = dict(zip(result.coverage["method"], result.coverage["coverage"], strict=True))
    assert held["lr"] < 0.9 and held["bayes"] > 0.95
    (warning,) = (text for text in result.warnings if text.startswith("In the simulation"))
    assert f"likelihood-ratio intervals held the true curve in as few as {100 * held['lr']:.4g}%" in warning


def test_a_large_offset_keeps_its_digits_in_words_tables_and_figures():
    data = {"stress": [999998.4, 999999.4, 1000001.4, 1000002.4], "tests": 3, "failures": [0, 2, 1, 3]}
    found = summary_of(data, transform="none", probabilities=[0.001, 0.5], stresses=[1000000.25, 1000009])
    assert found.tables[0].rows[0][4] == "1000000.4"
    assert [row[0] for row in found.tables[2].rows] == ["1000000.25", "1000009"]
    assert "50% fail at stress 1000000.4 " in found.conclusion[0]
    assert "Tests ran from 999998.4 to 1000002.4, " in " ".join(found.warnings)
    assert "e+06" not in repr(found)
    results = ResponseResults.stored_in(ResultFolder(Path("out")))
    for picture in (figures.predictive(results), figures.likelihood(results)):
        axis = picture.figure.axes[0].xaxis
        ticks = axis.get_majorticklocs()
        assert list(map(float, axis.get_major_formatter().format_ticks(ticks))) == pytest.approx(
            ticks, abs=1e-6
        )


@pytest.mark.parametrize(
    ("value", "low", "high"), [(0.123449, "0.1234", "0.1235"), (1 - 1.26e-8, "1 - 1.3e-8", "1 - 1.2e-8")]
)
def test_a_limit_on_a_probability_is_rounded_outwards(value, low, high):
    assert (chance(value, "low"), chance(value, "high")) == (low, high)


def test_groups_that_are_not_shown_are_still_ranked():
    scales = [3, 4, 5, 6, 1, 9, 2]
    data = {
        "stress": np.outer(scales, [1, 2, 4]).ravel().tolist(),
        "tests": 20,
        "failures": [2, 10, 18] * 6 + [0, 0, 0],
        "group": np.repeat(list("abcdefg"), 3).tolist(),
    }
    found = summary_of(data, stresses=5, probabilities=0.5)
    answer = " ".join([*found.conclusion, *found.answer])
    assert answer.startswith("Of the 6 of 7 groups that have a fit")
    assert "lowest for e, at stress 2 (" in answer and "highest for f, at stress 18 (" in answer
    assert "Not ranked, for want of a fit: g." in answer
