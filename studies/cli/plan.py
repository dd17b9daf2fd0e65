"""`simcore plan`."""

from typing import Any

import click

from studies.cli import options
from studies.cli.terminal import show_summary, warn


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
@options.json_option
def command(*, as_json: bool, **flags: Any) -> None:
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
    mistakes.raise_any()

    if as_json:
        warn(found.warnings)
        options.show_json(json_content(found))
        return
    is_design_set = "design_prior" in priors and not priors["design_prior"].is_precise
    show_summary(summary(found, asked, is_design_set=is_design_set))
