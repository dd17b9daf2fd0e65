"""`simcore prior`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studies.cli.support import options
from studies.cli.support.answering import show_answer
from studies.cli.support.data_options import log_options
from studies.data_files.tables.options import DataOptions


@click.command("prior")
@options.number_option("--failures", "M", "Failures in the earlier tests.")
@options.number_option("--successes", "S", "Successes in the earlier tests.")
@options.number_option("--tests", "N", "In place of --successes: all earlier tests, no-tests included.")
@options.number_option("--no-tests", "K", "Earlier tests that were scored as no-tests.")
@click.option("--data", metavar="FILE", type=Path, help="A log of the earlier tests, for the counts.")
@options.number_option("--low", "A", "The lowest failure probability that you believe possible.")
@options.number_option("--likely", "B", "The most likely one. With earlier tests, the mode moves to it.")
@options.number_option("--high", "C", "The highest one.")
@click.option("--on-reliability", is_flag=True, help="--low, --likely and --high are reliabilities.")
@options.number_option("--planned-tests", "N", "How many tests are to come.")
@click.option(
    "--expect-difference", is_flag=True, help="They may differ from the earlier ones; --likely implies it."
)
@click.option("--spread", metavar="right|too-narrow|too-wide", help="Your view of the prior's 99% limits.")
@options.number_option("--weight", "W", "Your own weight, above 0 and at most 1.")
@options.number_option(
    "--weight-low", "W", "With --weight-high: also give the set of priors that spans them."
)
@options.number_option("--weight-high", "W", "The other end of that range.")
@click.option(
    "--base", metavar="P", help="A prior to add, such as uniform; needed if no earlier test failed."
)
@click.option("--round-shapes", is_flag=True, help="Round the weighted shapes to whole tests.")
@options.number_option(
    "--distrust",
    "P",
    "The chance that the earlier tests do not apply, for the robust mixture.  [default: 0.2]",
)
@options.requirement_options
@options.number_option("--new-tests", "N", "Tests in a new result.  [default: --planned-tests]")
@options.number_option("--new-failures", "M", "Its failures, to see how the weight moves the conclusion.")
@options.json_option
@log_options
def command(*, data: Path | None, data_options: DataOptions, as_json: bool, **flags: Any) -> None:
    """Build a prior for the failure probability, from earlier tests or from low, likely and high estimates.

    \b
    Examples:
      simcore prior --successes 25 --failures 15 --likely 0.25 --planned-tests 20
      simcore prior --tests 100 --failures 2 --distrust 0.2 --reliability 0.95
      simcore prior --low 0.8 --likely 0.85 --high 0.97 --on-reliability
    """
    from simcore.estimation.priors.api import build_prior
    from studies.questions.prior.summary import json_content, summary

    counts = {key: flags[key] for key in ("tests", "successes", "failures", "no_tests")}
    log, notes = options.read_counts(data, data_options, counts)
    asked = options.given(flags)
    if log:
        asked.update(successes=log.tests - log.failures, failures=log.failures, no_tests=log.no_tests)
    if "base" in asked:
        asked["base"] = options.parse_prior("--base", asked["base"])
    with options.naming_flags():
        built = build_prior(**asked)

    if log:
        built = replace(built, warnings=(*log.warnings, *built.warnings))
    reading = {"notes": notes} if log else {}
    show_answer(summary(built, notes), json_content(built) | reading if as_json else None)
