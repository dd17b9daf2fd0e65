"""Each warning reaches the terminal, the JSON and Python, and no printed figure flatters its verdict."""

import re
import shlex
from pathlib import Path

import click
import pytest

import simcore
from simcore import Prior
from studies.cli.main import COMMANDS, cli
from studies.cli.support.options import parse_prior

FUNCTIONS = {"assess": simcore.assess, "plan": simcore.plan, "prior": simcore.build_prior}
SWAPPED = "alpha=127.08,beta=20.4"
TWO_RISKS = "--theta-good 0.05 --theta-bad 0.15 --producer-risk 0.05 --consumer-risk 0.1"
DISCOUNTED = (
    "--tests 5000 --failures 10 --expect-difference --planned-tests 5 --reliability 0.999 --new-failures 0"
)


def from_python(line):
    name, *words = shlex.split(line)
    options = cli.get_command(None, name).make_context(name, words).params
    given = {
        key: value
        for key, value in options.items()
        if value is not None and value is not False and value != ()
    }
    for key in {"prior", "design_prior", "base"} & set(given):
        texts = given[key]
        given[key] = parse_prior(key, texts if isinstance(texts, str) else texts[0])
    return FUNCTIONS[name](**given)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("plan --theta-crit 0.001 --level 0.9 --interval wilson", ["1,641", "0.194, not 0.1.", "2,302"]),
        (
            "assess --tests 1641 --failures 0 --theta-crit 0.001 --level 0.9 --interval wilson",
            ["0.194", "2,302"],
        ),
        (
            "assess --tests 900 --failures 0 --theta-crit 0.001 --level 0.9 --interval wilson",
            ["1,641", "2,302"],
        ),
        ("plan --reliability 0.95 --interval jeffreys", ["misses its level", "in 59 tests"]),
        ("plan --reliability 0.95 --interval mid-p", ["misses its level", "in 59 tests"]),
        ("plan --reliability 0.95 --interval wald", ["0.95, not 0.05", "Prefer"]),
        (f"plan --reliability 0.9 --level 0.8 --failures 1 --prior {SWAPPED}", ["alpha=20.4,beta=127.08"]),
        (f"plan --reliability 0.9 --design-prior {SWAPPED}", ["design prior", "prior on reliability"]),
        (f"plan {TWO_RISKS} --design-prior {SWAPPED}", ["design prior", "prior on reliability"]),
        (f"assess --tests 0 --failures 0 --reliability 0.9 --prior {SWAPPED}", ["prior on reliability"]),
        (f"prior --tests 900 --failures 1 --base {SWAPPED}", ["(the base)", "prior on reliability"]),
        ("prior --failures 95 --successes 5", ["prior on reliability"]),
        ("prior --low 0.8 --likely 0.85 --high 0.97", ["add --on-reliability"]),
        ("prior --low 0.01 --likely 0.02 --high 0.1 --on-reliability", ["leave out --on-reliability"]),
        ("prior --tests 50 --failures 2 --theta-crit 0.95", ["theta_crit is 0.05"]),
        ("plan --reliability 0.05", ["use reliability 0.95"]),
        ("prior --tests 50 --failures 2 --reliability 0.05", ["use reliability 0.95"]),
        ("assess --tests 5 --failures 1 --reliability 0.05", ["use reliability 0.95"]),
        (
            "prior --tests 100 --failures 20 --likely 0.02 --planned-tests 20 --reliability 0.9",
            ["easier than the record", "17 of the 20", "in 4 tests", "needs 176 tests", "alpha=20,beta=80"],
        ),
        ("prior --tests 100 --failures 20 --likely 0.02 --planned-tests 200", ["easier than the record"]),
        ("plan --theta-crit 0.95", ["theta_crit is 0.05"]),
        ("assess --tests 5 --failures 1 --theta-crit 0.95", ["theta_crit is 0.05"]),
        ("assess --tests 20 --failures 6 --theta-crit 0.05 --prior alpha=4,beta=96", ["conflicts"]),
        ("assess --tests 1 --failures 0 --theta-crit 0.05 --prior alpha=0,beta=5", ["no weight at all"]),
        (f"prior {DISCOUNTED}", ["easier", "0 failures in 5 tests", "0.0319"]),
        ("prior --tests 100 --failures 2 --high 0.5", ["easier", "in 30 tests", "374 tests"]),
        ("prior --tests 5000 --failures 10 --weight 0.001 --reliability 0.99", ["a greater weight"]),
        ("prior --tests 100 --failures 9 --weight-low 0.1 --weight-high 0.2", ["The set of priors makes"]),
    ],
)
def test_a_warning_reaches_everyone(command, answer, caplog, line, words):
    warnings = answer(line)["warnings"]
    assert all(word in " ".join(warnings) for word in words), warnings
    assert command(*line.split()).stderr.splitlines() == [f"warning: {text}" for text in warnings]
    assert caplog.messages == []
    assert list(from_python(line).warnings) == caplog.messages == warnings


@pytest.mark.parametrize(
    "line",
    [
        "assess --tests 100 --failures 1 --reliability 0.95",
        "assess --tests 80 --failures 0 --reliability 0.95 --interval agresti-coull",
        "plan --reliability 0.95 --prior jeffreys --design-prior vacuous",
        "plan --reliability 0.99 --lot-size 1000",
        "prior --tests 100 --failures 2",
        "prior --tests 1000 --failures 0 --base uniform --weight 0.1",
        "prior --tests 1000 --failures 10 --weight 0.5 --reliability 0.95",
        "prior --tests 100 --failures 2 --weight-low 0.1 --weight-high 1",
    ],
)
def test_a_sound_answer_has_no_warning(answer, line):
    content = answer(line)
    assert content["warnings"] == [] and content.get("safe_prior") is None


def test_a_discounted_history_keeps_its_numbers_and_gets_a_safe_prior(command, answer):
    built = answer(f"prior {DISCOUNTED}")
    assert [built["alpha"], built["beta"], built["p_meets"]] == pytest.approx([0.01, 4.99, 0.95988], rel=1e-4)
    safe = built["safe_prior"]
    assert safe == "mean=0.002,strength_low=5,strength_high=5000"
    assert re.search(r"--prior (\S+)", command("prior", *DISCOUNTED.split()).stdout)[1] == safe
    (found,) = answer(f"assess --tests 5 --failures 0 --reliability 0.999 --prior {safe}")["results"]
    assert round(found["p_meets_low"], 3) == 0.032


def test_a_pessimistic_opinion_does_not_shorten_the_safe_plan():
    built = simcore.build_prior(tests=100, failures=2, high=0.5)
    priors = built.prior, Prior(alpha=2, beta=98), built.safe_prior
    assert [simcore.plan(reliability=0.99, prior=prior).n for prior in priors] == [30, 374, 374]


def test_an_approximation_does_not_claim_the_level(command):
    shared = ["--theta-crit", "0.001", "--level", "0.9", "--interval", "wilson"]
    assert "which this plan misses" in command("plan", *shared).stdout
    assert "demonstrated" not in command("assess", "--tests", 1641, "--failures", 0, *shared).stdout
    assert "is demonstrated" in command("assess", "--tests", 2302, "--failures", 0, *shared).stdout


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("assess --tests 597 --failures 0 --reliability 0.995", "reject 0.005006 0.9949 0.9498"),
        ("assess --tests 59 --failures 0 --theta-crit 0.049508", "accept 0.049508 0.950492 0.9500"),
        ("assess --tests 1 --failures 0 --theta-crit 0.9 --level 0.9", "accept 0.9000 0.1000 0.9000"),
        ("assess --tests 596 --failures 0 --reliability 0.995 --prior uniform", "0.9949 0.9498"),
        ("assess --tests 1e6 --failures 0 --reliability 0.9 --prior vacuous", "1 >0.999999999999"),
        ("plan --reliability 0.95 --level 0.951505", "Consumer's risk: 0.048495 "),
        ("plan --reliability 0.95 --design-prior uniform", "passing is 0.01666."),
        ("prior --tests 100 --failures 2", "0.001050 to 0.07267; reliability 0.9273 to 0.9990"),
    ],
)
def test_figures_are_rounded_to_their_safe_side(command, line, printed):
    assert printed in " ".join(command(*line.split()).stdout.split())


def test_the_last_of_a_repeated_option_is_used(command, answer):
    line = "plan --reliability 0.95 --prior jeffreys --prior=uniform"
    found, warning = answer(line), "--prior is given twice; only the last (uniform) is used."
    assert (found["n"], found["warnings"]) == (58, [warning])
    assert command(*line.split()).stderr == f"warning: {warning}\n"
    Path("shots.csv").write_text("stress,failed\n1,0\n2,1\n3,0\n4,1\n", encoding="utf-8")
    assert (
        "--link is given twice"
        in answer("fit shots.csv --link logit --link probit --no-report")["warnings"][0]
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_that_is_not_repeatable_warns(command, name):
    for option in cli.get_command(None, name).params:
        if isinstance(option, click.Option):
            once = [option.opts[0]] + ["1"] * (not option.is_flag)
            is_warned = f"{option.opts[0]} is given twice" in command(name, *once, *once, "--help").stderr
            assert is_warned != option.multiple, option
