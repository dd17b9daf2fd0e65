"""`simcore next`."""

import re
import shlex
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from simcore.errors import InputError
from studies.cli.support import options
from studies.cli.support.answering import show_answer
from studies.cli.support.data_options import stress_options
from studies.cli.support.help_sections import Section, SectionedCommand
from studies.cli.support.terminal import inform
from studies.data_files.tables.options import DataOptions

if TYPE_CHECKING:
    from studies.data_files.stress_data import StressData

_SECTIONS = [
    Section(
        "Which design, and what do you expect?",
        "--design --low --high --sigma-guess --step --probability",
        [
            "--design neyer --low 20 --high 60 --sigma-guess 4",
            "--design bayes --low 20 --high 60 --sigma-guess 4 --probability 0.001",
            "--design langlie --low 20 --high 60",
            "--design bruceton --low 20 --high 60 --step 5",
        ],
    ),
    Section("What can the rig apply?", "--resolution --min-stress --max-stress"),
    Section("The curve", "--transform --direction --link"),
    Section(
        "Reading the log",
        "--group --stress-column --group-column --failures-column --tests-column --passes-column "
        "--failure-value --pass-value --sheet --decimal --encoding --skip-rows",
    ),
]


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _one_group(path: Path, log: "StressData", group: str | None) -> "StressData":
    labels = list(dict.fromkeys(log.group))
    listed = ", ".join(map(repr, labels[:10])) + ", ..." * (len(labels) > 10)
    if group is None:
        if len(labels) > 1:
            raise InputError(
                f"{path} has the groups {listed}, and a design follows one test; "
                "choose one with --group, or say --group-column none if they are all one test"
            )
        return log
    wanted = " ".join(group.split()).casefold()
    label = next((label for label in labels if label.casefold() == wanted), None)
    if label is None:
        raise InputError(
            f"{path} has no shots in the group {group!r}, only in {listed}; for a first shot, give no file"
        )
    own = log.group == label
    return replace(
        log, **{name: getattr(log, name)[own] for name in ("stress", "tests", "failures", "group", "row")}
    )


def _read_log(
    path: Path | None, data_options: DataOptions, group: str | None
) -> tuple["StressData | None", list[str]]:
    """The shots, if there are any yet, and notes on how they were read."""
    if path is None:
        return None, []
    from studies.data_files.stress_data import read_stress_data
    from studies.data_files.tables.table import NoDataError

    if not path.exists():
        raise InputError(f"{path} does not exist; check its name, or leave it out for the first shot")
    try:
        log = read_stress_data(path, data_options)
    except NoDataError:
        return None, [f"{path} holds no shots with a result yet."]
    except InputError as error:
        if data_options.pass_value is None and " is none of those" in str(error):
            raise InputError(
                *error.problems, "if no shot has failed yet, name the other outcome with --pass-value"
            ) from None
        raise
    return _one_group(path, log, group), list(log.notes)


def _fit_command(path: Path, data_options: DataOptions, claim_options: list[str]) -> str:
    words = ["simcore", "fit", str(path), *claim_options]
    for key, value in options.given(asdict(data_options)).items():
        words += [_flag(key), str(value)] * (key != "as_flags")
    return shlex.join(words)


@click.command("next", cls=SectionedCommand, sections=_SECTIONS)
@click.argument("data", metavar="[DATA]", type=Path, required=False)
@click.option(
    "--design",
    metavar="NAME",
    help="neyer to learn the whole curve, bayes to learn one point of it, langlie or bruceton.",
)
@options.number_option("--low", "A", "A stress that the median is surely above.")
@options.number_option("--high", "B", "A stress that the median is surely below.")
@options.number_option(
    "--sigma-guess", "S", "For neyer and bayes: a guess at sigma, on the transformed scale."
)
@options.number_option(
    "--step", "D", "For bruceton: the step, on the transformed scale.  [default: --sigma-guess]"
)
@options.number_option("--probability", "P", "For bayes: the failure probability whose stress you want.")
@options.number_option("--resolution", "R", "Round the advice to a multiple of this stress.")
@options.number_option("--min-stress", "A", "Never advise less.")
@options.number_option("--max-stress", "B", "Never advise more.")
@click.option(
    "--transform", metavar="none|log|log10", help="The scale on which the design works.  [default: none]"
)
@click.option(
    "--direction",
    metavar="rising|falling",
    help="How failure goes with stress.  [default: rising; misses fall]",
)
@click.option(
    "--link",
    metavar="NAME",
    help="For the estimates only: probit, logit, cloglog or loglog.  [default: probit]",
)
@click.option("--group", metavar="NAME", help="The group to go on with, in a log of several tests.")
@stress_options
@options.json_option
def command(
    *,
    data: Path | None,
    data_options: DataOptions,
    design: str | None,
    link: str | None,
    group: str | None,
    as_json: bool,
    **keys: Any,
) -> None:
    """Choose the stress for the next shot of a sensitivity test.

    DATA is a CSV or xlsx log with a row for each shot so far, in the order of the test. Leave it out for the first
    shot. Nothing is stored between calls, so give the same options each time.
    """
    from simcore.response.advice.api import advise, checked_design
    from studies.questions.next.summary import claim_options, summary

    if design is None:
        raise InputError(
            "name a design with --design: neyer, which suits most tests, bayes, langlie or bruceton"
        )
    log, notes = _read_log(data, data_options, group)
    if log and log.is_detection and keys["direction"] is None:
        keys["direction"] = "falling"
        notes.append(
            f"Misses are taken to grow rarer as {log.stress_name} rises. "
            "If they grow more common, say --direction rising."
        )
    inform(notes)
    with options.naming_flags():
        checked = checked_design(design, log.stress if log else [], **options.given(keys))
        if log:
            read = {key: getattr(log, key) for key in ("warnings", "stress_name", "stress_unit")}
            result = advise(
                checked, link or "probit", log.stress, log.failures, log.tests, rows=log.row, **read
            )
        else:
            result = advise(checked, link or "probit", [], [], None)
    warnings = [re.sub(r"`(\w+)`", lambda key: _flag(key[1]), warning) for warning in result.warnings]
    content = asdict(result) | {"warnings": warnings, "notes": notes}
    show_answer(replace(summary(result), warnings=warnings), content if as_json else None)
    if data and result.median and result._course.is_ordered and not as_json:
        click.echo("\nWhen the test is over, ask for limits that hold their confidence:")
        click.echo(f"  {_fit_command(data, data_options, claim_options(result._course))}")
