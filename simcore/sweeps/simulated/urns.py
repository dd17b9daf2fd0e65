"""Histories with lots, made without drawing any lot's theta.

A lot with a beta-distributed theta is Polya's urn: after k *weak* units in j, the next is weak with probability
(strength x mean + k) / (strength + j), where the mean is the lot's highest. A weak unit fails with its own mean over
that one, so always if there is no drift.
"""

import numpy as np

from simcore.distributions.alias import AliasTable, alias_table, by_alias
from simcore.distributions.streams import Stream, held, next_uniform, next_word
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.simulated.histories import Counts, Model, arrive, mean_at

# There is a table for every j and k, which is 2 MB in all at this size.
MAX_TABLED_LOT = 64
_HOP_BITS = 6
URN_OUTCOMES = 2**_HOP_BITS
# A hop of this many sound units ends in no weak one.
LONGEST_URN_HOP = URN_OUTCOMES - 1


@inline_kernel
def _weak_chance(mean: float, strength: float, seen: int, weak: int) -> float:
    return (strength * mean + weak) / (strength + seen) if seen else mean


@inline_kernel
def _first_row(lot_size: int, seen: int, weak: int) -> int:
    return (seen * (seen + 1) // 2 + weak) * URN_OUTCOMES if seen < lot_size else 0


@kernel
def urn_table(model: Model) -> AliasTable:
    """For every state of a lot, the sound units before the next weak one, in this lot or a later one.

    A label is their number, plus URN_OUTCOMES times the first row for the state that follows.
    """
    size = model.lot_size
    table = np.empty((size * (size + 1) // 2 * URN_OUTCOMES, 2), np.int64)
    masses, following = np.empty(URN_OUTCOMES), np.empty(URN_OUTCOMES, np.int64)
    for seen in range(size):
        for weak in range(seen + 1):
            j, k, all_sound = seen, weak, 1.0
            for sound in range(LONGEST_URN_HOP):
                chance = _weak_chance(model.theta, model.strength, j, k)
                masses[sound], following[sound] = all_sound * chance, _first_row(size, j + 1, k + 1)
                all_sound *= 1 - chance
                j, k = (j + 1, k) if j + 1 < size else (0, 0)
            masses[LONGEST_URN_HOP], following[LONGEST_URN_HOP] = all_sound, _first_row(size, j, k)
            for sound in range(URN_OUTCOMES):
                following[sound] = following[sound] * URN_OUTCOMES + sound
            slots, first = alias_table(masses, following), _first_row(size, seen, weak)
            for slot in range(URN_OUTCOMES):
                table[first + slot, 0], table[first + slot, 1] = slots[slot, 0], slots[slot, 1]
    return table


@inline_kernel
def urn_history(
    state: Stream, model: Model, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts
) -> None:
    """As `hop_history`, for lots without drift or false alarms."""
    m, test, first, source = 0, 0, 0, held(state)
    while True:
        bits, source = next_word(source)
        outcome = by_alias(bits, hops, first, URN_OUTCOMES)
        first, sound = outcome >> _HOP_BITS, outcome & LONGEST_URN_HOP
        test += sound
        if test >= horizon:
            break
        is_weak = is_recorded = sound < LONGEST_URN_HOP
        if model.gain < 1:
            draw, source = next_uniform(source)
            is_recorded &= draw < model.gain
        m = arrive(arrivals, look_of, m, test, int(is_recorded))
        test += is_weak


@inline_kernel
def step_history(state: Stream, model: Model, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """As `hop_history`, for any lots, by a draw from the urn for every unit."""
    m, source = 0, held(state)
    for first in range(0, horizon, model.lot_size):
        stop, weak = min(first + model.lot_size, model.tests), 0
        highest = max(mean_at(model, first), mean_at(model, stop - 1))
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
