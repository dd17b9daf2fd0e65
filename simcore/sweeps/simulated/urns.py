"""Histories with lots, made without drawing any lot's theta.

A lot with a beta-distributed theta is Polya's urn: after k *weak* units in j, the next is weak with probability
(strength x mean + k) / (strength + j), where the mean is the lot's highest. A weak unit fails with its own mean over
that one, so always if there is no drift.
"""

import numpy as np

from simcore.distributions.alias import AliasTable, by_alias, fill_alias_table
from simcore.distributions.streams import Held, Stream, held, next_uniform, next_word
from simcore.jit import borrowing_kernel, inline_kernel, kernel
from simcore.sweeps.simulated.histories import Counts, Model, arrive, highest_mean, mean_at

# There is a table for every j and k, which is 2 MB in all at this size.
MAX_TABLED_LOT = 64
_HOP_BITS = 6
URN_OUTCOMES = 2**_HOP_BITS
# A hop of this many sound units ends in no weak one.
LONGEST_URN_HOP = URN_OUTCOMES - 1

# A history under way: its stream, the first row of its state's table, and its tests and failures so far.
Walk = tuple[Held, int, int, int]


@inline_kernel
def _weak_chance(mean: float, strength: float, seen: int, weak: int) -> float:
    return (strength * mean + weak) / (strength + seen) if seen else mean


@inline_kernel
def _first_row(lot_size: int, seen: int, weak: int) -> int:
    return (seen * (seen + 1) // 2 + weak) * URN_OUTCOMES if seen < lot_size else 0


@kernel
def urn_table(model: Model) -> AliasTable:
    """For every state of a lot, the sound units before the next weak one, in this lot or a later one.

    The mean is the highest of any test. A label is their number, plus URN_OUTCOMES times the first row for the
    state that follows.
    """
    size, mean = model.lot_size, highest_mean(model, 0, model.tests - 1)
    table = np.empty((size * (size + 1) // 2 * URN_OUTCOMES, 2), np.int64)
    masses, following = np.empty(URN_OUTCOMES), np.empty(URN_OUTCOMES, np.int64)
    for seen in range(size):
        for weak in range(seen + 1):
            j, k, all_sound = seen, weak, 1.0
            for sound in range(LONGEST_URN_HOP):
                chance = _weak_chance(mean, model.strength, j, k)
                masses[sound], following[sound] = all_sound * chance, _first_row(size, j + 1, k + 1)
                all_sound *= 1 - chance
                j, k = (j + 1, k) if j + 1 < size else (0, 0)
            masses[LONGEST_URN_HOP], following[LONGEST_URN_HOP] = all_sound, _first_row(size, j, k)
            for sound in range(URN_OUTCOMES):
                following[sound] = following[sound] * URN_OUTCOMES + sound
            fill_alias_table(table[_first_row(size, seen, weak) :], masses, following)
    return table


@borrowing_kernel
def _hop(source: Held, hops: AliasTable, row: int) -> tuple[Held, int, int]:
    """The stream and the first row afterwards, and the sound units passed."""
    bits, source = next_word(source)
    outcome = by_alias(bits, hops, row, URN_OUTCOMES)
    return source, outcome >> _HOP_BITS, outcome & LONGEST_URN_HOP


@borrowing_kernel
def _walk_on(
    walk: Walk, model: Model, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts
) -> Walk:
    """By one hop, which adds nothing once the walk is past the horizon."""
    source, row, test, m = walk
    source, row, sound = _hop(source, hops, row)
    test += sound
    is_weak = sound < LONGEST_URN_HOP
    is_recorded = is_weak & (test < horizon)
    if model.gain < 1:
        draw, source = next_uniform(source)
        is_recorded &= draw < model.gain
    return source, row, test + is_weak, arrive(arrivals, look_of, m, min(test, horizon - 1), int(is_recorded))


@borrowing_kernel
def urn_history(
    state: Stream, model: Model, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts
) -> None:
    """As `hop_history`, for lots without drift or false alarms."""
    walk = held(state), 0, 0, 0
    while walk[2] < horizon:
        walk = _walk_on(walk, model, hops, look_of, horizon, arrivals)


@borrowing_kernel
def two_urn_histories(
    states: Stream, model: Model, hops: AliasTable, look_of: Counts, arrivals: Counts
) -> None:
    """Whole and side by side, so that one hops while the other waits for its table to come from memory."""
    one, other = (held(states[0]), 0, 0, 0), (held(states[1]), 0, 0, 0)
    while min(one[2], other[2]) < model.tests:
        one = _walk_on(one, model, hops, look_of, model.tests, arrivals)
        other = _walk_on(other, model, hops, look_of, model.tests, arrivals)


@borrowing_kernel
def thinned_urn_history(
    state: Stream, model: Model, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts
) -> None:
    """As `urn_history` under drift. The hops *mark* units, by an urn with the highest mean of all.

    Split that urn's marked colour in two, the weak one holding the lot's own mean. The marked units of a lot are then
    an urn themselves: after k weak ones in j, the next is weak with probability
    (strength x the lot's mean + k) / (strength x the highest + j).
    """
    m, test, row, source = 0, 0, 0, held(state)
    top, size = highest_mean(model, 0, model.tests - 1), np.uint32(model.lot_size)
    lot_before, marked, weak = 0, 0, 0
    while True:
        source, row, unmarked = _hop(source, hops, row)
        test += unmarked
        if test >= horizon:
            break
        if unmarked < LONGEST_URN_HOP:
            first = test - int(np.int64(np.uint32(test) % size))
            marked, weak = marked * (first == lot_before), weak * (first == lot_before)
            mean = highest_mean(model, first, min(first + model.lot_size, model.tests) - 1)
            # The strength, which may be 0, cancels for the first marked unit.
            strength = model.strength + (marked == 0)
            draw, source = next_uniform(source)
            drawn, weak_part = draw * (strength * top + marked), strength * mean + weak
            is_recorded = drawn * mean < weak_part * model.gain * mean_at(model, test)
            m = arrive(arrivals, look_of, m, test, int(is_recorded))
            lot_before, marked, weak, test = first, marked + 1, weak + (drawn < weak_part), test + 1


@borrowing_kernel
def step_history(state: Stream, model: Model, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """As `hop_history`, for any lots, by a draw from the urn for every unit."""
    m, source = 0, held(state)
    for first in range(0, horizon, model.lot_size):
        stop, weak = min(first + model.lot_size, model.tests), 0
        highest = highest_mean(model, first, stop - 1)
        for test in range(first, min(stop, horizon)):
            chance = _weak_chance(highest, model.strength, test - first, weak)
            draw, source = next_uniform(source)
            if draw < chance:
                weak += 1
                draw, source = next_uniform(source)
                p = model.false_alarm + model.gain * (mean_at(model, test) / highest)
                m = arrive(arrivals, look_of, m, test, int(draw < p))
            elif draw < chance + (1 - chance) * model.false_alarm:
                m = arrive(arrivals, look_of, m, test, 1)
