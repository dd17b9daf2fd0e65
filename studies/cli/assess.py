"""`simcore assess`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studies.cli.support import options
from studies.cli.support.answering import check_target, report_option, show_answer, write_report
from studies.cli.support.data_options import LOG_FLAGS, log_options
from studies.cli.support.help_sections import Section, SectionedCommand
from studies.data_files.tables.options import DataOptions

_PLOT_FORMATS = (".png", ".svg", ".pdf")
_SECTIONS = (
    Section("What can I claim?", "--tests --failures --level", ["--tests 10 --failures 1 --level 0.9"]),
    Section(
        "Is a requirement met?",
        "--reliability --theta-crit --reject-level",
        ["--tests 100 --failures 1 --reliability 0.95"],
    ),
    Section(
        "What if I count what I knew before, or need another method?",
        "--prior --interval --plot",
        [
            '--tests 8 --failures 0 --reliability 0.95 --prior "weight=0.8,alpha=2,beta=98;weight=0.2,alpha=1,beta=1"'
        ],
    ),
    Section(
        "Is this one lot good enough?",
        "--lot-size",
        ["--tests 258 --failures 0 --reliability 0.99 --lot-size 1000"],
    ),
    Section(
        "What does a test of several lives show?",
        "--lifetimes --weibull-shape",
        ["--tests 6 --failures 0 --reliability 0.9 --level 0.9 --lifetimes 2 --weibull-shape 2"],
    ),
    Section(
        "What MTBF does a test time show?",
        "--test-time --mtbf --ended-on-failure",
        ["--test-time 5000 --failures 4 --level 0.6 --mtbf 900"],
    ),
    Section(
        "May I stop a test that follows a plan?", "--plan", ["--plan second-chance --tests 50 --failures 1"]
    ),
    Section(
        "What does a log show, and each group in it?",
        f"--data --by {LOG_FLAGS}",
        ["--data log.csv --reliability 0.9 --by lot"],
    ),
)


def _counts(log: Any) -> dict[str, Any]:
    """A log, as the arguments of `assess`."""
    from simcore.estimation.counts import Labels

    if not log.groups:
        return {"tests": log.tests, "failures": log.failures}
    tests, failures = zip(*log.groups.values(), strict=True)
    return {"tests": tests, "failures": failures, "by": Labels(log.by, log.groups)}


def _by_plan(asked: dict[str, Any], log: Any) -> Any:
    """Not through `assess`, since a mistake in the plan's file names the file's keys, and no flags."""
    from simcore.estimation.by_plan import assess_by_plan
    from simcore.estimation.stopping_plan import in_setting
    from simcore.rules.arguments import outcome
    from studies.questions.assess.plan_file import read_plan

    rows = log.rows if log else [outcome(asked["tests"], asked["failures"])]
    setting = (asked.get(key) for key in ("lot_size", "lifetimes", "weibull_shape"))
    plan = options.naming_flags()(in_setting)(read_plan(asked["plan"]), *setting)
    return assess_by_plan(plan, rows, asked.get("level"), log.warnings if log else ())


def _of_counts(
    asked: dict[str, Any], data: Path | None, data_options: DataOptions, mistakes: Any
) -> tuple[Any, Any, list[str]]:
    """The assessment of pass/fail tests, their log if there is one, and how that was read."""
    from simcore.estimation.assessment.api import assess

    typed = {key: asked.get(key) for key in ("tests", "failures")}
    is_lacking = None in typed.values()
    mistakes.add_if(data is None and is_lacking, "give both --tests and --failures, or --data FILE")
    log, notes = mistakes.check(options.read_counts, data, data_options, typed, asked.pop("by", None)) or (
        None,
        [],
    )
    if "plan" in asked:
        mistakes.raise_any()
        return _by_plan(asked, log), log, notes
    if log:
        asked |= _counts(log)
    elif is_lacking:
        asked |= {"tests": 0, "failures": 0}  # already a mistake; the other flags are still checked
    judged = mistakes.check(options.naming_flags()(assess), **asked)
    mistakes.raise_any()
    return replace(judged, warnings=(*log.warnings, *judged.warnings)) if log else judged, log, notes


@click.command("assess", cls=SectionedCommand, sections=_SECTIONS)
@options.number_option("--tests", "N", "Tests that passed or failed.")
@options.number_option("--test-time", "T", "In place of --tests: the time on test of all units together.")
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
@options.number_option("--lot-size", "N", "The tests were drawn at random from a lot of this many units.")
@options.number_option("--lifetimes", "L", "Each unit was tested for L lives. The answer is for one life.")
@options.number_option(
    "--weibull-shape", "S", "The Weibull shape to assume: above 1 for wear, and 1 for none."
)
@options.number_option("--mtbf", "M", "The requirement: the lowest acceptable mean time between failures.")
@click.option(
    "--ended-on-failure",
    is_flag=True,
    help="The test was planned to end at its last failure, not at a set time.",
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
def command(*, data_options: DataOptions, report: Path | None, as_json: bool, **flags: Any) -> None:
    """Say what a test result supports, and whether it meets a requirement.

    With no --interval or --prior, one classical, one Bayesian and one robust answer are given side by side:
    clopper-pearson, uniform and vacuous.
    """
    from simcore.estimation.assessment.api import MTBF, assess, question_of
    from simcore.rules.arguments import Mistakes
    from studies.questions.assess import answers

    asked, mistakes = {key: value for key, value in options.given(flags).items() if value != ()}, Mistakes()
    question = options.naming_flags()(question_of)(asked)
    data, plot = asked.pop("data", None), asked.pop("plot", None)
    mistakes.check(check_target, "--report", report)
    mistakes.check(check_target, "--plot", plot, _PLOT_FORMATS)
    mistakes.add_if(
        bool(plot and "interval" in asked and "prior" not in asked),
        "--plot draws prior and posterior, and an interval has neither; add a --prior",
    )
    mistakes.add_if(
        bool(plot and "by" in asked), "--plot draws one result; to draw the groups of --by, use --report"
    )
    if "prior" in asked:
        priors = {text: mistakes.check(options.parse_prior, "--prior", text) for text in asked["prior"]}
        asked["prior"] = {text: parsed for text, parsed in priors.items() if parsed}
    if question is MTBF:
        log, notes = mistakes.check(options.read_counts, None, data_options, {}) or (None, [])
        judged = mistakes.check(options.naming_flags()(assess), **asked)
        mistakes.raise_any()
    else:
        judged, log, notes = _of_counts(asked, data, data_options, mistakes)

    answer = answers.summary(judged, notes)
    if plot:
        from studies.questions.assess.posterior_figure import save_posteriors

        save_posteriors(judged, plot)
    if report:
        write_report(report, answers.title(judged), answer, lambda: answers.picture(judged))
    reading = {"no_tests": log.no_tests, "notes": notes} if log else {}
    show_answer(answer, answers.json_content(judged) | reading if as_json else None, plot=plot, report=report)
