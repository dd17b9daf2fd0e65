"""`simcore assess`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from simcore.errors import InputError
from studies.cli import options
from studies.cli.data_options import log_options
from studies.cli.terminal import show_summary, warn
from studies.data_files.tables.options import DataOptions

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def _check_plot(plot: Path, has_prior: bool) -> None:
    if plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {plot}: the name must end in {', '.join(_PLOT_FORMATS)}")
    if plot.is_dir() or not plot.parent.is_dir():
        raise InputError(
            f"--plot {plot}: {'it is a folder' if plot.is_dir() else 'its folder does not exist'}"
        )
    if not has_prior:
        raise InputError("--plot draws prior and posterior, and an interval has neither; add a --prior")


@click.command("assess")
@options.number_option("--tests", "N", "Tests that passed or failed.")
@options.number_option("--failures", "M", "Failures among them.")
@click.option(
    "--data", metavar="FILE", type=Path, help="A log of pass, fail and no-test results, for the counts."
)
@options.requirement_options
@options.number_option(
    "--reject-level", "L", "Reject only below this level, and between the two decide nothing."
)
@click.option(
    "--interval",
    metavar="I",
    multiple=True,
    help="clopper-pearson, wald, wilson, agresti-coull, jeffreys or mid-p. Repeatable.",
)
@click.option("--prior", metavar="P", multiple=True, help=f"{options.PRIOR_HELP} Repeatable.")
@click.option("--plot", metavar="FILE", type=Path, help="Draw prior and posterior, as .png, .svg or .pdf.")
@options.json_option
@log_options
def command(
    *,
    data: Path | None,
    data_options: DataOptions,
    interval: tuple[str, ...],
    prior: tuple[str, ...],
    plot: Path | None,
    as_json: bool,
    **numbers: Any,
) -> None:
    """Judge a test result against a requirement.

    With no --interval or --prior, one classical, one Bayesian and one robust answer are given side by side:
    clopper-pearson, uniform and vacuous.

    Example: simcore assess --tests 100 --failures 1 --reliability 0.95
    """
    from simcore.estimation.assessment import assess
    from simcore.rules.arguments import Mistakes, methods
    from studies.questions.assess import summary

    mistakes, counts = Mistakes(), {key: numbers[key] for key in ("tests", "failures")}
    priors = {text: mistakes.check(options.parse_prior, "--prior", text) for text in prior}
    mistakes.add_if(
        data is None and None in counts.values(), "give both --tests and --failures, or --data FILE"
    )
    reading = mistakes.check(options.read_counts, data, data_options, counts)
    if plot:
        mistakes.check(_check_plot, plot, bool(prior) or not interval)
    log, notes = reading or (None, [])
    if log:
        numbers.update(tests=log.tests, failures=log.failures)
    elif None in counts.values():
        numbers.update(tests=0, failures=0)  # already a mistake; the other flags are still checked
    sound = {text: parsed for text, parsed in priors.items() if parsed}
    assessment = mistakes.check(
        options.naming_flags()(assess), **options.given(numbers), interval=interval, prior=sound
    )
    mistakes.raise_any()

    if plot:
        from studies.questions.posterior_figure import save_posteriors

        save_posteriors(assessment, methods(interval, priors)[1], plot)
    if as_json:
        warn(assessment.warnings)
        reading_notes = {"no_tests": log.no_tests, "notes": notes} if log else {}
        options.show_json({**asdict(assessment), **reading_notes})
        return
    show_summary(summary(assessment, numbers["reject_level"], notes))
    if plot:
        click.echo(f"Plot: {plot}")
