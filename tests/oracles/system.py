"""Systems by a sum over all states of their units, in exact fractions.

A structure is a unit's name, or (k, inputs) for "fails when at least k inputs have". `type_of` names each unit's
type. A belief is (mean, strength), with a strength of None for a known probability.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb, prod


def units_of(structure):
    return {structure} if isinstance(structure, str) else set().union(*map(units_of, structure[1]))


def fails(structure, failed):
    if isinstance(structure, str):
        return structure in failed
    return sum(fails(part, failed) for part in structure[1]) >= structure[0]


def text(structure):
    if isinstance(structure, str):
        return structure
    k, parts = structure
    inputs = ", ".join(map(text, parts))
    if k in (1, len(parts)):
        return f"{'series' if k == 1 else 'parallel'}({inputs})"
    return f"at_least_failed({k}, {inputs})" if k % 2 else f"at_least_working({len(parts) - k + 1}, {inputs})"


@cache
def power_mean(belief, failing, working):
    """E[X^failing (1 - X)^working]."""
    mean, strength = belief
    mean = Fraction(mean)
    if strength is None:
        return mean**failing * (1 - mean) ** working
    if strength == 0:
        return mean * (working == 0) + (1 - mean) * (failing == 0)

    def rising(start, count):
        return prod(start + step for step in range(count))

    strength = Fraction(strength)
    top = rising(mean * strength, failing) * rising((1 - mean) * strength, working)
    return Fraction(top) / rising(strength, failing + working)


def updated(belief, tests, failures):
    if tests == 0:
        return belief
    mean, strength = map(Fraction, belief)
    return (mean * strength + failures) / (strength + tests), strength + tests


class System:
    def __init__(self, structure, type_of):
        units = sorted(units_of(structure))
        self.types = sorted({type_of[unit] for unit in units})
        self.sizes = Counter(type_of[unit] for unit in units)
        # The failing states, counted by the failures of each type.
        self.states = Counter()
        for state in product((False, True), repeat=len(units)):
            failed = {unit for unit, has_failed in zip(units, state, strict=True) if has_failed}
            if fails(structure, failed):
                counts = Counter(type_of[unit] for unit in failed)
                self.states[tuple(counts[kind] for kind in self.types)] += 1

    def mean(self, beliefs):
        return sum(
            ways
            * prod(
                power_mean(beliefs[t], a, self.sizes[t] - a) for t, a in zip(self.types, state, strict=True)
            )
            for state, ways in self.states.items()
        )

    def square(self, beliefs, given):
        """E[E[theta | the types in `given`]^2]."""

        @cache
        def factor(kind, a, b):
            belief, size = beliefs[kind], self.sizes[kind]
            if kind in given:
                return power_mean(belief, a + b, 2 * size - a - b)
            return power_mean(belief, a, size - a) * power_mean(belief, b, size - b)

        return sum(
            ways * other_ways * prod(map(factor, self.types, state, other))
            for (state, ways), (other, other_ways) in product(self.states.items(), repeat=2)
        )

    def variance(self, beliefs):
        return self.square(beliefs, self.types) - self.mean(beliefs) ** 2

    def indices(self, beliefs, kind):
        variance, others = self.variance(beliefs), set(self.types) - {kind}
        first = self.square(beliefs, {kind}) - self.mean(beliefs) ** 2
        return first / variance, (self.square(beliefs, self.types) - self.square(beliefs, others)) / variance

    def outcomes(self, beliefs, plan):
        """(probability, mean, variance) for each outcome; the plan's last type changes fastest."""
        for failures in product(*(range(tests + 1) for tests in plan.values())):
            after, chance = dict(beliefs), 1
            for (kind, tests), failed in zip(plan.items(), failures, strict=True):
                chance *= comb(tests, failed) * power_mean(beliefs[kind], failed, tests - failed)
                after[kind] = updated(beliefs[kind], tests, failed)
            yield chance, self.mean(after), self.variance(after)

    def expected_variance(self, beliefs, plan):
        return sum(chance * variance for chance, _, variance in self.outcomes(beliefs, plan))


def random_structure(rng, units, depth=3):
    if depth == 0 or (depth < 3 and rng.random() < 0.45):
        return rng.choice(units)
    parts = [random_structure(rng, units, depth - 1) for _ in range(rng.randint(2, 4))]
    return rng.choice([1, len(parts), rng.randint(1, len(parts))]), parts


def random_tree(rng, units):
    """Each unit once."""
    if len(units) == 1:
        return units[0]
    cuts = sorted(rng.sample(range(1, len(units)), rng.randint(1, min(3, len(units) - 1))))
    parts = [random_tree(rng, units[a:b]) for a, b in zip([0, *cuts], [*cuts, len(units)], strict=True)]
    return rng.randint(1, len(parts)), parts
