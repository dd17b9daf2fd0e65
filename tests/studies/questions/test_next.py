"""`simcore next` and `simcore.next_stress`, as a tester uses them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simcore
from simcore.distributions.streams import stream
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import simulate_tests
from tests.oracles import designs as oracle
from tests.simcore.response.test_designs import NEYER_OUTCOMES, NEYER_STRESSES, flags

NEYER = "--design neyer --low 0.6 --high 1.4 --sigma-guess 0.1"
SETTINGS = {"design": "neyer", "low": 0.6, "high": 1.4, "sigma_guess": 0.1}
FAILED = flags(NEYER_OUTCOMES)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def log(*rows, header="stress,result"):
    Path("log.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return "next log.csv"


def shots(stresses, failed):
    return log(*(f"{at},{'fail' if fails else 'pass'}" for at, fails in zip(stresses, failed, strict=True)))


def test_typing_each_advice_back_gives_neyers_test(command):
    typed = []
    for done in range(21):
        said = command(*f"{shots(typed, FAILED[:done])} {NEYER} --resolution 0.01".split())
        assert "warning" not in said.stderr
        typed.append(re.search(r"Test the next unit at (\S+)\.\n", said.stdout)[1])
    assert typed == [str(stress) for stress in (*NEYER_STRESSES, 6.6)]


def test_json_has_the_results_attributes(answer):
    found = answer(f"{shots(NEYER_STRESSES, FAILED)} {NEYER} --resolution 0.01")
    result = simcore.next_stress(stress=NEYER_STRESSES, failures=FAILED, resolution=0.01, **SETTINGS)
    assert all(hasattr(result, key) for key in found)
    assert (found["stress"], found["phase"], found["tests"], found["failures"]) == (6.6, "refine", 20, 7)
    assert (found["harshest_survival"], found["mildest_failure"]) == (6.08, 4.2)
    assert (found["median"]["best"], found["sigma"]["best"]) == pytest.approx((5.392185, 1.041225), rel=1e-6)
    assert found["median"] == vars(result.median)


@pytest.mark.parametrize("link", oracle.CURVES)
def test_each_end_of_a_range_is_three_signed_roots_from_the_best(link):
    result = simcore.next_stress(stress=NEYER_STRESSES, failures=FAILED, link=link, **SETTINGS)
    for name in ("median", "sigma"):
        best, *ends = (
            oracle.profile(NEYER_STRESSES, FAILED, link, **{name: value})
            for value in vars(getattr(result, name)).values()
        )
        assert [2 * (best - end) for end in ends] == pytest.approx([9, 9], rel=1e-5)


def test_ranges_hold_the_truth_in_short_tests():
    design = Design.checked("neyer", low=0.6, high=1.4, sigma_guess=0.1)
    results = [
        simcore.next_stress(stress=x, failures=failed, **SETTINGS)
        for x, failed in zip(*simulate_tests(design, 14, "probit", 1.1, 0.15, stream(1), 200), strict=True)
    ]
    for name, truth in (("median", 1.1), ("sigma", 0.15)):
        ranges = [found for result in results if (found := getattr(result, name))]
        assert len(ranges) > 150
        assert np.mean([(own.low or -np.inf) <= truth <= (own.high or np.inf) for own in ranges]) > 0.95


def test_nothing_is_estimated_without_an_overlap(answer):
    found = answer(f"{shots(NEYER_STRESSES[:10], FAILED[:10])} {NEYER}")
    assert (found["phase"], found["verdict"], found["median"], found["sigma"]) == (
        "overlap",
        "no-overlap",
        None,
        None,
    )


@pytest.mark.parametrize(
    "text",
    [
        None,
        "",
        "stress,result\n",
        "Height (cm);Fired",
        "stress,result\n1,no-test\n",
        "shot,stress,result\n1,,\n2,,\n",
    ],
)
def test_a_test_starts_from_nothing(answer, text):
    if text is not None:
        Path("log.csv").write_text(text)
    found = answer(f"next {'' if text is None else 'log.csv'} {NEYER}")
    assert (found["stress"], found["phase"], found["tests"]) == (1, "start", 0)


@pytest.mark.parametrize(
    "empty", [{}, {"stress": [], "failures": []}, {"stress": [1.0], "failures": ["no-test"]}]
)
def test_python_starts_from_nothing(empty):
    assert simcore.next_stress(**empty, **SETTINGS).stress == 1


def test_no_tests_and_rows_numbered_ahead_are_set_aside(answer):
    asked = log("1,1.0 V,pass", "2,1.2 V,no-test", "3,,", header="Shot,Voltage,Result")
    assert answer(f"{asked} {NEYER}")["stress"] == 1.2


@pytest.mark.parametrize("row", ["2,1.2,", "2,,fail"])
def test_half_a_shot_is_refused(refusal, row):
    assert "row 3" in refusal(f"{log('1,1.0,pass', row, header='shot,stress,result')} {NEYER}")


def test_it_goes_on_from_the_stress_applied(command):
    said = command(*f"{log('10,pass', '12.5,fail')} --design bruceton --step 1".split()).stdout
    assert "Test the next unit at 11.5." in said
    assert "was at 12.5, not the advised 11." in said


def test_a_staircase_in_logarithms_keeps_to_its_levels(command):
    typed, failed = [], flags("0011001100")
    for done in range(failed.size):
        line = (
            f"{shots(typed, failed[:done])} --design bruceton --low 3 --high 30 --step 0.13 --transform log10"
        )
        typed.append(re.search(r"at (\S+)\.\n", command(*line.split()).stdout)[1])
    assert sorted(map(float, set(typed))) == pytest.approx(90**0.5 * 10 ** (0.13 * np.arange(3)), rel=1e-4)


@pytest.mark.parametrize("design", ["neyer", "langlie", "bruceton", "bayes"])
@pytest.mark.parametrize("done", [3, 8, 10, 20])
def test_falling_and_logarithmic_tests_are_the_same_test_on_another_scale(design, done):
    keys = {"design": design, "sigma_guess": 0.1, "probability": 0.01, "failures": FAILED[:done]}
    x = np.array(NEYER_STRESSES[:done])
    plain = simcore.next_stress(stress=x, low=0.6, high=1.4, **keys).stress
    keys |= {"transform": "log10", "direction": "falling", "low": 10**-1.4, "high": 10**-0.6}
    assert simcore.next_stress(stress=10**-x, **keys).stress == pytest.approx(10**-plain, rel=1e-7)


def test_misses_fall(answer):
    assert answer(f"{log('1,miss', header='size (mm),result')} {NEYER}")["stress"] == 1.2


def test_resolution_is_in_stress_under_a_logarithm(answer):
    line = "--design bruceton --step 0.3 --transform log --resolution 0.25"
    assert answer(f"{log('10,pass')} {line}")["stress"] == 13.5
    assert answer(f"{log('0.25,fail')} {line}")["stress"] == 0.25


def test_one_of_several_groups_must_be_chosen(answer, refusal):
    asked = log("A,1,pass", "B,1,fail", header="lot,stress,result")
    assert "choose one with --group" in refusal(f"{asked} {NEYER}")
    assert answer(f"{asked} {NEYER} --group b")["stress"] == 0.8
    assert "only in 'A', 'B'" in refusal(f"{asked} {NEYER} --group C")


def test_counts_serve_only_where_order_does_not_matter(answer, refusal):
    asked = log("1,3,0", "2,3,1", "3,3,2", header="stress,tests,failures")
    expected = oracle.neyer(np.repeat([1, 2, 3], 3), flags("000100110"), 0.6, 1.4, 0.1)
    assert answer(f"{asked} {NEYER}")["stress"] == pytest.approx(expected, rel=1e-6)
    assert "order of the shots" in refusal(f"{asked} --design langlie --low 0 --high 4")
    assert "order of the shots" in refusal(f"{log('1,3,0', '2,3,3', header='stress,tests,failures')} {NEYER}")


@pytest.mark.parametrize(
    ("stresses", "outcomes", "options", "words"),
    [
        ([1, 2, 3], "110", NEYER, "(--direction)"),
        ([1, 1.2, 1.4, 1.8, 2.6, 4.2, 7.4], "0" * 7, NEYER, "All 7 shots survived"),
        (NEYER_STRESSES[::-1], NEYER_OUTCOMES[::-1], NEYER, "order of the test"),
        ([1, 2] * 15, "01" * 15, "--design bruceton --step 1", "--step may be too large"),
        (
            [5, 6, 7, 8, 5.5, 7.5],
            "001101",
            "--design bayes --low -4 --high 4 --sigma-guess 1 --probability 0.1",
            "may lie outside",
        ),
        ([], "", "--design neyer --low 20 --high 60 --sigma-guess 2 --transform log", "a factor of 7.39"),
        ([1, 1.2], "00", f"{NEYER} --max-stress 1.3", "held at --max-stress"),
        ([1, 0.8, 0.6, 0.2], "1111", NEYER, "below zero"),
        ([], "", "--design neyer --low 20 --high 60 --sigma-guess 4 --transform log", "a factor of 54.6"),
        (
            [8, 12, 14, 15, 15.5, 15.75, 15.875],
            "0" * 7,
            "--design langlie --low 0 --high 16",
            "may lie outside",
        ),
        (
            NEYER_STRESSES,
            NEYER_OUTCOMES,
            "--design bayes --low 1 --high 9 --sigma-guess 0.1 --probability 0.1",
            "0.02 to 0.5",
        ),
    ],
)
def test_warnings(answer, stresses, outcomes, options, words):
    assert words in " ".join(answer(f"{shots(stresses, flags(outcomes))} {options}")["warnings"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--low 1 --high 2", "name a design"),
        ("--design nayer", "did you mean 'neyer'"),
        ("--design neyer --low 1 --high 2", "needs --sigma-guess"),
        ("--design bayes --low 1 --high 2 --sigma-guess 1", "needs --probability"),
        ("--design bruceton --low 1 --high 2", "needs --step"),
        ("--design langlie --low 2 --high 1", "--low must be below --high"),
        ("--design langlie --low 0 --high 1 --transform log", "must be above 0 to have a logarithm"),
        ("--design langlie --low 0 --high 1 --resolution 2", "no stress between"),
        ("--design langlie --low 0 --high 9 --resolution 2 --min-stress 3 --max-stress 5", "fewer than two"),
        ("--design neyer --low 1 --high 2 --sigma-guess 0", "--sigma-guess must be above 0"),
        ("--design neyer --low 1 --high inf --sigma-guess 1", "--high must be a finite number"),
        ("--design bayes --low 0 --high 9 --sigma-guess 1e-4 --probability 0.1", "within 1,000 times"),
        (f"{NEYER} --link cauchy", "unknown link"),
        (f"typo.csv {NEYER}", "typo.csv does not exist"),
    ],
)
def test_refusals(refusal, line, words):
    assert words in refusal(f"next {line}")


@pytest.mark.parametrize(
    ("shots", "words"),
    [
        ({"stress": [1]}, "go together"),
        ({"stress": [1, 2], "failures": [1]}, "one for each row"),
        ({"stress": [[1, 2], [3]], "failures": [1, 0]}, "flat list"),
        ({"stress": [1, 2], "failures": [0, 1], "tests": 6000}, "at most 10,000"),
    ],
)
def test_python_refusals(shots, words):
    with pytest.raises(simcore.InputError, match=words):
        simcore.next_stress(**shots, **SETTINGS)


def test_a_word_for_failure_that_has_not_come_up_yet(answer, refusal):
    assert "--pass-value" in refusal(f"{log('1,O')} {NEYER} --failure-value X")
    assert answer(f"next log.csv {NEYER} --failure-value X --pass-value O")["stress"] == 1.2


def test_the_command_that_it_suggests_describes_the_test(command):
    said = command(*f"{shots(NEYER_STRESSES, FAILED)} {NEYER} --resolution 0.01 --failure-value fail".split())
    assert " ".join(shlex.split(said.stdout.splitlines()[-1])) == (
        "simcore fit log.csv --claims 0.001,0.999 --design neyer --transform none --low 0.6 --high 1.4 "
        "--sigma-guess 0.1 --resolution 0.01 --failure-value fail"
    )


@pytest.mark.parametrize("done", [0, 20])
def test_a_result_shows_itself(done):
    stress = pd.Series(NEYER_STRESSES[:done], name="height", dtype=float)
    result = simcore.next_stress(stress=stress, failures=FAILED[:done], resolution=0.01, **SETTINGS)
    frame = result.to_frame()
    assert list(frame) == ["shot", "phase", "advised", "stress", "failed"]
    assert frame["advised"].tolist() == [*NEYER_STRESSES, 6.6][: done + 1]
    assert "Test the next unit at" in repr(result)
    assert result.plot().axes[0].get_ylabel() == "height"
