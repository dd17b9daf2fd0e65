"""Options that several commands share: numbers, the requirement, priors and counts from a file; and JSON output."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from simcore.errors import InputError, unknown_name
from studies.cli.support.repeats import noted_repeats
from studies.data_files.tables.options import DataOptions
from studies.presentation.wording import counted

Command = Callable[..., Any]

PRIOR_HELP = (
    "uniform, jeffreys, vacuous, or keys such as alpha=1,beta=19 or mean_low=0,mean_high=0.1,strength=20. "
    'A mixture goes in quotes: "weight=0.8,alpha=2,beta=98;weight=0.2,prior=uniform".'
)


def parse_number(text: str) -> float:
    """Counts may be written 1e6, and probabilities 95%."""
    return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)


class _Number(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip()
        try:
            return parse_number(text)
        except ValueError:
            mend = "; write a decimal point, and no thousands separators" if "," in text else ""
            self.fail(f"{text!r} is not a number{mend}", param, ctx)


def number_option(flag: str, metavar: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, metavar=metavar, type=_Number(), help=text)


def requirement_options(command: Command) -> Command:
    for option in (
        number_option("--level", "L", "The one-sided confidence, or posterior probability.  [default: 0.95]"),
        number_option("--reliability", "R", "The requirement as a reliability: --theta-crit 1-R."),
        number_option("--theta-crit", "C", "The requirement: the highest acceptable failure probability."),
    ):
        command = option(command)
    return command


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables.")


def _prior_keys(text: str, known: Sequence[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for pair in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text.strip("{} ")))):
        key, is_pair, value = pair.partition("=")
        key = key.lower().replace("-", "_")
        if not is_pair:
            like = "weight=0.2,prior=uniform" if "weight" in known else "mean=0.05,strength=20"
            raise InputError(f"{pair!r} is not key=value; write it like {like}")
        if key not in known:
            raise InputError(unknown_name("key", key, known))
        if key in keys:
            mend = ", or for a mixture give each component a weight, and put ; between them"
            raise InputError(f"{key} is given twice; keep one" + mend * (";" in text or "weight" in known))
        try:
            keys[key] = value.strip("\"'").lower() if key == "prior" else parse_number(value)
        except ValueError:
            raise InputError(f"{key} must be a number, not {value!r}") from None
    return keys


def _mixture(text: str) -> Any:
    from simcore.distributions.prior import PRIOR_KEYS, Mixture, Prior

    components = []
    # Some shells pass the quotes on.
    pieces = [piece for piece in text.strip("\"'").split(";") if piece.strip()]
    for number, piece in enumerate(pieces, 1):
        try:
            keys = _prior_keys(piece, ("weight", "prior", *PRIOR_KEYS))
            if "weight" not in keys:
                raise InputError("weight is missing; add it")
            weight = keys.pop("weight")
            if "prior" in keys and len(keys) > 1:
                raise InputError("give either prior, or keys such as alpha and beta, not both")
            components.append((weight, keys["prior"] if "prior" in keys else Prior(**keys)))
        except InputError as error:
            raise InputError(*(f"component {number}: {problem}" for problem in error.problems)) from None
    if len(components) == 1 and components[0][0] < 1:
        raise InputError(
            "this is one component of a mixture, whose weights must add up to 1; "
            "put the whole mixture in quotes, because a shell ends the command at ;"
        )
    return Mixture(components)


def parse_prior(flag: str, text: str) -> Any:
    """A `Prior`, from a built-in name or a list of key=value; or a `Mixture`, from such lists with weights."""
    from simcore.distributions.prior import BUILT_IN_PRIORS, PRIOR_KEYS, Prior

    try:
        if re.search(r"\bweight\s*=", text, re.IGNORECASE):
            return _mixture(text)
        if "=" in text:
            return Prior(**_prior_keys(text, PRIOR_KEYS))
        if text.strip().lower() not in BUILT_IN_PRIORS:
            raise InputError(
                f"{unknown_name('prior', text, BUILT_IN_PRIORS)} (or give keys, like alpha=1,beta=19)"
            )
        return BUILT_IN_PRIORS[text.strip().lower()]
    except InputError as error:
        raise InputError(*(f"{flag} {text}: {problem}" for problem in error.problems)) from None


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


@contextmanager
def naming_flags() -> Iterator[None]:
    """The engine's messages name Python's arguments. Here theta_crit is --theta-crit."""
    flags = {parameter.name: parameter.opts[0] for parameter in click.get_current_context().command.params}
    # A name that is also a plain word is an argument only in backticks, or where the message says to give it.
    argument = r"`\w+`|\w+_\w+|(?<=\bset )\w+|(?<=\bor )reliability"
    try:
        yield
    except InputError as error:
        renamed = (
            re.sub(argument, lambda word: flags.get(word[0].strip("`"), word[0]), text)
            for text in error.problems
        )
        raise InputError(*renamed) from None


def read_counts(
    data: Path | None, options: DataOptions, typed: Mapping[str, Any], by: str | None = None
) -> tuple[Any, list[str]]:
    """The log in `data`, if any, and sentences on how it was read. `typed` are the flags that it replaces."""
    if data is None:
        if by is not None:
            raise InputError("--by names a column of a data file; add --data FILE, or leave it out")
        if options != DataOptions(as_flags=True):
            raise InputError(
                "the options for reading a data file need --data FILE; add it, or leave them out"
            )
        return None, []
    if clashing := [f"--{key.replace('_', '-')}" for key in given(typed)]:
        raise InputError(f"--data gives the counts; leave out {' and '.join(clashing)}")
    from studies.data_files.test_log import read_test_log

    log = read_test_log(data, options, by)
    aside = f", and {counted(log.no_tests, 'no-test')} set aside" if log.no_tests else ""
    return log, [
        f"{data}: {counted(log.failures, 'failure')} in {counted(log.tests, 'test')}{aside}.",
        *log.notes,
    ]


def show_json(content: Mapping[str, Any]) -> None:
    warnings = [*noted_repeats(), *content.get("warnings", ())]
    click.echo(json.dumps({**content, "warnings": warnings}, indent=2, allow_nan=False))
