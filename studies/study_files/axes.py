"""Axes: a number, a list, `{ from, to, step }` or `{ from, to, count, scale }`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from simcore.arrays import Floats
from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_AXIS_POINTS, check_count, check_number, check_probability
from studies.study_files.checking import brief

# Checks one value, given the key's name; the values between two good ones must be good too.
Check = Callable[[str, object], float]

_RANGE_KEYS = ("from", "to", "step", "count", "scale")
# As other tools call them. By spelling alone, "stop" would be taken for "step".
_OTHER_NAMES = {
    "start": "from",
    "min": "from",
    "stop": "to",
    "end": "to",
    "max": "to",
    "by": "step",
    "num": "count",
}
_EXACT_INTEGERS = 2**53


@dataclass(frozen=True, eq=False)
class Axis:
    """`values` rise and do not repeat. `written` is the short form, for the manifest."""

    values: NDArray[Any]
    written: Any
    warnings: tuple[str, ...] = ()


def _typed_decimal(value: float) -> Fraction:
    return Fraction(repr(value))


def complement(share: float) -> float:
    """1 - share as a person works it out: 0.05 from 0.95, and not 0.050000000000000044."""
    return float(1 - _typed_decimal(float(share)))


def complements(axis: Floats) -> Floats:
    """The values of theta_crit, rising, that an axis of reliability stands for."""
    return np.unique([complement(share) for share in axis.tolist()])


def _check_size(key: str, points: int) -> None:
    if points > MAX_AXIS_POINTS:
        size = f"{points:,}" if points < 10**15 else f"about 1e{len(str(points)) - 1}"
        raise InputError(
            f"{key} has {size} points, and the limit on an axis is {MAX_AXIS_POINTS:,}; "
            "use a larger step or a smaller count"
        )


def _progression(start: Fraction, step: Fraction, points: int) -> Floats:
    """Each value is the float nearest to the exact one, so 0.03 is the 0.03 that a person types."""
    scale = lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    if max(scale, abs(first) + stride * points) < _EXACT_INTEGERS:
        return (first + stride * np.arange(points)) / scale
    return np.fromiter(((first + stride * place) / scale for place in range(points)), np.float64, points)


def _logarithmic(start: float, end: float, points: int) -> Floats:
    values = np.geomspace(start, end, points)
    # Makes 0.001 of 0.0010000000000000002, while moving no value by more than rounding did.
    decimals = 12 - np.floor(np.log10(values))
    scale = 10.0 ** decimals.clip(0, 22)
    rounded = np.round(values * scale) / scale
    values = np.where(np.abs(rounded - values) <= 1e-14 * values, rounded, values)
    values[[0, -1]] = start, end
    return values.clip(start, end)


def _stepped(key: str, written: dict[str, Any], step: object, whole: bool) -> Axis:
    if step is None:
        raise InputError(f"{key} needs a step, or a count of points")
    written["step"] = (
        check_count(f"{key}.step", step, least=1) if whole else check_number(f"{key}.step", step)
    )
    if written["step"] <= 0:
        raise InputError(f"{key}.step must be above 0, not {brief(step)}")
    start, end, stride = (_typed_decimal(written[name]) for name in ("from", "to", "step"))
    # The slack admits a step such as 1/3, which no decimal states exactly.
    points = int((end - start) / stride + (0 if whole else Fraction(1, 10**9))) + 1
    _check_size(key, points)
    values = _progression(start, stride, points)
    if points > 1 and not whole and abs(values[-1] - written["to"]) <= 1e-9 * written["step"]:
        values[-1] = written["to"]
    if values[-1] == written["to"]:
        return Axis(values, written)
    warning = f"{key} ends at {values[-1]:.12g}: steps of {written['step']:.12g} do not land on {written['to']:.12g}."
    return Axis(values, written, (warning,))


def _counted(key: str, written: dict[str, Any], count: object, scale: object) -> Axis:
    start, end = written["from"], written["to"]
    points = check_count(f"{key}.count", count, least=1 if start == end else 2, most=10**18)
    _check_size(key, points)
    written.update(count=points, scale=scale)
    if scale == "linear":
        step = (_typed_decimal(end) - _typed_decimal(start)) / max(points - 1, 1)
        return Axis(_progression(_typed_decimal(start), step, points), written)
    if scale != "log":
        raise InputError(f'{key}.scale must be "linear" or "log", not {brief(scale)}')
    if start <= 0:
        raise InputError(f"{key} is on a log scale, so it must start above 0, not at {start:.12g}")
    return Axis(_logarithmic(start, end, points), written)


def _range(key: str, given: Mapping[str, object], check: Check, whole: bool) -> Axis:
    problems = [
        f"{key}: unknown key {name!r}; did you mean {_OTHER_NAMES[name]!r}?"
        if name in _OTHER_NAMES
        else f"{key}: {unknown_name('key', name, _RANGE_KEYS)}"
        for name in given
        if name not in _RANGE_KEYS
    ]
    problems += [f"{key}.{name} is missing; add it" for name in ("from", "to") if name not in given]
    if problems:
        raise InputError(*problems)
    written = {name: check(f"{key}.{name}", given[name]) for name in ("from", "to")}
    if written["from"] > written["to"]:
        raise InputError(
            f"{key} is empty: from ({written['from']:.12g}) is above to ({written['to']:.12g}); swap them"
        )
    if "count" in given and "step" in given:
        raise InputError(f"{key} has both a step and a count; keep one")
    if "count" in given:
        return _counted(key, written, given["count"], given.get("scale", "linear"))
    if given.get("scale", "linear") != "linear":
        raise InputError(f"{key}.scale goes with a count of points, not with a step")
    return _stepped(key, written, given.get("step", 1 if whole else None), whole)


def _listed(key: str, given: list[object], check: Check) -> Axis:
    if not given:
        raise InputError(f"{key} is empty; give it at least one value")
    _check_size(key, len(given))
    values = []
    problems: list[str] = []
    for value in given:
        try:
            values.append(check(key, value))
        except InputError as error:
            problems += error.problems
            if len(problems) >= 5:
                break
    if problems:
        raise InputError(*problems)
    repeats = len(set(values)) < len(values)
    return Axis(
        np.array(values, np.float64), values, (f"{key} repeats a value, which is used once.",) * repeats
    )


def expand_axis(key: str, given: object, check: Check = check_number, *, whole: bool = False) -> Axis:
    if isinstance(given, Mapping):
        axis = _range(key, given, check, whole)
    else:
        axis = _listed(key, given if isinstance(given, list) else [given], check)
    # Adding 0 turns -0.0 into 0.0.
    values = np.round(axis.values).astype(np.int64) if whole else axis.values + 0.0
    if not (values[1:] > values[:-1]).all():
        values = np.unique(values)
    return Axis(values, axis.written, axis.warnings)


def axis_validator(check: Check, *, whole: bool = False) -> PlainValidator:
    def validate(given: object, info: ValidationInfo) -> Axis:
        axis = expand_axis(str(info.field_name), given, check, whole=whole)
        if isinstance(info.context, list):
            info.context.extend(axis.warnings)
        return axis

    return PlainValidator(validate)


AS_WRITTEN = PlainSerializer(lambda axis: axis.written)

NumberAxis = Annotated[Axis, axis_validator(check_number), AS_WRITTEN]
CountAxis = Annotated[Axis, axis_validator(check_count, whole=True), AS_WRITTEN]
ProbabilityAxis = Annotated[Axis, axis_validator(check_probability), AS_WRITTEN]
# 0 and 1 included.
ThetaAxis = Annotated[Axis, axis_validator(partial(check_probability, ends=True)), AS_WRITTEN]
