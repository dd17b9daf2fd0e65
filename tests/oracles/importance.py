"""Importance and minimal cut sets by going through all the states of a system's events, in exact fractions.

A system is as in `system_states`. `groups` maps a common-cause group's name to (members, beta factor). An event's
probability is a share of its type's, so the chance of a state is a polynomial in each type's probability.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf, nan, prod

from tests.oracles.system import fails, power_mean, units_of


def ratio(top, bottom):
    return float(top / bottom) if bottom else inf if top else nan


@cache
def _mean_of_product(belief, failing, working):
    """E[prod(s X for s in failing) prod(1 - s X for s in working)]."""
    terms = [prod(failing)]
    for share in working:
        terms = [a - share * b for a, b in zip([*terms, 0], [0, *terms], strict=True)]
    return sum(term * power_mean(belief, len(failing) + power, 0) for power, term in enumerate(terms))


class Events:
    """The structure has no blocks. `type_of` names each unit's type, and `beliefs` are as in `system`."""

    def __init__(self, structure, type_of, groups):
        self.type_of = {unit: kind for unit, kind in type_of.items() if unit in units_of(structure)}
        self.shares = dict.fromkeys(self.type_of, Fraction(1))
        for name, (members, beta) in groups.items():
            self.type_of[name] = type_of[members[0]]
            self.shares |= dict.fromkeys(members, 1 - Fraction(beta)) | {name: Fraction(beta)}
        self.names = list(self.shares)
        sizes = range(len(self.names) + 1)
        self.states = [frozenset(state) for size in sizes for state in combinations(self.names, size)]
        self.failing = {
            state
            for state in self.states
            if fails(structure, state.union(*(groups[name][0] for name in state if name in groups)))
        }

    def chance(self, beliefs, failed, working=()):
        def shares(names, kind):
            return tuple(sorted(self.shares[name] for name in names if self.type_of[name] == kind))

        kinds = set(self.type_of.values())
        return prod(
            _mean_of_product(beliefs[kind], shares(failed, kind), shares(working, kind)) for kind in kinds
        )

    def mean(self, beliefs):
        return sum(self.chance(beliefs, state, set(self.names) - state) for state in self.failing)

    def variance(self, beliefs):
        """Two copies of the system share the types' probabilities, and nothing else."""

        def both(a, b):
            return self.chance(
                beliefs, [*a, *b], [name for s in (a, b) for name in self.names if name not in s]
            )

        alike = {}
        for state in self.failing:
            alike.setdefault(tuple(sorted((self.type_of[n], self.shares[n]) for n in state)), []).append(
                state
            )
        square = sum(len(a) * len(b) * both(a[0], b[0]) for a in alike.values() for b in alike.values())
        return square - self.mean(beliefs) ** 2

    def measures(self, beliefs):
        """By event: Birnbaum, criticality, the diagnostic factor, achievement worth and reduction worth."""
        chances = {state: self.chance(beliefs, state, set(self.names) - state) for state in self.states}
        total, found = sum(chances[state] for state in self.failing), {}
        for name in self.names:
            failed = sum(chance for state, chance in chances.items() if state | {name} in self.failing)
            working = sum(chance for state, chance in chances.items() if state - {name} in self.failing)
            together = sum(chances[state] for state in self.failing if name in state)
            shares = (ratio(top, total) for top in (total - working, together, failed))
            found[name] = [float(failed - working), *shares, ratio(total, working)]
        return found

    def cut_sets(self, certain=(), impossible=()):
        fixed = {*certain, *impossible}
        cuts = {state - fixed for state in self.failing if state & fixed == set(certain)}
        return {cut for cut in cuts if not any(cut - {name} in cuts for name in cut)}
