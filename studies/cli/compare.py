"""`simcore compare`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from simcore.errors import InputError
from studies.cli.support import options
from studies.cli.support.answering import check_target, report_option, show_answer, write_report
from studies.cli.support.data_options import LOG_FLAGS, log_options
from studies.cli.support.help_sections import Section, SectionedCommand
from studies.data_files.tables.options import DataOptions

_COUNTS = "--failures 10,3 --tests 100,100"
_SECTIONS = (
    Section("Did the fix work?", "--failures --tests --level", [_COUNTS]),
    Section(
        "By enough, or at least not much worse?",
        "--margin",
        [f"{_COUNTS} --margin 0.02", f"{_COUNTS} --margin -0.01"],
    ),
    Section(
        "How likely is it, given what was known before?",
        "--prior --second-prior",
        [f"{_COUNTS} --prior alpha=1,beta=19"],
    ),
    Section(
        "From a data file",
        f"--data --by --first --second {LOG_FLAGS}",
        ["--data log.csv --by Design --second new"],
    ),
)


def _counts(flag: str, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        first, second = (float(count) for count in text.split(","))
    except ValueError:
        raise InputError(
            f"{flag} {text}: give two counts, for the first group and the second, with a comma between them and "
            "no thousands separators"
        ) from None
    return [first, second]


@click.command("compare", cls=SectionedCommand, sections=_SECTIONS)
@click.option(
    "--failures", metavar="M1,M2", help="Failures in the first group (before) and in the second (after)."
)
@click.option("--tests", metavar="N1,N2", help="Tests in each.")
@options.number_option("--level", "L", "The one-sided confidence, or posterior probability.  [default: 0.95]")
@options.number_option(
    "--margin",
    "D",
    "By how much the second's failure probability must be lower; below 0, how much higher it may be.",
)
@click.option("--prior", metavar="P", multiple=True, help=f"{options.PRIOR_HELP} Repeatable.")
@click.option(
    "--second-prior", metavar="P", help="Another prior for the second group; --prior is then the first's."
)
@click.option("--data", metavar="FILE", type=Path, help="A log of results, or rows of counts.")
@click.option("--by", metavar="COLUMN", help="The column of groups, or 'row' for a file of two rows.")
@click.option("--first", metavar="LABEL", help="The group to take as the first.  [default: the file's first]")
@click.option("--second", metavar="LABEL", help="The group that should be the better.")
@report_option
@options.json_option
@log_options
def command(
    *,
    failures: str | None,
    tests: str | None,
    prior: tuple[str, ...],
    second_prior: str | None,
    data: Path | None,
    by: str | None,
    data_options: DataOptions,
    report: Path | None,
    as_json: bool,
    **others: Any,
) -> None:
    """Say whether the second of two groups is better than the first: whether it fails less often.

    The answer needs no prior. Beside it is the probability under each --prior; by default uniform and vacuous.
    """
    from simcore.estimation.comparison.api import compare
    from simcore.rules.arguments import Mistakes
    from studies.questions.compare.summary import json_content, summary

    mistakes, typed = Mistakes(), {"tests": tests, "failures": failures}
    counts: dict[str, Any] = {key: mistakes.check(_counts, f"--{key}", text) for key, text in typed.items()}
    priors = {text: mistakes.check(options.parse_prior, "--prior", text) for text in prior}
    if second_prior is not None:
        others["second_prior"] = {
            second_prior: mistakes.check(options.parse_prior, "--second-prior", second_prior)
        }
    mistakes.add_if(
        data is None and None in typed.values(),
        f"give two groups, as in {_COUNTS}, or --data FILE --by COLUMN",
    )
    mistakes.add_if(
        data is not None and by is None, "--data needs --by, the column that says which group each test is in"
    )
    log, notes = mistakes.check(options.read_counts, data, data_options, typed, by) or (None, [])
    mistakes.check(check_target, "--report", report)
    mistakes.raise_any()
    if log:
        tallies = log.groups.values()
        counts = {
            "tests": [n for n, _ in tallies],
            "failures": [m for _, m in tallies],
            "by": list(log.groups),
        }
    with options.naming_flags():
        found = compare(**counts, **options.given(others), prior=priors)
    if log:
        found = replace(found, no_tests=log.no_tests, warnings=(*log.warnings, *found.warnings))
    answer = summary(found, notes)
    if report:
        from studies.questions.compare.figure import picture

        write_report(report, "Comparison of two groups", answer, lambda: picture(found))
    content = json_content(found) | ({"notes": notes} if log else {})
    show_answer(answer, content if as_json else None, report=report)
