"""Systems by a sum over all states in floating point: quick enough for many systems, or dense scans of priors.

A system is as in a study file, but a gate is (k, inputs) for "fails when at least k inputs have". A belief is a
pair of arrays (mean, strength), with an infinite strength for a known probability.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy import special


def type_of(components, unit):
    """Units of a known probability are independent, so each is its own type."""
    first = components[unit].get("same_type_as", unit)
    return unit if "probability" in components[first] else first


def _power_mean(belief, failing, working):
    """E[X^failing (1 - X)^working]."""
    mean, strength = (np.asarray(values, np.longdouble) for values in belief)
    scale = 1 / np.maximum(strength, 1e-40)
    total = np.ones(np.broadcast(mean, strength).shape, np.longdouble)
    for step in range(failing):
        total = total * (mean + step * scale) / (1 + step * scale)
    for step in range(working):
        total = total * (1 - mean + step * scale) / (1 + (failing + step) * scale)
    return total


def updated(belief, tests, failures):
    mean, strength = belief
    return ((mean * strength + failures) / (strength + tests), strength + tests) if tests else belief


class States:
    def __init__(self, structure, blocks, components):
        units = list(components)
        numbers = np.arange(2 ** len(units))
        has_failed = {unit: numbers >> place & 1 for place, unit in enumerate(units)}

        @cache
        def named(name):
            return fails(blocks[name]) if name in blocks else has_failed[name]

        def fails(part):
            return named(part) if isinstance(part, str) else (sum(map(fails, part[1])) >= part[0]).astype(int)

        members = {}
        for unit in units:
            members.setdefault(type_of(components, unit), []).append(unit)
        self.sizes = {kind: len(own) for kind, own in members.items()}
        counts = tuple(sum(has_failed[unit] for unit in own) for own in members.values())
        # The failing and the working states, counted by the failures of each type.
        self.failing, self.working = np.zeros((2, *(size + 1 for size in self.sizes.values())), np.longdouble)
        np.add.at(self.failing, counts, fails(structure))
        np.add.at(self.working, counts, 1 - fails(structure))

    def _chances(self, kind, belief):
        size = self.sizes[kind]
        return np.array([np.atleast_1d(_power_mean(belief, a, size - a)) for a in range(size + 1)])

    def mean(self, beliefs, ways=None):
        total = (self.failing if ways is None else ways)[..., None]
        for kind in self.sizes:
            total = sum(map(np.multiply, total, self._chances(kind, beliefs[kind])))
        return total

    def _pair_chances(self, kind, belief, tests):
        """For two systems that share what `tests` would show of the type; None shows its probability itself."""
        size = self.sizes[kind]
        if tests is None:
            both = [np.atleast_1d(_power_mean(belief, a, 2 * size - a)) for a in range(2 * size + 1)]
            return np.array([both[a : a + size + 1] for a in range(size + 1)])
        total, ways = 0, 1
        for failures in range(tests + 1):
            after = self._chances(kind, updated(belief, tests, failures))
            total = total + ways * _power_mean(belief, failures, tests - failures) * after[:, None] * after
            ways = ways * (tests - failures) / (failures + 1)
        return total

    def _square(self, ways, beliefs, shown):
        total = ways[..., None]
        for kind in self.sizes:
            pairs = self._pair_chances(kind, beliefs[kind], shown.get(kind, 0))
            total = np.stack([sum(map(np.multiply, total, row)) for row in pairs], axis=-2)
        return (total * ways[..., None]).reshape(ways.size, -1).sum(axis=0)

    def unexplained(self, beliefs, shown):
        """E Var[theta | what is shown], worked on whichever of theta and 1 - theta is the smaller."""
        is_low = self.mean(beliefs) < 0.5
        everything = dict.fromkeys(self.sizes)
        sides = [
            self._square(ways, beliefs, everything) - self._square(ways, beliefs, shown) if is_needed else 0
            for ways, is_needed in ((self.failing, is_low.any()), (self.working, not is_low.all()))
        ]
        return np.where(is_low, *sides)

    def variance(self, beliefs):
        return self.unexplained(beliefs, {})


def belief_at(components, name, along_mean=0.0, along_strength=0.0):
    """After the tests seen. The shares run evenly along the means, and along log(strength + 0.01)."""
    keys = components[components[name].get("same_type_as", name)]
    if "probability" in keys:
        return keys["probability"], np.inf
    low, high = (keys.get(f"mean_{end}", keys.get("mean")) for end in ("low", "high"))
    least, most = (keys.get(f"strength_{end}", keys.get("strength")) for end in ("low", "high"))
    strength = least + (least + 0.01) * np.expm1(along_strength * np.log1p((most - least) / (least + 0.01)))
    belief = np.minimum(low + along_mean * (high - low), high), strength
    return updated(belief, keys.get("tests", 0), keys.get("failures", 0))


def scanned_range(value, kinds, components):
    """Of `value(beliefs)`: from all corners and random priors, then dense scans of each box in turn."""
    ranged = [kind for kind in kinds if any(key.endswith("_low") for key in components[kind])]

    def at(places):
        own = dict(zip(ranged, places, strict=True))
        return value({kind: belief_at(components, kind, *own.get(kind, ())) for kind in kinds}).astype(float)

    corners = np.array(list(product((0.0, 1.0), repeat=2 * len(ranged)))).T.reshape(len(ranged), 2, -1)
    others = (1.6 * np.random.default_rng(0).random((len(ranged), 2, 300)) - 0.3).clip(0, 1)
    starts = np.concatenate([corners, others], axis=2)
    first, ends = at(starts), []
    lattice = np.array(list(product(np.linspace(-1, 1, 15), np.linspace(-1, 1, 25)))).T
    for sign in (-1, 1):
        best = starts[..., [(sign * first).argmax()]]
        for reach, number in product((1, 1 / 6, 1 / 40), range(len(ranged))):
            places = best.repeat(lattice.shape[1], axis=2)
            places[number] = (places[number] + reach * lattice).clip(0, 1)
            best = places[..., [(sign * at(places)).argmax()]]
        ends.append(at(best)[0])
    return ends


def chances_of_meeting(states, beliefs, first, second, limit):
    """P(theta <= limit) where only two types are uncertain: a row for each belief in `first`, a column in `second`."""

    def shapes(kind):
        mean, strength = np.broadcast_arrays(*map(np.atleast_1d, beliefs[kind]))
        return (mean * strength)[:, None], ((1 - mean) * strength)[:, None]

    nodes = special.betaincinv(*shapes(first), (np.arange(500) + 0.5) / 500)
    low, high = np.full(nodes.size, -80.0), np.full(nodes.size, 40.0)
    for _ in range(24):
        middle = (low + high) / 2
        fixed = {first: (nodes.ravel(), np.inf), second: (special.expit(middle), np.inf)}
        meets = states.mean(beliefs | fixed) <= limit
        low, high = np.where(meets, middle, low), np.where(meets, high, middle)
    limits = np.where(low == -80, 0, np.where(high == 40, 1, special.expit(low))).reshape(nodes.shape)
    return special.betainc(*shapes(second), limits[:, None]).mean(axis=2)
