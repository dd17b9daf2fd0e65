"""A fault tree's top probability, by a sum over all states of its events.

A formula is a name, True, False or (k, formulas), for "at least k". A group is (members, beta), and an event's
chance is a number, or the name of one of `unknowns`, which are betas given as (mean, strength).
"""

from itertools import product

import numpy as np
from scipy.special import roots_jacobi


def _failing_states(top, gates, houses, events, groups):
    causes = [*events, *groups]
    numbers = np.arange(2 ** len(causes))
    occurs = {cause: numbers >> place & 1 for place, cause in enumerate(causes)}
    failed = {event: occurs[event] for event in events}
    for group, (members, _) in groups.items():
        failed |= {member: occurs[member] | occurs[group] for member in members}

    def fails(formula):
        if isinstance(formula, bool):
            return np.full(numbers.size, int(formula))
        if not isinstance(formula, str):
            return (sum(map(fails, formula[1])) >= formula[0]).astype(int)
        if formula not in failed:
            failed[formula] = fails(gates[formula] if formula in gates else houses[formula])
        return failed[formula]

    return {cause: states[fails(top) == 1] for cause, states in occurs.items()}


def _points(mean, strength, degree):
    """Exact for a polynomial of that degree."""
    places, weights = roots_jacobi(degree // 2 + 1, strength * (1 - mean) - 1, strength * mean - 1)
    return zip((places + 1) / 2, weights / weights.sum(), strict=True)


def top_probability(top, gates, houses, events, groups, unknowns=()):
    states, unknowns, total = _failing_states(top, gates, houses, events, groups), dict(unknowns), 0.0
    degrees = {name: list(events.values()).count(name) + len(groups) for name in unknowns}
    for drawn in product(*(_points(*beta, degrees[name]) for name, beta in unknowns.items())):
        values = dict(zip(unknowns, (value for value, _ in drawn), strict=True))
        chances = {event: values.get(chance, chance) for event, chance in events.items()}
        for group, (members, beta) in groups.items():
            whole = chances[members[0]]
            chances |= {group: beta * whole} | dict.fromkeys(members, (1 - beta) * whole)
        each = np.prod([np.where(states[cause], p, 1 - p) for cause, p in chances.items()], axis=0)
        total += np.prod([weight for _, weight in drawn]) * each.sum()
    return total
