from pathlib import Path

import pandas as pd
import pytest

import simcore


@pytest.mark.parametrize("name", ["Fired", "Hit/Miss", "Detected", "Runout"])
def test_a_column_of_ones_and_zeros_that_may_mark_successes_is_not_guessed_at(name):
    column = pd.Series([0] * 29, name=name)
    with pytest.raises(simcore.InputError, match="may mark passes"):
        simcore.assess(data=column, reliability=0.9)
    assert simcore.assess(data=column, reliability=0.9, failure_value=0).failures == 29


@pytest.mark.parametrize("question", [["assess", "--reliability", 0.9, "--data"], ["fit", "--no-report"]])
def test_suspended_units_count_as_passes_only_with_a_warning(command, question):
    rows = ["260,Run-out"] * 15 + ["280,Suspended"] * 14 + ["300,Fractured"]
    Path("log.csv").write_text("\n".join(["Stress,Result", *rows]))
    assert "'Suspended' in 14 of its rows, each counted as a pass" in command(*question, "log.csv").stderr


def test_a_pooled_pass_is_not_offered_over_a_group_with_failures(command):
    Path("lots.csv").write_text("Lot,Tests,Failures\nA,119,0\nB,40,2\n")
    printed = command(
        "assess", "--data", "lots.csv", "--reliability", 0.95, "--level", 0.9, "--by", "Lot"
    ).stdout
    assert "Pool them only if you know" in printed and "pooled, with" not in printed


def test_a_requirement_with_a_producers_risk_is_told_what_to_give(refusal):
    assert "give --theta-bad" in refusal("plan --reliability 0.97 --theta-good 0.008 --producer-risk 0.1")
