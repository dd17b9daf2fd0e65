"""The least and greatest values of a quantity over a system's grid of priors.

A grid that is small enough is enumerated. A larger one is climbed from its corners, by changing the priors of
one or several types at a time until no change helps. Either way each extreme is a value that some prior of the
set gives, so the range is an inner bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.model import Model

# A value for each column of priors; NaN where it is undefined.
Quantity = Callable[[Ints], Floats]

_ENUMERATION_NANOSECONDS = 0.3e9
_CHUNK_CELLS = 2**17
_MOST_ROUNDS = 40
_USUAL_ROUNDS = 6


@dataclass(frozen=True)
class Extreme:
    value: float
    prior: Ints


def is_enumerated(model: Model) -> bool:
    return model.prior_count <= max(1, _ENUMERATION_NANOSECONDS / model.point_nanoseconds)


def _round_nanoseconds(model: Model) -> float:
    return float(model.sizes.sum()) * model.point_nanoseconds + 1e5


def _start_count(model: Model) -> int:
    return int(np.clip(2e6 / _round_nanoseconds(model), 1, 4))


def range_nanoseconds(model: Model) -> float:
    if is_enumerated(model):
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


def _scores(values: Floats, sign: int) -> Floats:
    return np.where(np.isnan(values), -np.inf, sign * values)


def _climb(quantity: Quantity, sizes: Ints, sign: int, prior: Ints, score: float) -> tuple[float, Ints]:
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
            scores[span] = _scores(quantity(picks), sign)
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
        together = _scores(quantity(picks), sign)
        score, prior = float(together.max()), picks[:, together.argmax()].copy()
    return score, prior


def extremes(model: Model, quantity: Quantity, signs: tuple[int, ...] = (-1, 1)) -> list[Extreme]:
    """The least value for a sign of -1, and the greatest for 1; NaN if the quantity is nowhere defined."""
    found = dict.fromkeys(signs, (-np.inf, model.no_tests))

    def note(sign: int, score: float, prior: Ints) -> None:
        if score > found[sign][0]:
            found[sign] = score, prior.copy()

    if is_enumerated(model):
        for picks in _all_priors(model.sizes):
            values = quantity(picks)
            for sign in signs:
                scores = _scores(values, sign)
                note(sign, float(scores.max()), picks[:, scores.argmax()])
    else:
        # The middle of the grid too, since a quantity may be undefined at every corner.
        starts = np.column_stack([model.corners, model.sizes // 2])
        for sign in signs:
            scores = _scores(quantity(starts), sign)
            for start in np.argsort(-scores, kind="stable")[: _start_count(model)]:
                note(sign, *_climb(quantity, model.sizes, sign, starts[:, start], float(scores[start])))
    return [
        Extreme(sign * score if score > -np.inf else np.nan, prior) for sign, (score, prior) in found.items()
    ]
