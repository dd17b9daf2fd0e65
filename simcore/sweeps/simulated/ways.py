"""The ways to make a history, all exact, and what each costs.

hopping       from failure to failure by geometric gaps from a table, where p never changes
thinning      the same at the highest p, keeping each failure by its test's own p
packing       eight tests at a draw, from a table of their patterns, without lots
urn hopping   by gaps from a table for each state of a small lot
urn thinning  the same at the highest mean, keeping each failure by a second urn
stepping      by a draw from the lot's urn for every unit
skipping      by a beta draw for each lot, and computed gaps at its highest p, thinned
counting      by one draw for all the tests between two looks or edges of lots
"""

import math

import numpy as np

from simcore.distributions.alias import AliasTable
from simcore.distributions.streams import Stream
from simcore.jit import borrowing_kernel
from simcore.sweeps.simulated.histories import (
    LONGEST_HOP,
    Counts,
    Model,
    highest_mean,
    highest_recorded,
    hop_history,
    hop_table,
    skip_history,
    thinned_history,
)
from simcore.sweeps.simulated.patterns import MAX_DRIFTING_TESTS, Cells, packed_history, pattern_tables
from simcore.sweeps.simulated.urns import (
    LONGEST_URN_HOP,
    MAX_TABLED_LOT,
    step_history,
    thinned_urn_history,
    urn_history,
    urn_table,
)

HOPPING, THINNING, PACKING, URN_HOPPING, URN_THINNING, STEPPING, SKIPPING, COUNTING = WAYS = range(8)
# All ways but counting find each test's look in a table.
MAX_TABLED_TESTS = 4_000_000
# Rough costs in nanoseconds. They choose the way, and so must not be measured at run time.
HISTORY_COST, HOP_COST, THINNED_HOP_COST, URN_HOP_COST, THINNED_URN_HOP_COST = 50.0, 3.0, 7.0, 8.0, 14.0
PACKED_COST, STEP_COST, WEAK_COST, SKIP_COST = 0.45, 2.5, 12.0, 8.0
LOT_COST, COUNT_COST, SLOPE_COST = 150.0, 80.0, 300.0

# The way to make histories, their model, the alias tables, the cells for packing and each test's look.
Source = tuple[int, Model, AliasTable, Cells, Counts]


def history_costs(model: Model, looks: int) -> tuple[float, ...]:
    """Rough nanoseconds for a history in each way, infinite where that way cannot make it."""
    tests, highest, has_lots = model.tests, highest_recorded(model), model.strength < math.inf
    lots = math.ceil(tests / model.lot_size)
    betas = LOT_COST * lots * has_lots
    costs = {COUNTING: betas + (looks + lots) * COUNT_COST}
    if model.slope:
        rise = min(1 - model.theta, model.slope * tests)
        costs[COUNTING] = betas + (looks + lots + (tests * rise**2 / 64) ** (1 / 3)) * SLOPE_COST
    if tests <= MAX_TABLED_TESTS:
        costs[SKIPPING] = betas + tests * highest * SKIP_COST * (2 if model.slope else 1)
        hops = tests * (highest + 1 / LONGEST_HOP)
        if has_lots:
            costs[STEPPING] = tests * (STEP_COST + highest * WEAK_COST)
            if model.lot_size <= MAX_TABLED_LOT and model.false_alarm == 0:
                way, cost = (
                    (URN_THINNING, THINNED_URN_HOP_COST) if model.slope else (URN_HOPPING, URN_HOP_COST)
                )
                costs[way] = tests * (highest_mean(model, 0, tests - 1) + 1 / LONGEST_URN_HOP) * cost
        else:
            way, cost = (THINNING, THINNED_HOP_COST) if model.slope else (HOPPING, HOP_COST)
            costs[way] = hops * cost
            if not model.slope or tests <= MAX_DRIFTING_TESTS:
                costs[PACKING] = tests * PACKED_COST
    return tuple(HISTORY_COST + costs.get(way, math.inf) for way in WAYS)


def source_for(way: int, model: Model, look_of: Counts) -> Source:
    hops, cells = np.zeros((0, 2), np.int64), np.zeros(0, np.uint8)
    if way in (HOPPING, THINNING):
        hops = hop_table(highest_recorded(model))
    elif way in (URN_HOPPING, URN_THINNING):
        hops = urn_table(model)
    elif way == PACKING:
        hops, cells = pattern_tables(model)
    return way, model, hops, cells, look_of


@borrowing_kernel
def make_history(state: Stream, source: Source, horizon: int, arrivals: Counts) -> None:
    """Let the failures among the first `horizon` tests arrive, in any way but counting."""
    way, model, hops, cells, look_of = source
    if way == HOPPING:
        hop_history(state, hops, look_of, horizon, arrivals)
    elif way == THINNING:
        thinned_history(state, model, hops, look_of, horizon, arrivals)
    elif way == PACKING:
        packed_history(state, model, hops, cells, look_of, horizon, arrivals)
    elif way == URN_HOPPING:
        urn_history(state, model, hops, look_of, horizon, arrivals)
    elif way == URN_THINNING:
        thinned_urn_history(state, model, hops, look_of, horizon, arrivals)
    elif way == STEPPING:
        step_history(state, model, look_of, horizon, arrivals)
    else:
        skip_history(state, model, look_of, horizon, arrivals)
