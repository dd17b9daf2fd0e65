"""Searching between the points of a grid of priors for a quantity's extremes, in many problems at once.

It is a pattern search. Each type alone tries the eight places a step away from its own; then the best of those
moves are tried together, the most useful first. A step that gains nothing is shortened, until the quantity is
level all around. Every value found is one that some prior of the set gives.
"""

from collections.abc import Callable

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.system.model import Model

# A value for each column of picks, which choose a column of priors for each type; NaN where it is undefined.
Values = Callable[[Ints], Floats]
# From columns of places, and the problem that each column belongs to.
Quantity = Callable[[Floats, Ints], Values]

# A smaller gain than this is rounding.
ROUNDING = 1e-11

_MOVES = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]).T
_LONGEST_LAST_STEP = 1 / 16
_SHORTEST_STEP = 1e-9
_MOST_ROUNDS = 150
_CHUNK_CELLS = 2**18


def scores_of(values: Floats, signs: Ints | int) -> Floats:
    return np.where(np.isnan(values), -np.inf, signs * values)


def _in_chunks(score: Values, picks: Callable[[slice], Ints], count: int, types: int) -> Floats:
    step = max(128, _CHUNK_CELLS // types)
    return np.concatenate([[], *(score(picks(slice(at, at + step))) for at in range(0, count, step))])


def _scores_alone(score: Values, is_tried: Bools) -> Floats:
    """By type, move and problem; minus infinity where the move is not tried."""
    types, _, problems = is_tried.shape
    movers, moves, owners = np.nonzero(is_tried)

    def picks(span: slice) -> Ints:
        chosen = owners[None, span].repeat(types, axis=0)
        chosen[movers[span], np.arange(chosen.shape[1])] += moves[span] * problems
        return chosen

    scores = np.full(is_tried.shape, -np.inf)
    scores[is_tried] = _in_chunks(score, picks, movers.size, types)
    return scores


def _best_moves(score: Values, alone: Floats, now: Floats) -> tuple[Ints, Floats]:
    """Each type's move in each problem, and the scores that they give together."""
    types, _, problems = alone.shape
    bests = alone.max(axis=1)
    helps = bests > now * (1 + np.sign(now) * ROUNDING)
    moves = alone.argmax(axis=1) * helps
    ranks = np.argsort(np.argsort(-bests, axis=0, kind="stable"), axis=0)
    # Row j makes the best j + 1 moves.
    together = np.full((types, problems), -np.inf)
    together[0] = np.where(helps.any(axis=0), bests.max(axis=0), now)
    lasts, owners = np.nonzero(np.arange(1, types)[:, None] < helps.sum(axis=0))

    def picks(span: slice) -> Ints:
        own = owners[span]
        return np.asarray(own + problems * moves[:, own] * (ranks[:, own] <= lasts[span] + 1))

    together[lasts + 1, owners] = _in_chunks(score, picks, owners.size, types)
    return moves * (ranks <= together.argmax(axis=0)), together.max(axis=0)


def _round(
    model: Model, quantity: Quantity, problems: Ints, signs: Ints, here: Floats, steps: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The next places, the scores before and after, and the most that the types' steps lose between them."""
    types, count = here.shape[1:]
    moves = _MOVES[:, None, :, None]
    tried = (here[:, :, None] + moves * steps * model.boxes.has_range[..., None, None]).clip(0, 1)
    # A move that a box's side stops repeats another.
    is_tried = ((tried != here[:, :, None]) == (moves != 0)).all(axis=0)
    # Staying put is the same for every type, so the first stands for all.
    is_tried[1:, 0] = False
    values = quantity(tried.reshape(2, types, -1), np.tile(problems, _MOVES.shape[1]))

    def score(picks: Ints) -> Floats:
        return scores_of(values(picks), signs[picks[0] % count])

    alone = _scores_alone(score, is_tried)
    now = alone[0, 0]
    chosen, best = _best_moves(score, alone, now)
    worsts = np.where(alone > -np.inf, alone, np.inf).min(axis=1)
    losses = np.maximum(now - worsts, 0).sum(axis=0)
    return tried[:, np.arange(types)[:, None], chosen, np.arange(count)], now, best, losses


def refined(
    model: Model, quantity: Quantity, signs: Ints, starts: Floats, level: float
) -> tuple[Floats, Floats]:
    """For each problem, the least value for a sign of -1 or the greatest for 1, and its places.

    An extreme is settled once no step changes it by the share `level`, which leaves about a tenth of that to gain.
    The quantity must not be negative. A value is NaN if the quantity was nowhere defined.
    """
    places, scores = starts.copy(), np.empty(signs.size)
    steps, has_gained = np.ones(signs.size), np.zeros(signs.size, np.bool_)
    # A wide range may hide a peak between long steps.
    halved_above = 2 * _LONGEST_LAST_STEP if model.has_wide_range else 1
    block = max(1, _CHUNK_CELLS // (_MOVES.shape[1] * model.owners.size))
    for first in range(0, signs.size, block):
        live = np.arange(first, min(first + block, signs.size))
        for _ in range(_MOST_ROUNDS):
            length = steps[live]
            places[..., live], before, after, losses = _round(
                model, quantity, live, signs[live], places[..., live], length
            )
            scores[live] = after
            margin = level * np.abs(np.where(after > -np.inf, after, 0))
            gains = after > before + margin / 20
            # Two gains in a row mean a long way to go.
            longer = np.where(has_gained[live], np.minimum(2 * length, 1), length)
            steps[live] = np.where(gains, longer, length / np.where(length > halved_above, 2, 4))
            has_gained[live] = gains
            is_level = ~gains & (length <= _LONGEST_LAST_STEP) & (losses <= margin)
            is_lowest = (after == 0) & (signs[live] < 0)
            live = live[~(is_level | is_lowest | (steps[live] < _SHORTEST_STEP))]
            if not live.size:
                break
    return np.where(scores > -np.inf, signs * scores, np.nan), places
