"""Reading a study of `kind = "response"`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from simcore.errors import InputError
from simcore.response.claiming import ClaimRequest
from simcore.response.coverage.simulation import Coverage
from simcore.response.fit.links import LINKS
from simcore.response.model import (
    DIRECTIONS,
    TRANSFORMS,
    Model,
    Range,
    check_choice,
    check_level,
    check_range,
)
from simcore.response.procedure import Procedure, check_design
from simcore.response.samples import Sample, split
from simcore.response.shot_order import order_warnings
from simcore.response.work import ResponseWork
from studies.data_files.stress_data import read_stress_data
from studies.data_files.tables.options import DataOptions
from studies.data_files.text import beside
from studies.study_files.axes import NumberAxis, ProbabilityAxis
from studies.study_files.checking import Problems, Reading, Section, brief
from studies.study_files.data_keys import DataKeys

_CHOICES = {"link": tuple(LINKS), "transform": TRANSFORMS, "direction": DIRECTIONS}


def _choice(given: object, info: ValidationInfo) -> str:
    return check_choice(str(info.field_name), given, _CHOICES[str(info.field_name)])


def _range(given: object, info: ValidationInfo) -> Range | None:
    if isinstance(given, dict) and set(given) == {"from", "to"}:
        given = [given["from"], given["to"]]
    return check_range(str(info.field_name), given)


_Choice = Annotated[str, PlainValidator(_choice)]
_Range = Annotated[Range | None, PlainValidator(_range)]


class _Study(DataKeys):
    kind: str
    data: Any
    link: _Choice = Model.link
    transform: _Choice = Model.transform
    direction: _Choice = Model.direction
    level: Annotated[float, PlainValidator(check_level)] = Model.level
    stresses: NumberAxis | None = None
    probabilities: ProbabilityAxis | None = None
    mu_range: _Range = None
    sigma_range: _Range = None
    coverage: Annotated[Coverage | None, PlainValidator(Coverage.checked)] = None
    claims: ProbabilityAxis | None = None
    design: Annotated[str | None, PlainValidator(check_design)] = None
    # The engine checks these, in the same words as for Python.
    confidence: Any = None
    seed: Any = None
    low: Any = None
    high: Any = None
    sigma_guess: Any = None
    probability: Any = None
    resolution: Any = None
    min_stress: Any = None
    max_stress: Any = None


class _Inline(Section):
    stress: list[Any]
    failures: list[Any]
    tests: Any = None
    group: list[str | int] | str | None = None
    stress_name: str = "stress"
    stress_unit: str | None = None


def _shot_by_shot(sample: Sample) -> Sample:
    assert sample.log
    failures = sample.log.failed.astype(np.int64)
    return Sample(sample.label, sample.log.stress, np.ones_like(failures), failures)


@dataclass(frozen=True)
class _Data:
    samples: Sequence[Sample]
    stress_name: str
    stress_unit: str | None
    direction: str

    def inline(self, *, in_order: bool) -> dict[str, Any]:
        """Pooled by stress unless `in_order`, so that neither the file's name nor its layout is part of the study."""
        samples = list(map(_shot_by_shot, self.samples)) if in_order else self.samples
        columns = {
            name: [value for sample in samples for value in getattr(sample, name).tolist()]
            for name in ("stress", "tests", "failures")
        }
        labels = [sample.label for sample in samples for _ in sample.stress]
        unit = {"stress_unit": self.stress_unit} if self.stress_unit else {}
        return {
            "stress_name": self.stress_name,
            **unit,
            **columns,
            "group": labels if self.samples[1:] else labels[0],
        }


def _from_file(
    path: Path, options: DataOptions, model: Model | None, problems: Problems, *, has_direction: bool
) -> _Data | None:
    data = read_stress_data(path, options)
    problems.notes += data.notes
    problems.warnings += data.warnings
    if model and data.is_detection and not has_direction:
        model = replace(model, direction="falling")
        problems.notes.append(
            f"Misses are taken to grow rarer as {data.stress_name} rises. "
            f"If they grow more common, say {options.spelled('direction', 'rising')}."
        )
    with problems.at(str(path)):
        if model:
            samples, notes = split(model, data.stress, data.failures, data.tests, data.group, data.row)
            problems.warnings += notes
            return _Data(samples, data.stress_name, data.stress_unit, model.direction)
    return None


def _from_table(given: object, model: Model | None, problems: Problems) -> _Data | None:
    if not isinstance(given, dict):
        raise InputError(f"data must be a file's path in quotes, or a table of columns, not {brief(given)}")
    data = problems.section(_Inline, given, "data")
    with problems.at("data"):
        if data and model:
            samples, notes = split(model, data.stress, data.failures, data.tests, data.group)
            problems.warnings += notes
            return _Data(samples, data.stress_name, data.stress_unit, model.direction)
    return None


def _read_data(
    document: Mapping[str, Any], folder: Path, options: DataOptions | None, problems: Problems
) -> _Data | None:
    """Needs only the keys that bear on the data, so that its mistakes are listed with any others."""
    given = document["data"]
    keys = {key: document[key] for key in DataKeys.model_fields if key in document}
    scale = {key: document[key] for key in ("transform", "direction") if key in document}
    model = Model(**scale) if all(value in _CHOICES[key] for key, value in scale.items()) else None
    if not isinstance(given, str):
        if keys:
            problems.add("", f"the data is in the study itself, so leave out {', '.join(keys)}")
        return _from_table(given, model, problems)
    from_file = partial(_from_file, model=model, problems=problems, has_direction="direction" in scale)
    if options:
        return from_file(Path(given), options)
    section = problems.section(DataKeys, keys)
    return from_file(beside(folder, given), section.data_options()) if section else None


def _spelled(texts: Sequence[str], options: DataOptions | None) -> list[str]:
    """The engine names keys in backticks, and on the command line those are flags."""
    if options is None:
        return list(texts)
    return [re.sub(r"`(\w+)`", lambda key: options.spelled(key[1]), text) for text in texts]


def _claim_keys(study: _Study, procedure: Procedure, request: ClaimRequest | None) -> dict[str, Any]:
    """Only those in use, so that other studies keep their hashes."""
    keys = {"design": procedure.name, **procedure.settings} if procedure.is_adaptive else {}
    if request and study.claims:
        keys |= {"claims": study.claims.written, "confidence": request.confidence, "seed": request.seed}
    return keys


def read(document: Mapping[str, Any], folder: Path, options: DataOptions | None = None) -> Reading:
    """`options` are the command line's, which stand in for the keys on reading a data file."""
    problems = Problems()
    study, data = problems.section(_Study, document), None
    with problems.at(""):
        data = _read_data(document, folder, options, problems) if "data" in document else None
    problems.raise_any()
    assert study
    assert data

    model = Model(study.link, study.transform, data.direction, study.level, study.mu_range, study.sigma_range)
    stresses, probabilities, claims = (
        axis.values if axis else None for axis in (study.stresses, study.probabilities, study.claims)
    )
    with problems.at(""):
        procedure = Procedure.checked(document, data.samples, model, has_transform="transform" in document)
    with problems.at(""):
        request = ClaimRequest.checked(claims, study.confidence, study.seed)
    problems.found = _spelled(problems.found, options)
    problems.raise_any()
    doubts = order_warnings(data.samples, model, procedure, is_said=study.design is not None)
    if request:
        doubts += request.level_warnings(model.level, has_confidence=study.confidence is not None)
    problems.warnings += _spelled(doubts, options)

    coverage = study.coverage
    if coverage and coverage.seed is None:
        coverage = replace(coverage, seed=study.seed)
    work = ResponseWork(data.samples, model, stresses, probabilities, coverage, procedure, request)
    resolved = {
        "kind": study.kind,
        **{key: list(value) if isinstance(value, tuple) else value for key, value in vars(model).items()},
        "stresses": study.stresses and study.stresses.written,
        "probabilities": study.probabilities.written if study.probabilities else work.probabilities.tolist(),
        **_claim_keys(study, procedure, request),
        "data": data.inline(in_order=procedure.is_adaptive),
        "coverage": coverage and _set(vars(coverage)),
    }
    return Reading(_set(resolved), work, problems.warnings, problems.notes)


def _set(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
