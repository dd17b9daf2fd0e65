"""`simcore plan`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studies.cli import options
from studies.cli.answering import check_target, report_option, show_answer, write_report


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
@report_option
@options.json_option
def command(*, report: Path | None, as_json: bool, **flags: Any) -> None:
    """Find the fewest tests that demonstrate a requirement, or that hold two risks.

    \b
    Examples:
      simcore plan --reliability 0.95 --level 0.9 --failures 1
      simcore plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1
    """
    from simcore.planning.api import plan
    from simcore.rules.arguments import Mistakes
    from studies.questions.plan import json_content, summary

    asked, mistakes = options.given(flags), Mistakes()
    priors = {
        key: mistakes.check(options.parse_prior, f"--{key.replace('_', '-')}", asked[key])
        for key in ("prior", "design_prior")
        if key in asked
    }
    found = mistakes.check(options.naming_flags()(plan), **(asked | priors))
    mistakes.check(check_target, "--report", report)
    mistakes.raise_any()

    if "prior" in asked:  # named as it was typed
        found = replace(found, _asked={**found._asked, "prior": asked["prior"]})
    answer = summary(found)
    if report:
        from studies.questions.plan_figure import picture

        write_report(report, "Test plan", answer, lambda: picture(found))
    show_answer(answer, json_content(found) if as_json else None, report=report)
