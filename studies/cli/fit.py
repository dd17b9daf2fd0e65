"""`simcore fit`."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from simcore.batch.admission import Study
from simcore.batch.runner import RunOptions, run_study
from simcore.errors import InputError
from studies.cli.run import run_and_show
from studies.cli.support.data_options import stress_options
from studies.cli.support.help_sections import Section, SectionedCommand
from studies.cli.support.options import Command, given, json_option, number_option, show_json
from studies.cli.support.progress import showing_progress
from studies.cli.support.terminal import inform, warn
from studies.data_files.tables.options import DataOptions
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from studies.kinds.reporting import refresh_report
from studies.kinds.study import default_folder
from studies.results.export import json_value

_AXIS = "a list such as 1,2,5, or from=1,to=5,step=0.5, or from=1,to=100,count=20,scale=log."
_CONVENTIONS = ("link", "transform", "direction", "level")
_HINTS = {"--step": "A staircase's step comes from its data, so leave it out."}
_SECTIONS = [
    Section("Which stress is safe?", "--claims --confidence --seed", ["shots.csv --claims 0.001,0.999"]),
    Section(
        "How were the stresses chosen?",
        "--design --low --high --sigma-guess --probability --resolution --min-stress --max-stress",
        [
            "shots.csv --claims 0.001 --design bruceton --transform none",
            "shots.csv --claims 0.001 --design neyer --low 20 --high 60 --sigma-guess 4 --transform none",
        ],
    ),
    Section("The curve", "--link --transform --direction"),
    Section("The tables of limits", "--level --stresses --probabilities --mu-range --sigma-range --coverage"),
    Section(
        "Reading the data",
        "--stress-column --group-column --failures-column --tests-column --passes-column --failure-value "
        "--pass-value --sheet --decimal --encoding --skip-rows",
    ),
]


def _percentage(text: str) -> float:
    if not text.endswith("%"):
        raise ValueError(text)
    return float(f"{text[:-1]}e-2")


def _value(text: str) -> int | float | str:
    for kind in (int, float, _percentage):
        with suppress(ValueError):
            return kind(text)
    return text.strip("\"'")


def _parsed(_: click.Context, option: click.Parameter, texts: Sequence[str]) -> object:
    """What a study file would have: a list from 1,2,3 and a table from a=1,b=2. Repeats add to it."""
    if not texts:
        return None
    joined = re.sub(r"\s*=\s*", "=", ",".join(text.strip("[]{} ") for text in texts))
    items = [item.partition("=") for item in re.split(r"[,;\s]+", joined) if item]
    if items and not any(is_pair for _, is_pair, _ in items):
        return [_value(item) for item, _, _ in items]
    table = {key: _value(value) for key, is_pair, value in items if is_pair}
    if len(table) < len(items):
        raise InputError(
            f"{option.opts[0]} {joined}: give either numbers or key=value pairs, with each key once"
        )
    return table


def _listed_option(flag: str, metavar: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, metavar=metavar, multiple=True, callback=_parsed, help=text)


def _show_as_json(study: Study, folder: Path, options: RunOptions, *, report: bool) -> None:
    with showing_progress(study.name) as progress:
        outcome = run_study(study, folder, options, progress)
    results = ResultFolder(folder)
    warnings = results.summary.warnings
    warn(warnings)
    page = str(refresh_report(results, outcome)) if report else None
    tables = {name: json_value(results.records(name)) for name in results.tables}
    conventions = {key: study.resolved[key] for key in _CONVENTIONS}
    conventions["design"] = study.resolved.get("design", "fixed")
    remarks = {"notes": list(study.notes), "warnings": [*study.warnings, *warnings]}
    places = {"results": str(folder), "report": page}
    show_json({**conventions, "sided": "two-sided", **tables, **remarks, **places})


@click.command("fit", cls=SectionedCommand, sections=_SECTIONS, hints=_HINTS)
@click.argument("data", metavar="DATA")
@_listed_option(
    "--claims",
    "AXIS",
    "Claim the stress at these failure probabilities: 0.001,0.999 for no-fire and all-fire.",
)
@number_option("--confidence", "C", "The claims' one-sided confidence.  [default: 0.95]")
@click.option(
    "--design",
    metavar="NAME",
    help="How the stresses were chosen: fixed, bruceton, langlie, neyer or bayes.  [default: fixed]",
)
@number_option("--low", "A", "The design's low stress, as given to `simcore next`.")
@number_option("--high", "B", "The design's high stress.")
@number_option("--sigma-guess", "S", "The design's guess at sigma, on the transformed scale.")
@number_option("--probability", "P", "The failure probability at which the bayes design aimed.")
@number_option("--resolution", "R", "The step to which the design rounded its stresses.")
@number_option("--min-stress", "A", "The least stress that the design could advise.")
@number_option("--max-stress", "B", "The greatest stress that the design could advise.")
@click.option("--seed", metavar="N", type=int, help="For the claims' simulation.  [default: 0]")
@click.option(
    "--link", metavar="NAME", help="The curve's shape: probit, logit, cloglog or loglog.  [default: probit]"
)
@click.option(
    "--transform",
    metavar="log|log10|none",
    help="The scale of stress, which an adaptive design needs.  [default: log, which is natural]",
)
@click.option(
    "--direction",
    metavar="rising|falling",
    help="How failure goes with stress.  [default: rising; misses fall]",
)
@number_option("--level", "L", "The two-sided confidence, or posterior probability.  [default: 0.95]")
@_listed_option("--stresses", "AXIS", f"Where to report the failure probability: {_AXIS}")
@_listed_option("--probabilities", "AXIS", "Where to report the stress.  [default: 1e-6 to 1 - 1e-6]")
@_listed_option("--mu-range", "LOW,HIGH", "The prior's range of mu, on the transformed scale.")
@_listed_option("--sigma-range", "LOW,HIGH", "The prior's range of sigma, on the transformed scale.")
@_listed_option(
    "--coverage", "KEYS", "Simulate the limits' coverage, as in mu=0,sigma=0.4,replicates=2000,seed=1."
)
@stress_options
@click.option("--out", metavar="DIR", type=Path, help="The result folder.  [default: results/<file's stem>]")
@click.option("--overwrite", is_flag=True, help="Replace another study's results in the folder.")
@click.option("--no-report", is_flag=True, help="Write the tables only.")
@json_option
def command(
    *,
    data_options: DataOptions,
    out: Path | None,
    overwrite: bool,
    no_report: bool,
    as_json: bool,
    **keys: Any,
) -> None:
    """Fit failure probability against stress, from DATA: a CSV or xlsx file with a row per shot or per level.

    For a safe stress, add --claims. If each stress depended on the outcomes before it, add --design too.
    """
    reading = kind_module("read", "response").read({"kind": "response", **given(keys)}, Path(), data_options)
    study = Study(Path(keys["data"]).stem, reading.resolved, reading.work, reading.warnings, reading.notes)
    inform(study.notes)
    warn(study.warnings)
    show = _show_as_json if as_json else run_and_show
    show(study, out or default_folder(study), RunOptions(overwrite=overwrite), report=not no_report)
