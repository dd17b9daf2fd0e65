"""From a study file, an example's name or a dict to a checked study."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simcore.batch.admission import Study
from simcore.batch.manifest import study_hash
from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_AXIS_POINTS
from studies.examples import bundled
from studies.inputs.checking import Reading
from studies.inputs.text import decode, read_bytes
from studies.kinds import KINDS, kind_module

MAX_STUDY_BYTES = 20_000_000


def _locate(source: str | os.PathLike[str]) -> Path:
    path, examples = Path(source), bundled()
    # A folder of the example's name, such as its results, does not hide the example.
    if str(source) in examples and not path.is_file():
        return examples[str(source)]
    if not path.exists():
        is_a_name = not path.suffix and len(path.parts) == 1
        hint = f", and it is an {unknown_name('example', str(source), examples)}" if is_a_name else ""
        raise InputError(f"there is no study file {path}{hint}")
    return path


def _parse(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MAX_STUDY_BYTES), path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = '; use straight quotes ("), not curly ones' if "\u201c" in text else ""
        if "\xa0" in text:
            hint += "; replace its no-break spaces, which come with copied text, by plain ones"
        if "\\" in text and ("escape" in str(error).lower() or "hex" in str(error)):
            hint = "; write a path with / or between single quotes"
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None


def _plain(value: Any) -> Any:
    """What TOML would have given for NumPy's numbers and arrays, tuples, ranges and paths."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if (
        isinstance(value, range | np.ndarray)
        and (len(value) if isinstance(value, range) else value.size) > MAX_AXIS_POINTS
    ):
        raise InputError(f"an axis has more than the limit of {MAX_AXIS_POINTS:,} points")
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _read_kind(document: Mapping[str, Any], folder: Path) -> Reading:
    if "kind" not in document:
        raise InputError(
            f'kind is missing; start the study with kind = "decision", or one of {", ".join(KINDS[1:])}'
        )
    if document["kind"] not in KINDS:
        raise InputError(unknown_name("kind", document["kind"], KINDS))
    reading: Reading = kind_module("inputs", document["kind"]).read(document, folder)
    return reading


def read_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Paths in a file are relative to it, and those in a dict to the current folder."""
    if isinstance(source, Mapping):
        reading = _read_kind(_plain(source), Path())
        name = f"study-{study_hash(reading.resolved)[:8]}"
    else:
        path = _locate(source)
        document, name = _parse(path), path.stem
        try:
            reading = _read_kind(document, path.parent)
        except InputError as error:
            raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None
    return Study(name, reading.resolved, reading.work, list(dict.fromkeys(reading.warnings)))


def default_folder(study: Study) -> Path:
    return Path("results") / study.name
