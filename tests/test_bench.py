import sys

import numpy as np
import pytest

from bench import __main__ as command
from bench.baselines import decision as baseline
from bench.harness import CaseError, Row, check_close, run_process


@pytest.mark.parametrize("ours", [[1.0, 2.1e-20], [1.0, np.nan], [1.0]])
def test_a_wrong_answer_is_caught(ours):
    with pytest.raises(CaseError, match="the tail"):
        check_close("the tail", ours, [1.0, 2e-20], rtol=1e-9)


def test_a_disagreement_fails_the_command_but_a_missed_target_does_not(monkeypatch, capsys):
    cases = {
        "slow": lambda settings: [Row("slow", 1, 3, at_least=4), Row("small", 5, at_most=6, unit="MiB")],
        "wrong": lambda settings: check_close("the count", 1, 2),
    }
    monkeypatch.setattr(command, "discover", lambda: cases)
    assert command.main(["slow"]) == 0
    assert [line.split("|")[-2].strip() for line in capsys.readouterr().out.splitlines()[-2:]] == [
        "NO",
        "yes",
    ]
    assert command.main([]) == 1
    assert "FAILED wrong: the count" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is not measured on Windows")
def test_peak_memory_is_that_of_the_command_alone():
    _held_by_the_parent = np.ones(2**25)
    assert 100 < run_process([sys.executable, "-c", "b'x' * (100 * 2**20)"])[1] < 200


def test_a_failing_command_is_reported():
    with pytest.raises(CaseError, match="exited with 3"):
        run_process([sys.executable, "-c", "raise SystemExit(3)"])


def test_the_baseline_looks_between_the_corners():
    accept_max, reject_min = baseline.boundaries(np.array([[0.02, 0.04, 2, 200]]), np.array([5]), 0.05, 0.8)
    assert (accept_max.item(), reject_min.item()) == (-1, 5)


def test_the_quick_cases_in_memory_agree_with_their_baselines():
    assert command.main(["--quick", "many-priors", "many-mixtures", "sparse-n", "two-cores"]) == 0
