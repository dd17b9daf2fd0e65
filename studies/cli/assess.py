"""`simcore assess`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studies.cli.support import options
from studies.cli.support.answering import check_target, report_option, show_answer, write_report
from studies.cli.support.data_options import log_options
from studies.data_files.tables.options import DataOptions

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def _reading(log: Any, notes: list[str]) -> dict[str, Any]:
    return {"no_tests": log.no_tests, "notes": notes} if log else {}


def _answer_by_plan(
    plan: str, numbers: dict[str, Any], log: Any, notes: list[str], report: Path | None, as_json: bool
) -> None:
    from simcore.estimation.by_plan import assess_by_plan
    from simcore.rules.arguments import outcome
    from studies.questions.assess.by_plan import json_content, summary
    from studies.questions.assess.plan_file import read_plan

    rows = log.rows if log else [outcome(numbers["tests"], numbers["failures"])]
    judged = assess_by_plan(read_plan(plan), rows, numbers["level"], log.warnings if log else ())
    answer = summary(judged, notes)
    if report:
        from studies.questions.assess.by_plan_figure import picture

        write_report(report, "Assessment of a test by its plan", answer, lambda: picture(judged))
    show_answer(answer, json_content(judged) | _reading(log, notes) if as_json else None, report=report)


@click.command("assess")
@options.number_option("--tests", "N", "Tests that passed or failed.")
@options.number_option("--failures", "M", "Failures among them.")
@click.option(
    "--data", metavar="FILE", type=Path, help="A log of pass, fail and no-test results, for the counts."
)
@click.option(
    "--by", metavar="COLUMN", help="Also judge each group of the log's column, or each row with 'row'."
)
@click.option(
    "--plan",
    metavar="FILE",
    help="Judge by the plan that the tests followed: a sequential study with one policy. It gives the requirement "
    "and the default level, and a log must be in test order.",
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
@report_option
@options.json_option
@log_options
def command(
    *,
    data: Path | None,
    by: str | None,
    plan: str | None,
    data_options: DataOptions,
    interval: tuple[str, ...],
    prior: tuple[str, ...],
    plot: Path | None,
    report: Path | None,
    as_json: bool,
    **numbers: Any,
) -> None:
    """Judge a test result against a requirement.

    With no --interval or --prior, one classical, one Bayesian and one robust answer are given side by side:
    clopper-pearson, uniform and vacuous.

    Example: simcore assess --tests 100 --failures 1 --reliability 0.95
    """
    from simcore.estimation.assessment import assess, beside_plan
    from simcore.rules.arguments import Mistakes
    from studies.questions.assess.summary import json_content, summary

    mistakes, counts = Mistakes(), {key: numbers[key] for key in ("tests", "failures")}
    priors = {text: mistakes.check(options.parse_prior, "--prior", text) for text in prior}
    mistakes.add_if(
        data is None and None in counts.values(), "give both --tests and --failures, or --data FILE"
    )
    log, notes = mistakes.check(options.read_counts, data, data_options, counts, by) or (None, [])
    mistakes.check(check_target, "--report", report)
    if plan is not None:
        unused = {key: numbers[key] for key in ("theta_crit", "reliability", "reject_level")}
        unused |= {"interval": interval or None, "prior": prior or None, "by": by, "plot": plot}
        mistakes.found += beside_plan({f"--{key.replace('_', '-')}": value for key, value in unused.items()})
        mistakes.raise_any()
        _answer_by_plan(plan, numbers, log, notes, report, as_json)
        return
    mistakes.check(check_target, "--plot", plot, _PLOT_FORMATS)
    mistakes.add_if(
        bool(plot and interval and not prior),
        "--plot draws prior and posterior, and an interval has neither; add a --prior",
    )
    mistakes.add_if(bool(plot and by), "--plot draws one result; to draw the groups of --by, use --report")
    if log and log.groups:
        tests, failures = zip(*log.groups.values(), strict=True)
        numbers.update(tests=tests, failures=failures, by=list(log.groups))
    elif log:
        numbers.update(tests=log.tests, failures=log.failures)
    elif None in counts.values():
        numbers.update(tests=0, failures=0)  # already a mistake; the other flags are still checked
    sound = {text: parsed for text, parsed in priors.items() if parsed}
    assessment = mistakes.check(
        options.naming_flags()(assess), **options.given(numbers), interval=interval, prior=sound
    )
    mistakes.raise_any()

    if log:
        assessment = replace(assessment, warnings=(*log.warnings, *assessment.warnings))
    answer = summary(assessment, notes)
    if plot:
        from studies.questions.assess.posterior_figure import save_posteriors

        save_posteriors(assessment, plot)
    if report:
        from studies.questions.assess.figure import picture

        write_report(report, "Assessment of a test result", answer, lambda: picture(assessment))
    show_answer(
        answer, json_content(assessment) | _reading(log, notes) if as_json else None, plot=plot, report=report
    )
