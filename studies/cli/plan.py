"""`simcore plan`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from studies.cli.support import options
from studies.cli.support.answering import check_target, report_option, show_answer, write_report
from studies.cli.support.help_sections import Section, SectionedCommand
from studies.cli.support.progress import showing_progress

_SECONDS_BEFORE_PROGRESS = 1.0
_AXES = {
    "looks": "50,100,150 or from=20,to=160,step=20",
    "theta": "0.01,0.05 or from=0,to=0.1,step=0.01",
    "true_mtbf": "500,2000 or from=500,to=4000,step=500",
}
_RISKS = "--theta-good 0.01 --theta-bad 0.05 --producer-risk 0.1 --consumer-risk 0.1"
_HINTS = {
    "--test-time": "plan --mtbf finds the test time. To judge a time that you have, use "
    "simcore assess --test-time T --failures M --mtbf MTBF."
}
_SECTIONS = [
    Section(
        "How many tests demonstrate a requirement?",
        "--theta-crit --reliability --level --failures --prior --interval --lot-size --design-prior",
        ["--reliability 0.95 --level 0.9 --failures 1", "--reliability 0.99 --lot-size 1000"],
    ),
    Section(
        "Which plan passes a good product and fails a bad one?",
        "--theta-good --theta-bad --producer-risk --consumer-risk",
        [_RISKS],
    ),
    Section(
        "What does a given plan protect, and how often does a product pass?",
        "--tests --theta",
        ["--tests 68 --failures 2", "--tests 15 --failures 1 --lot-size 100 --theta 0.02,0.05,0.1"],
    ),
    Section(
        "Can fewer units be tested for longer?",
        "--lifetimes --weibull-shape",
        [
            "--reliability 0.9 --level 0.9 --lifetimes 2 --weibull-shape 2",
            "--reliability 0.9 --tests 20 --weibull-shape 1.5",
        ],
    ),
    Section(
        "How long must a test run to show an MTBF?",
        "--mtbf --mtbf-good --true-mtbf",
        [
            "--mtbf 1000 --level 0.9 --failures 1",
            "--mtbf 1000 --mtbf-good 2000 --producer-risk 0.1 --consumer-risk 0.1",
        ],
    ),
    Section(
        "Which plan takes the fewest tests, if it may stop early?",
        "--stages --looks --sequential --max-tests --minimise",
        [f"{_RISKS} --stages 2"],
    ),
    Section(
        "Which plan costs least?",
        "--test-cost --false-accept-cost --false-reject-cost --field-cost --reject-cost",
        [
            "--reliability 0.95 --design-prior alpha=1,beta=19 --test-cost 100 "
            "--false-accept-cost 100000 --false-reject-cost 50000"
        ],
    ),
]


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, once a search has proved long."""
    started, bar = time.monotonic(), None
    with ExitStack() as stack:

        def note(done: int, total: int) -> None:
            nonlocal bar
            if not bar and sys.stderr.isatty() and time.monotonic() - started >= _SECONDS_BEFORE_PROGRESS:
                bar = stack.enter_context(showing_progress("Searching"))
            if bar:
                bar(100 * done // total, 100)

        yield note


def _axis(key: str, text: str) -> Any:
    from simcore.errors import InputError
    from simcore.limits import check_count, check_positive, check_probability
    from studies.study_files.axes import expand_axis

    checks: dict[str, Callable[[str, object], float]] = {
        "looks": check_count,
        "theta": partial(check_probability, ends=True),
        "true_mtbf": check_positive,
    }
    flag = f"--{key.replace('_', '-')}"
    parts = text.strip("[]{} ").replace(",", " ").replace("=", " = ").split()
    try:
        if "=" not in parts:
            return [options.parse_number(part) for part in parts]
        written = {
            name: value.strip("\"'") if name == "scale" else options.parse_number(value)
            for name, _, value in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        }
    except ValueError:
        raise InputError(f"{flag} {text}: write it like {_AXES[key]}") from None
    axis = expand_axis(flag, written, checks[key], whole=key == "looks")
    if axis.warnings:
        raise InputError(f"{axis.warnings[0]} Change the step, or list the values")
    return axis.values


@click.command("plan", cls=SectionedCommand, sections=_SECTIONS, hints=_HINTS)
@options.requirement_options
@options.number_option("--failures", "K", "The failures to allow.  [default: 0]")
@click.option("--prior", metavar="P", help=f"Demonstrate with a prior: {options.PRIOR_HELP}")
@click.option("--interval", metavar="I", help="Demonstrate with this bound.  [default: clopper-pearson]")
@options.number_option("--theta-good", "A", "The failure probability of a product that should pass.")
@options.number_option("--theta-bad", "B", "The failure probability of a product that should not.")
@options.number_option("--producer-risk", "X", "The greatest chance of rejecting the good product.")
@options.number_option("--consumer-risk", "Y", "The greatest chance of accepting the bad product.")
@options.number_option("--lot-size", "N", "Sample without replacement from a lot of this many units.")
@click.option(
    "--design-prior", metavar="P", help="What you believe of the product, for assurance and posterior risks."
)
@options.number_option(
    "--tests",
    "N",
    "The tests of a plan that allows --failures. Its producer's risk is 0.05 and its consumer's 0.1, unless you "
    "give others.",
)
@click.option(
    "--theta",
    metavar="AXIS",
    help=f"Give any plan's chance of passing at these failure probabilities: {_AXES['theta']}.",
)
@options.number_option("--lifetimes", "L", "Test each unit for L times the required life.")
@options.number_option(
    "--weibull-shape",
    "S",
    "The assumed Weibull shape: 1 is no wear, and more is faster wear. With --tests and a requirement, find the lives.",
)
@options.number_option("--mtbf", "M", "The mean time between failures to show, with --level and --failures.")
@options.number_option("--mtbf-good", "M", "The MTBF of a product that should pass, for the two risks.")
@click.option(
    "--true-mtbf", metavar="AXIS", help=f"Give the chance of passing at these MTBFs: {_AXES['true_mtbf']}."
)
@options.number_option("--stages", "K", "Stop early at up to K looks, placed where they do best.")
@click.option("--looks", metavar="AXIS", help=f"Stop early at these looks: {_AXES['looks']}.")
@click.option("--sequential", is_flag=True, help="Look after every test.")
@options.number_option("--max-tests", "N", "The most tests.  [default: 1.5 times the fixed plan's]")
@click.option(
    "--minimise",
    "--minimize",
    metavar="WHOSE",
    help="Whose expected tests to make least: good, bad, average or worst.  [default: average]",
)
@options.number_option(
    "--test-cost", "COST", "The cost of one test, to find the plan of least expected cost."
)
@options.number_option(
    "--false-accept-cost", "COST", "The cost of accepting a product that misses the requirement."
)
@options.number_option("--false-reject-cost", "COST", "The cost of rejecting a product that meets it.")
@options.number_option("--field-cost", "COST", "Or: accepting costs this times the failure probability,")
@options.number_option("--reject-cost", "COST", "and rejecting any product costs this.")
@click.option(
    "--save", metavar="FILE.toml", type=Path, help="Write the plan as a study, for run and assess --plan."
)
@report_option
@options.json_option
def command(*, save: Path | None, report: Path | None, as_json: bool, **flags: Any) -> None:
    """Size a test, or find what a given test protects.

    Ask one of the questions below. The later ones also use the requirement, or the two risks, of the first two.
    """
    from simcore.planning.api import find_plan
    from simcore.planning.result import Plan
    from simcore.rules.arguments import Mistakes
    from studies.questions.plan.saving import check_replaceable, save_plan, saving_warnings
    from studies.questions.plan.summary import json_content, summary

    asked, mistakes = options.given(flags), Mistakes()
    priors = {
        key: mistakes.check(options.parse_prior, f"--{key.replace('_', '-')}", asked[key])
        for key in ("prior", "design_prior")
        if key in asked
    }
    asked |= {key: mistakes.check(_axis, key, asked[key]) for key in _AXES if key in asked}
    mistakes.add_if(
        save is not None and "mtbf" in asked,
        "--save belongs to plans that count tests, and --mtbf to a test that runs for a time, which no study "
        "can hold; keep this plan with --report or --json",
    )
    mistakes.check(check_target, "--report", report)
    mistakes.check(check_target, "--save", save, (".toml",))
    mistakes.check(check_replaceable, save)
    if asked.keys() & {"stages", "looks", "test_cost"} or asked["sequential"]:
        mistakes.raise_any()  # before a search, which may be long
    with _progress() as progress:
        found = mistakes.check(options.naming_flags()(find_plan), asked | priors, progress)
    mistakes.raise_any()

    if "prior" in asked:  # named as it was typed
        found = replace(found, _asked={**found._asked, "prior": asked["prior"]})
    if save and isinstance(found, Plan):
        save_plan(found, save)
        found = replace(found, warnings=(*found.warnings, *saving_warnings(found)))
    answer = summary(found)
    if report:
        from studies.questions.plan.figure import picture

        write_report(report, "Test plan", answer, lambda: picture(found))
    show_answer(answer, json_content(found) if as_json else None, saved=save, report=report)
