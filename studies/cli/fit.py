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


def _value(text: str) -> int | float | str:
    for kind in (int, float):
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
    remarks = {"notes": list(study.notes), "warnings": [*study.warnings, *warnings]}
    places = {"results": str(folder), "report": page}
    show_json({**conventions, "sided": "two-sided", **tables, **remarks, **places})


@click.command("fit")
@click.argument("data", metavar="DATA")
@click.option("--link", metavar="probit|logit", help="The curve's shape.  [default: probit]")
@click.option(
    "--transform", metavar="log|log10|none", help="The scale of stress.  [default: log, which is natural]"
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
    """Fit failure probability against stress, from DATA: a CSV or xlsx file with a row per shot or per level."""
    reading = kind_module("read", "response").read({"kind": "response", **given(keys)}, Path(), data_options)
    study = Study(Path(keys["data"]).stem, reading.resolved, reading.work, reading.warnings, reading.notes)
    inform(study.notes)
    warn(study.warnings)
    show = _show_as_json if as_json else run_and_show
    show(study, out or default_folder(study), RunOptions(overwrite=overwrite), report=not no_report)
