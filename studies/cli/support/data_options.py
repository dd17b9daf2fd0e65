"""The data options as flags. A decorated command gets them as one argument, `data_options`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from studies.data_files.tables.options import DataOptions

Command = Callable[..., Any]

_FLAGS = {
    "stress_column": ("NAME", "The data's column of stresses, by its header or its number."),
    "group_column": ("NAME", "The data's column of groups; none reads all rows as one group."),
    "failures_column": ("NAME", "The data's column of outcomes, or of counts of failures."),
    "tests_column": ("NAME", "The data's column of counts of tests; none reads each row as one test."),
    "passes_column": ("NAME", "The data's column of counts of passes."),
    "failure_value": ("VALUE", "The outcome that is a failure, such as no-go or 0. Commas part several."),
    "pass_value": ("VALUE", "The outcome that is a pass, where the word does not say so."),
    "sheet": ("NAME", "The workbook's sheet, by its name or its number."),
    "decimal": ("point|comma", "The data's decimal mark."),
    "encoding": ("NAME", "A text file's encoding, such as cp1251 or gbk, if it is not Unicode."),
    "skip_rows": ("ROWS", "Rows of the data file to leave out, such as 5,9-12."),
}
_LOG_KEYS = [key for key in _FLAGS if key not in ("stress_column", "group_column")]
LOG_FLAGS = " ".join("--" + key.replace("_", "-") for key in _LOG_KEYS)


def _with_flags(command: Command, keys: list[str]) -> Command:
    @wraps(command)
    def gathered(*arguments: Any, **given: Any) -> Any:
        options = DataOptions(as_flags=True, **{key: given.pop(key) for key in keys})
        return command(*arguments, data_options=options, **given)

    decorated: Command = gathered
    for key in reversed(keys):
        metavar, text = _FLAGS[key]
        decorated = click.option("--" + key.replace("_", "-"), metavar=metavar, help=text)(decorated)
    return decorated


def log_options(command: Command) -> Command:
    return _with_flags(command, _LOG_KEYS)


def stress_options(command: Command) -> Command:
    return _with_flags(command, list(_FLAGS))
