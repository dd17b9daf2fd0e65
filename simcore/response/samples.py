"""Shots or counts as callers give them: checked, split into groups and pooled by stress."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Bools, Floats, Ints
from simcore.errors import InputError
from simcore.limits import MAX_TESTS
from simcore.outcome_words import failures_of
from simcore.response.model import Model

ONE_GROUP = "all"
MAX_GROUPS = 100
MAX_ROWS = 10**6


@dataclass(frozen=True, eq=False)
class ShotLog:
    """Single shots, in the order of their rows. `rows` numbers them in messages."""

    stress: Floats
    failed: Bools
    rows: Ints


@dataclass(frozen=True, eq=False)
class Sample:
    """One group's counts at its distinct stresses, which rise. It has a `log` if each row was one shot."""

    label: str
    stress: Floats
    tests: Ints
    failures: Ints
    log: ShotLog | None = None


def pooled(label: str, stress: Floats, tests: Ints, failures: Ints, rows: Ints | None = None) -> Sample:
    levels, places = np.unique(stress + 0.0, return_inverse=True)
    sums = (np.bincount(places, counts, levels.size).astype(np.int64) for counts in (tests, failures))
    rows = np.arange(1, stress.size + 1) if rows is None else rows
    log = ShotLog(stress + 0.0, failures > 0, rows) if (tests == 1).all() else None
    return Sample(label, levels, next(sums), next(sums), log)


def finite_numbers(name: str, given: ArrayLike) -> Floats:
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked values; leave those rows out")
    try:
        array = np.atleast_1d(np.asarray(given))
        if array.dtype.kind not in "biufO":
            raise TypeError
        values = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a flat list of numbers, not {given!r:.60}") from None
    if values.ndim > 1 or not values.size:
        raise InputError(f"{name} must be a flat list of at least one number, not of shape {values.shape}")
    if not np.isfinite(values).all():
        place = int(np.isfinite(values).argmin())
        raise InputError(f"item {place + 1} of {name} must be a finite number, not {array[place]}")
    return values


def _labels(group: object, size: int) -> list[str]:
    if group is None:
        return [ONE_GROUP] * size
    given = [group] * size if isinstance(group, str) else np.array(group, object).ravel().tolist()
    for place, label in enumerate(given):
        if (
            label is None
            or str(label).strip() in ("", "<NA>")
            or (isinstance(label, float) and np.isnan(label))
        ):
            raise InputError(f"item {place + 1} of group is missing; give every row a group")
    return list(map(str, given))


def _named(rows: Ints, chosen: Bools) -> str:
    numbers = rows[chosen]
    more = f" and {numbers.size - 5:,} more" if numbers.size > 5 else ""
    return f"row{'s' * (numbers.size > 1)} {', '.join(map(str, numbers[:5]))}{more}"


def counts_of(
    failures: ArrayLike, tests: ArrayLike | None, failure_value: object
) -> tuple[ArrayLike, ArrayLike | None, list[str]]:
    """Failures and tests, from outcomes that may be words; and a note on the rows that were no test."""
    if tests is not None:
        if failure_value is not None:
            raise InputError("failure_value is for single shots; with tests, give failures as counts")
        return failures, tests, []
    if np.ma.is_masked(failures):
        return failures, None, []
    given = np.atleast_1d(np.asarray(failures, object))
    if failure_value is None and all(
        isinstance(value, Real) and not math.isnan(value) for value in given.flat
    ):
        return failures, None, []
    failed = failures_of(given, failure_value)
    if not (untested := np.isnan(failed)).any():
        return failed, None, []
    rows = _named(np.arange(1, failed.size + 1), untested)
    return (
        np.nan_to_num(failed),
        ~untested,
        [f"Set aside {rows}, where the outcome is missing or was no test."],
    )


def split(
    model: Model,
    stress: ArrayLike,
    failures: ArrayLike,
    tests: ArrayLike | None = None,
    group: object = None,
    rows: Ints | None = None,
) -> tuple[Sequence[Sample], list[str]]:
    """The groups in order of appearance, and notes on what was set aside. `rows` numbers rows in messages."""
    stress, failed = finite_numbers("stress", stress), finite_numbers("failures", failures)
    if stress.size > MAX_ROWS:
        raise InputError(
            f"there are {stress.size:,} rows, and the limit is {MAX_ROWS:,}; give counts by level"
        )
    tested = finite_numbers("tests", 1 if tests is None else tests)
    tested = tested.repeat(stress.size) if np.ndim(1 if tests is None else tests) == 0 else tested
    labels = _labels(group, stress.size)
    for name, size in (("failures", failed.size), ("tests", tested.size), ("group", len(labels))):
        if size != stress.size:
            raise InputError(
                f"{name} has {size:,} values and stress has {stress.size:,}; give one for each row"
            )

    rows = np.arange(1, stress.size + 1) if rows is None else rows
    at_zero = (stress == 0) & model.is_log
    never, outcome = ("fails", "a failure") if model.sign > 0 else ("survives", "a survival")
    faults = {
        f"tests must be a whole number from 0 to {MAX_TESTS:,}": (
            (tested < 0) | (tested > MAX_TESTS) | (tested != np.floor(tested))
        ),
        "failures must be 0 or 1; for counts, give tests as well"
        if tests is None
        else "failures must be a whole number from 0 to the row's tests": (
            (failed < 0) | (failed > tested) | (failed != np.floor(failed))
        ),
        "the stress is negative and has no logarithm; use transform none": (stress < 0) & model.is_log,
        "the stress is beyond 1e100; use other units": np.abs(stress) > 1e100,
        f"there is {outcome} at zero stress, where a {model.direction} curve in the logarithm of stress never "
        f"{never}. If the stress did not cause it, leave the row out and allow for that other cause; "
        "otherwise use transform none": at_zero & (failed > 0 if model.sign > 0 else failed < tested),
    }
    if problems := [f"{_named(rows, chosen)}: {fault}" for fault, chosen in faults.items() if chosen.any()]:
        raise InputError(*problems)

    codes = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    if len(codes) > MAX_GROUPS:
        raise InputError(
            f"there are {len(codes):,} groups, and the limit is {MAX_GROUPS}; check the column of groups"
        )
    notes = []
    if at_zero.any():
        notes.append(
            f"Set aside {_named(rows, at_zero)} at zero stress ({tested[at_zero].sum():,.0f} tests): under a "
            f"logarithm no unit {never} there, as was seen, so they say nothing of the curve."
        )
    owner, kept = np.array([codes[label] for label in labels]), ~at_zero & (tested > 0)
    samples = []
    for label, code in codes.items():
        own = kept & (owner == code)
        if own.any():
            samples.append(
                pooled(
                    label, stress[own], tested[own].astype(np.int64), failed[own].astype(np.int64), rows[own]
                )
            )
        else:
            notes.append(f"Set aside the group {label!r}, which has no other tests.")
    if not samples:
        raise InputError(f"there are no tests{' above zero stress' if at_zero.any() else ''}; add some")
    return samples, notes
