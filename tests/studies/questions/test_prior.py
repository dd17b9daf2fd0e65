import re
import shlex
import tomllib

import pytest
from scipy import stats

import simcore
from studies.cli.support.options import parse_prior
from studies.kinds.study import read_study

MISSILE = "prior --successes 25 --failures 15 --no-tests 30 --likely 0.75 --on-reliability --planned-tests 20"
EARLIER = {"successes": 30, "failures": 10}
HUNDRED = "prior --tests 100 --failures"


def test_the_worked_example_of_atzinger_and_brooks(answer):
    built = answer(f"{MISSILE} --round-shapes --reliability 0.85 --new-failures 4")
    assert (built["alpha"], built["beta"], built["weight"]) == (5, 15, 20 / 34)
    assert "take away 6 of the failures: Beta(9, 25)" in " ".join(built["steps"])
    lighter = next(row for row in built["sensitivity"] if row["weight"] == 0.4)
    assert (lighter["alpha"], lighter["beta"]) == (4, 10)
    assert (round(built["p_meets"], 3), round(lighter["p_meets"], 3)) == (0.120, 0.111)
    assert built["limits"] == pytest.approx(stats.beta.interval(0.99, 5, 15), rel=1e-10)
    assert answer(MISSILE.replace("--successes 25", "--tests 70"))["alpha"] == pytest.approx(9 * 20 / 34)


def test_three_estimates(answer):
    """ReliaSoft's example, whose shapes are for reliability."""
    built = answer("prior --low 0.8 --likely 0.85 --high 0.97 --on-reliability")
    assert (round(built["beta"], 4), round(built["alpha"], 5), built["weight"]) == (127.0794, 20.40153, 1)
    assert answer("prior --low 0.03 --likely 0.15 --high 0.2") == built


def test_a_worse_mode_turns_successes_into_failures():
    built = simcore.build_prior(**EARLIER, likely=0.4, planned_tests=100)
    assert (built.alpha, built.beta) == (16, 24)


@pytest.mark.parametrize("spread", ["right", "too-wide", "too-narrow"])
@pytest.mark.parametrize(
    ("differs", "planned", "cap"), [(False, 40, 1), (False, 10, 1), (True, 40, 1), (True, 10, 0.25)]
)
def test_every_state_of_knowledge(differs, planned, cap, spread):
    built = simcore.build_prior(**EARLIER, expect_difference=differs, planned_tests=planned, spread=spread)
    assert tuple(vars(built.state).values()) == (differs, planned < 40, spread)
    assert built.weight == cap * (0.8 if spread == "too-narrow" else 1)
    assert (built.alpha, built.beta) == (10 * built.weight, 30 * built.weight)


def test_a_believed_range_sets_the_weight():
    built = simcore.build_prior(**EARLIER, low=0.08, high=0.6)
    low, high = stats.beta.interval(0.99, built.alpha, built.beta)
    assert built.state.spread == "too-narrow" and low < 0.08 and high == pytest.approx(0.6, rel=1e-9)
    assert simcore.build_prior(**EARLIER, low=0.15, high=0.4).weight == 1


def test_a_weight_above_the_cap_is_used_with_a_warning(answer):
    built = answer(f"{MISSILE} --weight 1")
    assert built["alpha"] == 9 and "outweighs" in built["warnings"][0]


@pytest.mark.parametrize("base", [None, "uniform"])
def test_the_set_holds_the_prior_at_every_weight_in_its_range(base):
    box = simcore.build_prior(**EARLIER, base=base, weight_low=0.2, weight_high=0.9).prior_set
    priors = [simcore.build_prior(**EARLIER, base=base, weight=w).prior for w in (0.2, 0.5, 0.9)]
    means, strengths = [p.mean_low for p in priors], [p.strength_low for p in priors]
    assert list(vars(box).values()) == pytest.approx([min(means), max(means), min(strengths), max(strengths)])


def test_what_is_printed_can_be_pasted(command, answer):
    text = command(*f"{MISSILE} --weight-low 0.25 --weight-high 0.5 --theta-crit 0.5".split()).stdout
    text = text.partition("robust mixture")[0]
    flags, entries = re.findall(r"--prior (\S+)", text), re.findall(r"\w+ = \{.*\}", text)
    priors = [simcore.Prior(**keys) for keys in tomllib.loads("\n".join(entries)).values()]
    assert [prior.strength_high for prior in priors] == pytest.approx([20, 17])
    for flag, prior in zip(flags, priors, strict=True):
        (found,) = answer(f"assess --tests 0 --failures 0 --theta-crit 0.5 --prior {flag}")["results"]
        assert found["estimate_low"] == prior.mean_low == pytest.approx(9 / 34, rel=1e-9)


def test_the_robust_mixture_comes_with_its_cost(answer):
    built = answer("prior --tests 100 --failures 2 --reliability 0.95")
    assert built["robust_prior"] == "weight=0.8,alpha=2,beta=98;weight=0.2,alpha=1,beta=1"
    costs = [[row[key] for row in built["robust_tests"]] for key in ("history", "robust", "uniform")]
    assert costs == [[0, 25, 54, 82], [8, 33, 60, 87], [58, 92, 123, 152]]
    assert built["robust_tests"][0]["risk_at_limit"] == pytest.approx(0.95**8)


def test_the_robust_mixture_can_be_pasted(command):
    text = command(*f"{HUNDRED} 2 --distrust 0.3 --reliability 0.95".split()).stdout
    assert text.startswith("The robust mixture below allows a chance of 30%") and "safe way" in text
    expected = simcore.Mixture([(0.7, simcore.Prior(alpha=2, beta=98)), (0.3, "uniform")])
    _, typed = shlex.shlex(re.findall(r"--prior .*", text)[-1], posix=True, punctuation_chars=True)
    assert parse_prior("--prior", typed) == expected
    study = {
        "kind": "estimation",
        "n": 5,
        "theta": 0.1,
        "priors": tomllib.loads(re.search("robust = .*", text)[0]),
    }
    assert read_study(study).work.estimators.priors.families[0].gloomiest() == expected


def test_no_weight_or_hope_takes_failures_out_of_the_robust_mixture():
    built = simcore.build_prior(tests=100, failures=20, likely=0.02, planned_tests=20)
    assert built.robust_prior.components[0] == (0.8, simcore.Prior(alpha=20, beta=80))
    assert simcore.build_prior(low=0.01, likely=0.02, high=0.1).robust_prior is None


def test_distrusting_a_poor_history_is_not_called_safe(command):
    text = command(*f"{HUNDRED} 20 --reliability 0.9".split()).stdout
    assert "distrusting this history makes acceptance easier" in text and "safe way" not in text


def test_a_clean_record_needs_a_base(answer, refusal):
    assert "can never fail" in refusal("prior --tests 30 --failures 0")
    built = answer("prior --tests 30 --failures 0 --base jeffreys --weight 0.5")
    assert (built["alpha"], built["beta"]) == (0.5, 15.5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "all three estimates"),
        ("--tests 40 --failures 1 --distrust 20", "for 20% write 0.2"),
        ("--low 0.1 --likely 0.2 --high 0.4 --distrust 0.2", "earlier tests do not apply"),
        ("--tests 40 --failures 1 --base weight=1,prior=uniform", "set --distrust"),
        ("--tests 5 --failures 6", "more failures"),
        ("--tests 40 --failures 15 --no-tests 30", "include the no-tests"),
        ("--tests 40 --failures 15 --likely 0.2", "give --planned-tests"),
        ("--tests 40 --failures 15 --weight 1.5", "at most 1"),
        ("--tests 40 --failures 15 --weight-low 0.5", "go together"),
        ("--tests 40 --failures 15 --spread narrow", "'too-narrow'"),
        ("--tests 40 --failures 15 --new-failures 1 --theta-crit 0.2", "--new-tests or --planned-tests"),
        ("--tests 4000 --failures 1 --high 0.5", "no weight stretches"),
        ("--tests 2 --failures 1 --likely 0.2 --planned-tests 5", "too few"),
        ("--low 0.3 --likely 0.2 --high 0.4", "in that order"),
        ("--low 0.3 --likely 0.3 --high 0.3", "in that order"),
        ("--low 0.3 --likely 0.3 --high 0.3000000001", "so close"),
    ],
)
def test_mistakes(refusal, flags, message):
    assert message in refusal(f"prior {flags}")
