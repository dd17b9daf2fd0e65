"""Each answer opens with what was found, in the user's terms, wherever it is shown."""

import html
import re
from pathlib import Path

import pytest

import simcore


def opening(command, line):
    return " ".join(command(*line.split()).stdout.partition("\n\n")[0].splitlines())


@pytest.mark.parametrize(
    ("tests", "failures", "finding", "words", "offers_more"),
    [
        (59, 0, "demonstrated", "is demonstrated at 95% confidence", False),
        (20, 0, "not-demonstrated", "39 more failure-free tests", True),
        (20, 3, "not-demonstrated", "do not count on more tests", False),
        (20, 4, "shown-to-miss", "is shown to be missed", False),
        (1, 1, "not-demonstrated", "supports no claim", False),
        (0, 0, "not-demonstrated", "59 more failure-free tests", True),
    ],
)
def test_findings(command, answer, tests, failures, finding, words, offers_more):
    line = f"assess --tests {tests} --failures {failures} --reliability 0.95 --interval clopper-pearson"
    assert answer(line)["results"][0]["finding"] == finding
    text = opening(command, line)
    assert "a reliability of at least 95%" in text and words in text
    assert ("failure-free" in text) == offers_more


def test_a_hopeless_result_keeps_its_further_tests_out_of_the_prose(command, answer):
    line = "assess --tests 20 --failures 10 --reliability 0.95"
    results = answer(line)["results"]
    assert [found["finding"] for found in results] == ["shown-to-miss"] * 3
    assert (results[0]["decision"], results[0]["more_tests"]) == ("reject", 316)
    assert "316" not in command(*line.split()).stdout


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "assess --tests 100 --failures 1 --theta-crit 0.05",
            ["at most 4.66%", "by the vacuous prior it is not"],
        ),
        (
            "assess --tests 59 --failures 0 --reliability 0.95049",
            ["supports a reliability of at least 95.049%"],
        ),
        (
            "assess --tests 59 --failures 0 --theta-crit 0.04951",
            ["supports a failure probability of at most 4.951%"],
        ),
        (
            "assess --tests 2 --failures 0 --theta-crit 0.1 --interval wald",
            ["only by approximation", "warning"],
        ),
        (
            "plan --reliability 0.95",
            ["Run 59 tests", "at most 4.85%", "97.5%, for example, passes only 22.4%"],
        ),
        ("plan --reliability 0.95 --theta-good 0.001", ["99.9%, is rejected at most 5.74%"]),
        ("plan --reliability 0.95 --interval jeffreys", ["falls short of showing"]),
        ("prior --tests 100 --failures 2", ["counts as 100 tests", "failure probability of 2%"]),
        (
            "prior --tests 100 --failures 2 --reliability 0.9 --planned-tests 20",
            ["20 tests with at most 5 failures"],
        ),
        ("prior --tests 100 --failures 20 --likely 0.02 --planned-tests 20", ["easier than the record"]),
    ],
)
def test_conclusions(command, line, words):
    text = opening(command, line)
    assert all(word in text for word in words) and "theta" not in text, text


def test_a_doubt_about_the_input_comes_before_any_advice(command, answer):
    line = "prior --tests 100 --failures 20 --likely 0.9 --planned-tests 20 --reliability 0.9"
    text = opening(command, line)
    assert "add --on-reliability" in text and "safe" not in text
    assert "add --on-reliability" in answer(line)["warnings"][0]


@pytest.mark.parametrize(
    "line", ["plan --reliability 0.05 --failures 1", "assess --tests 20 --failures 1 --theta-crit 0.9"]
)
def test_a_report_holds_the_answer_and_its_command(command, answer, refusal, line):
    (warning,) = answer(f"{line} --report page.html")["warnings"]
    page = html.unescape(Path("page.html").read_text("utf-8"))
    assert opening(command, line) in page and warning in page and page.count("<img") == 1
    assert answer(re.search("<code>simcore (.*)</code>", page)[1]) == answer(line)
    assert ".html" in refusal(f"{line} --report page.pdf")
    assert "does not exist" in refusal(f"{line} --report nowhere/page.html")


@pytest.mark.parametrize(
    ("ask", "words", "column", "rows"),
    [
        (lambda: simcore.plan(reliability=0.9, lot_size=30), "Run 19 tests", "chosen", 3),
        (lambda: simcore.assess(tests=9, failures=0, theta_crit=0.1), "is not demonstrated", "finding", 3),
        (lambda: simcore.assess(data=[0, 1], by=["<b>", "c"], theta_crit=0.1), "Fisher", "group", 6),
        (lambda: simcore.build_prior(tests=50, failures=2), "counts as 50 tests", "limits_high", 6),
    ],
)
def test_results_show_themselves_in_python(ask, words, column, rows):
    result = ask()
    assert words in " ".join(repr(result).split())
    assert words in result._repr_html_() and "<b>" not in result._repr_html_()
    assert len(result.to_frame()[column]) == rows
    assert len(result.plot().axes[0].lines) >= 3
