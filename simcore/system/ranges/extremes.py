"""The least and greatest values of a quantity over a system's set of priors.

A grid that is small enough is enumerated. A larger one is climbed from its corners, by changing the priors of
one or several types at a time until no change helps. The best is then refined between the grid's points. Each
extreme is a value that some prior of the set gives, so the range is an inner bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.model import Model
from simcore.system.ranges.refinement import Values, refined, scores_of
from simcore.system.structure.components import Betas

_CHUNK_CELLS = 2**17
_MOST_ROUNDS = 40
_USUAL_ROUNDS = 6


@dataclass(frozen=True)
class Extreme:
    """`prior` is a column of betas, with a row for each type."""

    value: float
    prior: Betas


def _round_nanoseconds(model: Model) -> float:
    return float(model.sizes.sum()) * model.point_nanoseconds + 1e5


def _start_count(model: Model) -> int:
    return int(np.clip(2e6 / _round_nanoseconds(model), 1, 4))


def range_nanoseconds(model: Model) -> float:
    if model.is_enumerated:
        return model.prior_count * model.point_nanoseconds + 1e5
    return 2 * _USUAL_ROUNDS * _start_count(model) * _round_nanoseconds(model)


def _all_priors(sizes: Ints) -> Iterator[Ints]:
    """In chunks that share one array: the last types run through their grids, and the others stand still."""
    moving = np.flatnonzero(sizes > 1)
    fits = np.cumprod(sizes[moving][::-1])[::-1] * sizes.size <= _CHUNK_CELLS
    fits[-1:] = True
    inner, outer = moving[fits], moving[~fits]
    picks = np.zeros((sizes.size, int(sizes[inner].prod())), np.int64)
    picks[inner] = np.indices(sizes[inner].tolist()).reshape(inner.size, picks.shape[1])
    for places in np.ndindex(*sizes[outer]):
        picks[outer] = np.array(places, np.int64)[:, None]
        yield picks


def _climb(quantity: Values, sizes: Ints, sign: int, prior: Ints, score: float) -> tuple[float, Ints]:
    moving = np.flatnonzero(sizes > 1)
    movers = np.repeat(moving, sizes[moving])
    firsts = np.cumsum(sizes[moving]) - sizes[moving]
    places = np.arange(movers.size) - np.repeat(firsts, sizes[moving])
    step = max(1, 8 * _CHUNK_CELLS // sizes.size)
    for _ in range(_MOST_ROUNDS):
        scores = np.empty(movers.size)
        for first in range(0, movers.size, step):
            span = slice(first, first + step)
            picks = np.repeat(prior[:, None], movers[span].size, axis=1)
            picks[movers[span], np.arange(picks.shape[1])] = places[span]
            scores[span] = scores_of(quantity(picks), sign)
        best = np.lexsort((-scores, movers))[firsts]
        best = best[scores[best] > score]
        if not best.size:
            break
        # Each type's best change, the most useful first; column j makes the first j + 1 of them.
        best = best[np.argsort(-scores[best], kind="stable")]
        picks = np.repeat(prior[:, None], best.size, axis=1)
        picks[movers[best]] = np.where(
            np.tri(best.size, dtype=bool).T, places[best, None], picks[movers[best]]
        )
        together = scores_of(quantity(picks), sign)
        score, prior = float(together.max()), picks[:, together.argmax()].copy()
    return score, prior


def _on_grid(model: Model, quantity: Values, signs: tuple[int, ...]) -> tuple[Floats, Ints]:
    """A score and a column of picks for each sign."""
    found = dict.fromkeys(signs, (-np.inf, model.no_tests))

    def note(sign: int, score: float, prior: Ints) -> None:
        if score > found[sign][0]:
            found[sign] = score, prior.copy()

    if model.is_enumerated:
        for picks in _all_priors(model.sizes):
            values = quantity(picks)
            for sign in signs:
                scores = scores_of(values, sign)
                note(sign, float(scores.max()), picks[:, scores.argmax()])
    else:
        # The middle of the grid too, since a quantity may be undefined at every corner.
        starts = np.column_stack([model.corners, model.sizes // 2])
        for sign in signs:
            scores = scores_of(quantity(starts), sign)
            for start in np.argsort(-scores, kind="stable")[: _start_count(model)]:
                note(sign, *_climb(quantity, model.sizes, sign, starts[:, start], float(scores[start])))
    bests, priors = zip(*found.values(), strict=True)
    return np.array(bests), np.column_stack(priors)


def extremes(
    model: Model,
    on_grid: Values,
    off_grid: Callable[[Betas], Values],
    signs: tuple[int, ...] = (-1, 1),
    level: float | None = None,
) -> list[Extreme]:
    """The least value for a sign of -1, and the greatest for 1; NaN if the quantity is nowhere defined."""
    scores, picks = _on_grid(model, on_grid, signs)
    priors = Betas(*(np.take_along_axis(values, picks, axis=1) for values in model.betas))
    if not model.is_precise:
        # Where it is cheap, also from the corners: the grid may have passed over a higher peak.
        others = [(0, 0), (0, 1), (1, 0), (1, 1)][: 4 * (_start_count(model) > 1)]
        starts = [model.boxes.places_of(picks), *(model.boxes.all_at([at] * len(signs)) for at in others)]
        all_signs = np.tile(signs, len(starts))

        def quantity(places: Floats, _: Ints) -> Values:
            return off_grid(model.boxes.betas(places))

        values, places = refined(
            model, quantity, all_signs, np.concatenate(starts, axis=2), level or model.level
        )
        found = scores_of(values, all_signs).reshape(len(starts), -1)
        is_better = found.max(axis=0) > scores * (1 + np.sign(scores) * model.least_gain)
        better = model.boxes.betas(places[..., found.argmax(axis=0) * len(signs) + np.arange(len(signs))])
        scores = np.where(is_better, found.max(axis=0), scores)
        priors = Betas(*np.where(is_better, better, priors))
    return [
        Extreme(sign * score if score > -np.inf else np.nan, Betas(*np.array(priors)[..., [column]]))
        for column, (sign, score) in enumerate(zip(signs, scores.tolist(), strict=True))
    ]
