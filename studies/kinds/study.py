"""From a study file, an Open-PSA model, an example's name or a dict to a checked study."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from simcore.batch.admission import Study
from simcore.batch.manifest import study_hash
from simcore.errors import InputError, unknown_name
from studies.kinds.registry import KINDS, kind_module
from studies.study_files.checking import Problems, Reading, Section, resolved_keys
from studies.study_files.document import as_plain, locate, parse
from studies.study_files.slips import layout_hints

_MODEL_ENDINGS = (".xml", ".opsa")


class _EveryKind(Section):
    title: str | None = None


def _read_kind(document: Mapping[str, Any], folder: Path) -> Reading:
    if "kind" not in document:
        raise InputError(
            f'kind is missing; start the study with kind = "decision", or one of {", ".join(KINDS[1:])}'
        )
    if document["kind"] not in KINDS:
        raise InputError(unknown_name("kind", document["kind"], KINDS))
    problems, own = Problems(), {key: value for key, value in document.items() if key != "title"}
    common = problems.section(_EveryKind, {"title": document.get("title")})
    with problems.at(""):
        reading: Reading = kind_module("read", document["kind"]).read(own, folder)
    problems.raise_any()
    assert common
    return replace(reading, resolved={**resolved_keys(common), **reading.resolved})


def read_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Paths in a file are relative to it, and those in a dict to the current folder."""
    notes: list[str] = []
    if isinstance(source, Mapping):
        reading = _read_kind(as_plain(source), Path())
        name = f"study-{study_hash(reading.resolved)[:8]}"
    else:
        path = locate(source)
        is_model = path.suffix.lower() in _MODEL_ENDINGS
        document = {"kind": "system", "model": path.name} if is_model else parse(path, notes)
        name = Path(source).stem
        try:
            reading = _read_kind(document, path.parent)
        except InputError as error:
            problems = dict.fromkeys([*error.problems, *layout_hints(document)])
            raise InputError(
                *(
                    problem if is_model and str(path) in problem else f"{source}: {problem}"
                    for problem in problems
                )
            ) from None
    return Study(
        name, reading.resolved, reading.work, list(dict.fromkeys(reading.warnings)), [*notes, *reading.notes]
    )


def default_folder(study: Study) -> Path:
    return Path("results") / study.name
