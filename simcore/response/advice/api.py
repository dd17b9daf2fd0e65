"""The stress for the next shot of a sensitivity test, from the shots so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Bools, Floats, Ints
from simcore.errors import InputError
from simcore.notices import announce
from simcore.response.advice.doubts import departures, doubts
from simcore.response.advice.knowledge import Estimate, knowledge
from simcore.response.designs.design import Design
from simcore.response.designs.rig import PHASES, REFINE, SEARCH, TAIL
from simcore.response.designs.simulation import MAX_SHOTS, replay
from simcore.response.fit.links import LINKS
from simcore.response.model import check_choice
from simcore.response.samples import ShotLog, counts_of, finite_numbers, split
from simcore.shown import Shown


@dataclass(frozen=True, eq=False)
class Course:
    """The test so far. `advised` and `phases` have an entry for each shot and one for the next.

    If the shots came as counts, it is not `is_ordered`, and only those last entries mean anything.
    """

    design: Design
    link: str
    stress: Floats
    failed: Bools
    advised: Floats
    phases: Sequence[str]
    departed: Bools
    is_ordered: bool
    stress_name: str = "stress"
    stress_unit: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class NextStress(Shown):
    """`stress` is for the next shot, and `phase` says why. The rest is what the shots so far show.

    `median`, `sigma` and, for the bayes design, `target` are None until failures and survivals overlap. Each has
    `best`, and the `low` and `high` ends of a rough range, which is a guide to progress and no claim.
    `to_frame()` gives the shots beside their advice, and `plot()` draws them.
    """

    stress: float
    design: str
    phase: str
    tests: int
    failures: int
    verdict: str | None
    harshest_survival: float | None
    mildest_failure: float | None
    median: Estimate | None
    sigma: Estimate | None
    target: Estimate | None
    warnings: Sequence[str]
    # How a log file was read.
    notes: Sequence[str] = ()
    # Set on each result, but not a field, so that `asdict` gives the answer alone.
    _course: ClassVar[Course]


def _tidy(design: Design, x: Floats) -> Floats:
    """Stresses without the noise that arithmetic and logarithms leave in their last digits."""
    stress = design.to_stress(x)
    if design.resolution:
        stress = np.round(stress / design.resolution) * design.resolution
    elif not design.model.is_log:
        stress = np.where(np.abs(stress) < 1e-13 * design.spread, 0.0, stress)
    digits = 14 if design.model.is_log else 15
    return np.array([float(f"{value:.{digits}g}") + 0.0 for value in stress])


def _count(given: ArrayLike) -> int:
    return np.asarray(given, object).size


def _single_shots(
    design: Design, stress: ArrayLike, failures: ArrayLike, tests: ArrayLike | None, rows: Ints | None
) -> tuple[ShotLog, bool, list[str]]:
    """The shots that count, whether each had a row of its own, and notes on the others."""
    no_shots = ShotLog(np.empty(0), np.empty(0, np.bool_), np.empty(0, np.int64))
    if not _count(stress) and not _count(failures):
        return no_shots, True, []
    applied = finite_numbers("stress", stress)
    tested = finite_numbers("tests", 1 if tests is None else tests)
    if not tested.any() and _count(failures) == applied.size and not np.any(failures):
        return no_shots, True, []
    notes = split(design.model, applied, failures, tests, None, rows)[1]
    counts = np.where((applied == 0) & design.model.is_log, 0, tested).astype(np.int64)
    if counts.sum() > MAX_SHOTS:
        raise InputError(f"there are {counts.sum():,} shots, and a design can follow at most {MAX_SHOTS:,}")
    place_in_row = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    failed = place_in_row < finite_numbers("failures", failures).repeat(counts)
    rows = np.arange(1, applied.size + 1) if rows is None else rows
    return ShotLog(applied.repeat(counts), failed, rows.repeat(counts)), bool(counts.max() <= 1), notes


def checked_design(name: object, stress: ArrayLike, **keys: Any) -> Design:
    """A staircase that is under way needs no guess at where to start."""
    if name == "bruceton" and _count(stress) and keys.get("low") is None and keys.get("high") is None:
        applied = finite_numbers("stress", stress)
        # Under a logarithm, other stresses are set aside or refused later.
        keys["start"] = (
            applied[0] if keys.get("transform", "none") == "none" else [*applied[applied > 0], 1.0][0]
        )
    return Design.checked(name, **keys)


def advise(
    design: Design,
    link: str,
    stress: ArrayLike,
    failures: ArrayLike,
    tests: ArrayLike | None,
    *,
    rows: Ints | None = None,
    warnings: Sequence[str] = (),
    **names: Any,
) -> NextStress:
    """`rows` numbers the rows in messages, and `names` are the stress's name and unit."""
    check_choice("link", link, LINKS)
    log, is_ordered, notes = _single_shots(design, stress, failures, tests, rows)
    applied, failed = log.stress, log.failed
    x = design.to_x(applied)
    advised, phases = replay(design, x, failed)
    if not is_ordered and phases[-1] not in (SEARCH, REFINE, TAIL):
        raise InputError(
            f"the {design.name} design's next stress depends on the order of the shots, which counts do not show; "
            "give a row for each shot, in the order of the test"
        )
    stresses, known = _tidy(design, advised), knowledge(design, link, applied, failed)
    advice, named = float(stresses[-1]), [PHASES[phase] for phase in phases]
    found = [
        *warnings,
        *notes,
        *doubts(design, log, advised, advice, known, is_ordered=is_ordered),
    ]
    announce(found)
    result = NextStress(
        advice, design.name, named[-1], failed.size, int(failed.sum()), **vars(known), warnings=found
    )
    departed = departures(design, x, advised) & is_ordered
    course = Course(design, link, applied, failed, stresses, named, departed, is_ordered, **names)
    object.__setattr__(result, "_course", course)
    return result


def next_stress(
    *,
    design: str,
    stress: ArrayLike | None = None,
    failures: ArrayLike | None = None,
    tests: ArrayLike | None = None,
    failure_value: object = None,
    low: float | None = None,
    high: float | None = None,
    sigma_guess: float | None = None,
    step: float | None = None,
    probability: float | None = None,
    resolution: float | None = None,
    min_stress: float | None = None,
    max_stress: float | None = None,
    transform: str = "none",
    direction: str = "rising",
    link: str = "probit",
) -> NextStress:
    """The stress for the next shot of a sensitivity test, and what the shots so far show.

    It keeps no state. Give it all the shots each time, in their order and with the same settings, and it goes on
    from the stresses that were really applied.

    Args:
        design: "neyer" to learn the whole curve, "bayes" to learn one point of it, "langlie" or "bruceton".
        stress: The stress of each shot so far. Leave it out, with `failures`, for the first shot.
        failures: Each shot's outcome: 1 or True for a failure, or words such as "pass" and "fail". Missing outcomes
            and no-tests are set aside.
        tests: The number of shots in each row, with `failures` as counts. Counts serve only where the design does
            not need their order.
        failure_value: The outcome that is a failure, where the words do not say, as with "go" and "no-go".
        low: A stress that the median is surely above.
        high: A stress that the median is surely below.
        sigma_guess: A guess at sigma, on the transformed scale; for "neyer" and "bayes".
        step: The step of "bruceton", on the transformed scale; by default `sigma_guess`.
        probability: The failure probability whose stress "bayes" aims to learn.
        resolution: Advice is rounded to a multiple of this stress.
        min_stress: The least stress that the rig can apply.
        max_stress: The greatest.
        transform: The scale on which the design works: "none", "log" (natural) or "log10".
        direction: "rising" if failure grows likelier with stress, or "falling".
        link: The curve's shape in the estimates, as in `fit_response`. It does not change the advice.

    Example:
        >>> import simcore
        >>> settings = dict(design="neyer", low=0.6, high=1.4, sigma_guess=0.1)
        >>> simcore.next_stress(**settings).stress
        1.0
        >>> simcore.next_stress(stress=[1.0, 1.2], failures=["pass", "pass"], **settings).stress
        1.4
    """
    if (stress is None) != (failures is None):
        raise InputError("stress and failures go together; give both, or neither for the first shot")
    guesses = {"low": low, "high": high, "sigma_guess": sigma_guess, "step": step, "probability": probability}
    rig = {"resolution": resolution, "min_stress": min_stress, "max_stress": max_stress}
    stress = [] if stress is None else stress
    checked = checked_design(design, stress, transform=transform, direction=direction, **guesses, **rig)
    failures, tests, set_aside = counts_of([] if failures is None else failures, tests, failure_value)
    name = getattr(stress, "name", None)
    named = name if name and isinstance(name, str) else "stress"
    return advise(checked, link, stress, failures, tests, warnings=set_aside, stress_name=named)
