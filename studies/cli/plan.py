"""`simcore plan`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studies.cli.support import options
from studies.cli.support.answering import check_target, report_option, show_answer, write_report
from studies.cli.support.progress import showing_progress

_SECONDS_BEFORE_PROGRESS = 1.0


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


def _looks(text: str) -> Any:
    from simcore.errors import InputError
    from simcore.limits import check_count
    from studies.study_files.axes import expand_axis

    parts = text.strip("[]{} ").replace(",", " ").replace("=", " = ").split()
    try:
        written = (
            {key: float(value) for key, _, value in zip(parts[::3], parts[1::3], parts[2::3], strict=True)}
            if "=" in parts
            else [float(part) for part in parts]
        )
    except ValueError:
        raise InputError(f"--looks {text}: write it like 50,100,150 or from=20,to=160,step=20") from None
    if isinstance(written, list):
        return written
    axis = expand_axis("--looks", written, check_count, whole=True)
    if axis.warnings:
        raise InputError(f"{axis.warnings[0]} Change the step, or list the looks")
    return axis.values


@click.command("plan")
@options.requirement_options
@options.number_option("--failures", "K", "Failures to allow in the demonstration.  [default: 0]")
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
@options.number_option("--stages", "K", "Stop early at up to K looks, placed where they do best.")
@click.option(
    "--looks", metavar="AXIS", help="Stop early at these looks: 50,100,150 or from=20,to=160,step=20."
)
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
    """Find the fewest tests that demonstrate a requirement, or that hold two risks.

    With --stages, --looks or --sequential the plan may stop early, and takes the fewest tests on average.
    With costs, it is the plan of least expected cost.

    \b
    Examples:
      simcore plan --reliability 0.95 --level 0.9 --failures 1
      simcore plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1
      simcore plan --reliability 0.95 --level 0.9 --failures 2 --theta-good 0.01 --stages 2
      simcore plan --reliability 0.95 --failures 2 --theta-good 0.01 --sequential --save plan.toml
      simcore plan --reliability 0.95 --design-prior alpha=1,beta=19 --test-cost 100 \\
          --false-accept-cost 100000 --false-reject-cost 50000
    """
    from simcore.planning.api import find_plan
    from simcore.rules.arguments import Mistakes
    from studies.questions.plan.saving import check_replaceable, save_plan, saving_warnings
    from studies.questions.plan.summary import json_content, summary

    asked, mistakes = options.given(flags), Mistakes()
    priors = {
        key: mistakes.check(options.parse_prior, f"--{key.replace('_', '-')}", asked[key])
        for key in ("prior", "design_prior")
        if key in asked
    }
    if "looks" in asked:
        asked["looks"] = mistakes.check(_looks, asked["looks"])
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
    if save:
        save_plan(found, save)
        found = replace(found, warnings=(*found.warnings, *saving_warnings(found)))
    answer = summary(found)
    if report:
        from studies.questions.plan.figure import picture

        write_report(report, "Test plan", answer, lambda: picture(found))
    show_answer(answer, json_content(found) if as_json else None, saved=save, report=report)
