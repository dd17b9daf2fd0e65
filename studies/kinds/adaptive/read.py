"""Reading a study of `kind = "adaptive"`."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from simcore.arrays import Floats
from simcore.errors import InputError
from simcore.limits import check_count, check_number, check_seed
from simcore.response.adaptive.trials import Levels
from simcore.response.adaptive.work import MAX_REPLICATES, MAX_SHOTS, AdaptiveWork
from simcore.response.claiming import MAX_CLAIMS, ClaimRequest
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.fit.links import LINKS
from simcore.response.model import DIRECTIONS, TRANSFORMS, Model, check_choice
from studies.study_files.axes import AS_WRITTEN, Axis, NumberAxis, ProbabilityAxis, axis_validator
from studies.study_files.checking import Probability, Problems, Reading, Section, resolved_keys

_CHOICES = {"link": tuple(LINKS), "transform": TRANSFORMS, "direction": DIRECTIONS}
_SETTINGS = ("low", "high", "sigma_guess", "step", "transform", "direction")
_RIG = ("resolution", "min_stress", "max_stress")
_DEFAULT_LEVELS = 5
# How far a true curve may lie from a design's scale, as a factor.
_FARTHEST = 1e6


def _choice(given: object, info: ValidationInfo) -> str:
    return check_choice(str(info.field_name), given, _CHOICES[str(info.field_name)])


def _design_names(given: object) -> list[str]:
    names = given if isinstance(given, list) else [given]
    if not names:
        raise InputError("designs is empty; give it at least one name")
    return list(dict.fromkeys(check_choice("design", name, (*DESIGNS, Levels.name)) for name in names))


def _positive(name: str, value: object) -> float:
    if (number := check_number(name, value)) <= 0:
        raise InputError(f"{name} must be above 0, not {number:.12g}")
    return number


_Choice = Annotated[str, PlainValidator(_choice)]
_Shots = Annotated[
    Axis, axis_validator(partial(check_count, least=2, most=MAX_SHOTS), whole=True), AS_WRITTEN
]
_Replicates = Annotated[int, PlainValidator(partial(check_count, "replicates", least=1, most=MAX_REPLICATES))]


class _Study(Section):
    kind: str
    designs: Annotated[list[str], PlainValidator(_design_names), PlainSerializer(list)]
    shots: _Shots
    mu: NumberAxis | None = None
    sigma: Annotated[Axis, axis_validator(_positive), AS_WRITTEN] | None = None
    probabilities: ProbabilityAxis
    low: float | None = None
    high: float | None = None
    sigma_guess: float | None = None
    step: float | None = None
    probability: Probability | None = None
    resolution: float | None = None
    min_stress: float | None = None
    max_stress: float | None = None
    stresses: NumberAxis | None = None
    link: _Choice = Model.link
    transform: _Choice = "none"
    direction: _Choice = Model.direction
    confidence: Probability = ClaimRequest.confidence
    replicates: _Replicates = 2000
    seed: Annotated[int, PlainValidator(check_seed)] | None = None


def _levels(study: _Study, model: Model) -> Levels:
    ends = [study.low, study.high]
    if study.stresses is None and (study.low is None or study.high is None or study.low >= study.high):
        raise InputError("the fixed design needs stresses, or a low and a higher high to spread them between")
    stresses = study.stresses.values if study.stresses else np.array(ends, np.float64)
    if model.is_log and stresses[0] <= 0:
        raise InputError(
            f"the fixed design's stresses must be above 0 to have a logarithm, not {stresses[0]:.12g}"
        )
    if not study.stresses:
        low, high = model.transformed(stresses)
        stresses = model.untransformed(np.linspace(low, high, _DEFAULT_LEVELS))
    if not 2 <= stresses.size <= study.shots.values[0]:
        raise InputError(
            f"the fixed design needs from 2 stresses to one for each of its {study.shots.values[0]:,} shots, "
            f"and has {stresses.size:,}; change stresses or shots"
        )
    return Levels(stresses)


def _design(name: str, study: _Study, model: Model) -> Design | Levels:
    if name == Levels.name:
        return _levels(study, model)
    # A staircase keeps to its own levels, as the analysis of a real one assumes.
    keys = {key: getattr(study, key) for key in (*_SETTINGS, *_RIG * (name != "bruceton"))}
    only, *others = study.probabilities.values.tolist()
    return Design.checked(name, probability=study.probability or (None if others else only), **keys)


def _scale(design: Design | Levels, model: Model) -> tuple[float, float]:
    """The transformed stress at the design's middle, and the sigma that it suits."""
    if isinstance(design, Design):
        return model.sign * design.centre, design.spread
    low, high = model.transformed(design.stresses[[0, -1]]).tolist()
    return (low + high) / 2, (high - low) / 4


def _far_median(model: Model, mu: Floats, low: float, high: float) -> Iterator[str]:
    """A study may try a poor range on purpose, so a mu just outside is doubted only if it looks like a stress."""
    least, most = model.transformed(np.array([low, high]))
    allowed = np.where((low <= mu) & (mu <= high), 0, (most - least) * (0.25 if model.is_log else 1))
    if not (far := mu[np.maximum(least - mu, mu - most) > allowed]).size:
        return
    with np.errstate(over="ignore"):
        median = model.untransformed(far)[0]
    yield (
        f"mu = {far[0]:.12g} centres the true curve on the stress {median:.4g}, well outside low to high "
        f"({low:.12g} to {high:.12g})."
        + f" mu and sigma are on the transformed scale, where that range is {least:.4g} to {most:.4g}."
        * model.is_log
    )


def _doubts(study: _Study, model: Model, mu: Floats) -> Iterator[str]:
    if study.mu is None or study.sigma is None:
        missing = " and ".join(key for key in ("mu", "sigma") if getattr(study, key) is None)
        yield f"The study takes your guess at {missing} to be right. Give a few values, to see what a wrong one costs."
    if study.stresses and Levels.name not in study.designs:
        yield "stresses has no effect, since only the fixed design uses it."
    if (rig := [key for key in _RIG if getattr(study, key) is not None]) and (
        free := [name for name in study.designs if name in ("bruceton", Levels.name)]
    ):
        yield f"The levels of {' and '.join(free)} take no account of {' or '.join(rig)}."
    if study.low is not None and study.high is not None and study.low > model.least_stress:
        yield from _far_median(model, mu, study.low, study.high)


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    problems = Problems()
    defaults = {"designs": ["bruceton", "langlie", "neyer"], "probabilities": [0.001, 0.999]}
    if isinstance(aim := document.get("probability"), float) and 0 < aim < 1:
        defaults["probabilities"] = [aim]
    study = problems.section(_Study, defaults | dict(document))
    problems.raise_any()
    assert study

    model, designs = Model(study.link, study.transform, study.direction), []
    for name in study.designs:
        with problems.at(""):
            designs.append(_design(name, study, model))
    if (count := study.probabilities.values.size) > MAX_CLAIMS:
        problems.add("", f"probabilities can have at most {MAX_CLAIMS} values, not {count:,}")
    with problems.at(""):
        request = ClaimRequest.checked(study.probabilities.values[:MAX_CLAIMS], study.confidence, None)
    guess = study.sigma_guess or study.step
    if study.sigma is None and not (guess and guess > 0):
        problems.add("", "sigma is missing; add the true curves' sigma, on the transformed scale")
    problems.found = [problem.replace("`", "") for problem in problems.found]
    problems.raise_any()
    assert request

    centres, spreads = np.array([_scale(design, model) for design in designs]).T
    sigma = study.sigma.values if study.sigma else np.array([guess], np.float64)
    mu = study.mu.values if study.mu else centres[:1]
    with np.errstate(over="ignore"):
        ratios = np.abs(mu[[0, -1], None] - centres) / spreads, sigma[-1] / spreads, spreads / sigma[0]
    if max(ratio.max() for ratio in ratios) > _FARTHEST:
        raise InputError(
            "mu or sigma is out of all proportion to the designs; both are on the transformed scale"
        )
    work = AdaptiveWork(designs, study.shots.values, mu, sigma, model, request, study.replicates, study.seed)
    filled = {
        key: values.tolist() for key, values in (("mu", mu), ("sigma", sigma)) if not getattr(study, key)
    }
    warnings = [*problems.warnings, *_doubts(study, model, mu)]
    return Reading(resolved_keys(study) | filled, work, warnings, problems.notes)
