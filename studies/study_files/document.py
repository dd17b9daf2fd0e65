"""Finding a study file or a bundled example, and reading it, or a dict, as plain TOML values."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_AXIS_POINTS
from studies.data_files.text import at_home, decode, is_legacy, read_bytes
from studies.examples import bundled
from studies.study_files.checking import brief
from studies.study_files.slips import syntax_hint

MAX_STUDY_BYTES = 20_000_000


def locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a study is a file's path, an example's name or a dict, not {brief(source)}")
    path, examples = at_home(source), bundled()
    # A folder of the example's name, such as its results, does not hide the example.
    if str(source) in examples and not path.is_file():
        return examples[str(source)]
    if not path.exists():
        is_a_name = not path.suffix and len(path.parts) == 1
        hint = f", and it is an {unknown_name('example', str(source), examples)}" if is_a_name else ""
        if Path(f"{path}.toml").is_file():
            hint = f"; did you mean {path}.toml?"
        raise InputError(f"there is no study file {path}{hint}")
    return path


def parse(path: Path, notes: list[str] | None = None) -> dict[str, Any]:
    """Adds to `notes` if the file's encoding had to be guessed."""
    content = read_bytes(path, MAX_STUDY_BYTES)
    text = decode(content, path)
    if notes is not None and is_legacy(content):
        notes.append(
            f"{path.name} is not UTF-8, and was read as Windows-1252. If its labels look wrong, save it as UTF-8."
        )
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}{syntax_hint(path, text, str(error))}") from None


def as_plain(value: Any) -> Any:
    """What TOML would have given for NumPy's numbers and arrays, pandas' columns, tuples, ranges and paths."""
    if hasattr(value, "__array__"):
        value = np.asarray(value)
    if isinstance(value, Mapping):
        return {str(key): as_plain(item) for key, item in value.items()}
    if (
        isinstance(value, range | np.ndarray)
        and (len(value) if isinstance(value, range) else value.size) > MAX_AXIS_POINTS
    ):
        raise InputError(f"an axis has more than the limit of {MAX_AXIS_POINTS:,} points")
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [as_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
