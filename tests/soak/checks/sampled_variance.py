"""The sampled variance and indices, on systems small enough for a sum over all states."""

import numpy as np

from simcore.system.ranges.sampled import SampledSpread
from tests.oracles.system_states import type_of
from tests.soak.checks.systems import noise, oracle
from tests.soak.harness import assert_close, check
from tests.soak.random_systems import built, random_system, simpler_systems


def sampled(model):
    sampler = SampledSpread(model)
    return sampler.estimates(map(sampler.compute, range(sampler.part_count)))


@check(random_system, cases=400, quick=15, simpler=simpler_systems)
def lies_within_its_errors(structure, blocks, components):
    states, beliefs = oracle(structure, blocks, components)
    model, (mean,), (variance,) = (
        built(structure, blocks, components)._model,
        states.mean(beliefs),
        states.variance(beliefs),
    )
    found = sampled(model)
    assert_close(found.moments[0], mean, 1e-10, what="the mean")
    assert_close(found.moments[2], variance, 1e-8, noise(mean) + 6 * found.moments[4], "the variance")
    if variance <= 1e3 * noise(mean):
        return
    floor = 1e-12 + noise(mean) / variance
    for name, number in model.type_of.items():
        own, row = type_of(components, name), found.indices[number]
        first = 1 - states.unexplained(beliefs, {own: None})[0] / variance
        total = states.unexplained(beliefs, dict.fromkeys(set(states.sizes) - {own}))[0] / variance
        assert_close(row[0], first, 1e-7, floor + 6 * row[4], "first")
        assert_close(row[2], total, 1e-7, floor + 6 * row[6], "total")


@check(lambda rng: random_system(rng, 5, most_sets=3), cases=70, quick=3, simpler=simpler_systems)
def ranges_lie_within_those_over_the_whole_set(structure, blocks, components):
    system = built(structure, blocks, components)
    found, moments, shares = sampled(system._model), system.moments(), system.sensitivity(jobs=1)
    low, high, least, most, least_se, most_se = found.moments
    assert_close(low, moments.mean_low, 0.01, what="the least mean")
    assert_close(high, moments.mean_high, 0.01, what="the greatest mean")
    assert moments.variance_low * (1 - 1e-6) - 6 * least_se <= least <= most
    assert most <= moments.variance_high * (1 + 1e-6) + 6 * most_se
    rows = found.indices[list(system._model.type_of.values())]
    # Where the grid is searched, the exact range is itself a little narrow.
    assert not np.any(rows[:, 2] < shares.total_low - 0.01 - 6 * rows[:, 6])
    assert not np.any(rows[:, 3] > shares.total_high + 0.01 + 6 * rows[:, 7])
