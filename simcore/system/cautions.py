"""Warnings about a system: what its author may not have meant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simcore.distributions.conflict import conflict
from simcore.distributions.prior import Prior
from simcore.rounding import rounded_down
from simcore.system.evidence.classical import obstacle
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.structure.components import UnitType

_MOST_NAMED = 5
_UNIFORM_STRENGTH = 2
_MOST_VAGUE_STRENGTH = 4
_TELLING_FACTOR = 1.5
_LIKE_A_RELIABILITY = 0.8


def _repeated_names(model: Model) -> list[str]:
    return [
        f"A gate names {name!r} more than once, and that is one physical unit, which works or fails in all its "
        "places together. For separate units of one design, give each its own name and use same_type_as."
        for name in model.repeated[:_MOST_NAMED]
    ]


def _reliabilities(model: Model) -> list[str]:
    doubted = [
        kind for kind in model.types if _LIKE_A_RELIABILITY <= kind.means[0] < 1 and not kind.is_helper
    ]
    if not doubted:
        return []
    first, others = doubted[0], len(doubted) - 1
    more = f", and {others:,} more at least 80% of the time" * (others > 0)
    return [
        f"Component {first.name!r} is said to fail {100 * first.means[0]:.6g}% of the time"
        f"{' or more' * (first.means.size > 1)}{more}. Components take "
        "probabilities of failure: if that is a reliability, give 1 less it, or swap alpha and beta."
    ]


def _is_vague(kind: UnitType) -> bool:
    return (
        kind.betas.mean.size == 1
        and kind.strengths[0] <= _MOST_VAGUE_STRENGTH
        and 0.2 <= kind.means[0] <= 0.8
    )


def _vague_priors(model: Model) -> list[str]:
    """Compares the answer with that if the vague priors together weighed only as much as one."""
    vague = [number for number, kind in enumerate(model.types) if _is_vague(kind)]
    total = sum(float(model.types[number].strengths[0]) for number in vague)
    if len(vague) < 2 or total <= _UNIFORM_STRENGTH:
        return []
    betas = model.boxes.betas(model.boxes.all_at([(0.5, 0.5)] * 2))
    for number in vague:
        kind = model.types[number]
        lighter = replace(kind, strengths=kind.strengths * _UNIFORM_STRENGTH / total)
        for values, value in zip(betas, lighter.betas, strict=True):
            values[number, 1] = value[0]
    given, shared = evaluate(model.program, model.values_at(betas), np.tile([0, 1], (len(model.types), 1))).T
    if given[MEAN] > _TELLING_FACTOR * shared[MEAN]:
        effect = (
            f"the system's mean failure probability is {given[MEAN]:.3g} with them, and {shared[MEAN]:.3g}"
        )
    elif model.has_exact_variance and shared[VARIANCE] > _TELLING_FACTOR**2 * given[VARIANCE]:
        deviations = np.sqrt([given[VARIANCE], shared[VARIANCE]])
        effect = f"the system's standard deviation is {deviations[0]:.3g} with them, and {deviations[1]:.3g}"
    else:
        return []
    share = rounded_down(_UNIFORM_STRENGTH / len(vague), 2)
    return [
        f"{len(vague):,} components have vague priors, such as uniform or jeffreys, and those add up to a strong prior "
        f"on the system: {effect} if together they weigh only as much as one. So the answer rests on the priors more "
        "than on the tests. Give each component a prior that says what is known of it."
        + " The classical bound uses the tests alone, so compare the answer with that."
        * (obstacle(model) is None)
        + f" All are in series, so they can share one vague prior: give each mean = 0.5, strength = {share:g}."
        * (model.is_series and all(model.types[number].tests for number in vague))
    ]


def _weightless_priors(model: Model) -> list[str]:
    """With next to no prior failures, a clean record reads as near perfection, and redundancy multiplies that."""
    light = [
        kind.name
        for kind in model.types
        if _is_vague(kind) and kind.strengths[0] < 1 and kind.tests and not kind.failures
    ]
    if model.is_series or not light:
        return []
    return [
        f"Component {light[0]!r} has no failures and a prior of strength below 1, so it counts as far better than its "
        "tests can show. With redundancy in the system, that makes the answer too optimistic. Give it a prior that "
        "says what is known of it."
    ]


def _conflicts(kind: UnitType, checks: int) -> bool:
    (low, high), (least, most) = kind.means[[0, -1]].tolist(), kind.strengths[[0, -1]].tolist()
    prior = Prior(mean_low=low, mean_high=high, strength_low=least, strength_high=most)
    return conflict(prior, kind.tests, kind.failures, checks)[0]


def in_conflict(types: Sequence[UnitType]) -> list[UnitType]:
    """Those whose tests contradict their priors. Any that failed too often come first."""
    tested = [kind for kind in types if kind.tests]
    found = [kind for kind in tested if _conflicts(kind, len(tested))]
    return sorted(found, key=lambda kind: bool(kind.failures < kind.tests * kind.means[0]))


def prior_conflicts(model: Model) -> list[str]:
    found, warnings = in_conflict(model.types), []
    for kind in found[:_MOST_NAMED]:
        is_worse = kind.failures > kind.tests * kind.means[-1]
        warnings.append(
            f"The tests of component {kind.name!r} conflict with its prior: {kind.failures:,} of {kind.tests:,} "
            f"failed, where the prior expects about {100 * kind.means[-1 if is_worse else 0]:.3g}% to. Figures that "
            f"use the priors may be too {'favourable' if is_worse else 'gloomy'}. Find the cause, and correct the "
            "prior or lower its strength."
        )
    if len(found) > _MOST_NAMED:
        warnings[-1] += f" In all, {len(found):,} components conflict with their priors."
    return warnings


def cautions(model: Model) -> list[str]:
    return [
        *prior_conflicts(model),
        *_repeated_names(model),
        *_reliabilities(model),
        *_vague_priors(model),
        *_weightless_priors(model),
    ]


def sampled_outcomes(replicates: int) -> str:
    return (
        f"Each plan's extremes are sampled: they are those of {replicates:,} outcome{'s' * (replicates != 1)} "
        "drawn at random, and rarer outcomes may lie beyond them. Expected variances are not sampled."
    )
