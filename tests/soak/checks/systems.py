"""Systems with precise priors, against a sum over all states."""

import tempfile

import numpy as np

import studies
from tests.oracles.system import text
from tests.oracles.system_states import States, belief_at, type_of
from tests.soak.harness import assert_close, check
from tests.soak.random_systems import built, random_system, simpler_systems, written_out


def oracle(structure, blocks, components):
    states = States(structure, blocks, components)
    return states, {kind: belief_at(components, kind) for kind in states.sizes}


def noise(mean):
    """What the oracle's subtraction of squares may lose."""
    return 1e3 * float(np.finfo(np.longdouble).eps * min(mean, 1 - mean) ** 2) + 1e-300


@check(random_system, cases=60_000, quick=600, simpler=simpler_systems)
def moments(structure, blocks, components):
    states, beliefs = oracle(structure, blocks, components)
    found, (mean,) = built(structure, blocks, components).moments(), states.mean(beliefs)
    assert_close(found.mean_low, mean, 1e-10, what="the mean")
    assert_close(found.variance_high, states.variance(beliefs)[0], 1e-9, noise(mean), "the variance")


@check(lambda rng: random_system(rng, most_units=12), cases=5000, quick=50, simpler=simpler_systems)
def writing_blocks_out_changes_nothing(structure, blocks, components):
    named = built(structure, blocks, components).moments()
    spelled = built(written_out(structure, blocks), {}, components).moments()
    for name, value in vars(named).items():
        assert_close(value, getattr(spelled, name), 1e-9, what=name)


def with_plan(rng):
    case = random_system(rng, most_units=6)
    testable = [name for name, keys in case["components"].items() if "strength" in keys]
    return case | {"plan": {name: rng.randint(1, 8) for name in rng.sample(testable, min(2, len(testable)))}}


@check(with_plan, cases=2000, quick=30, simpler=simpler_systems)
def indices_and_plans(structure, blocks, components, plan):
    states, beliefs = oracle(structure, blocks, components)
    system, (mean,), (variance,) = (
        built(structure, blocks, components),
        states.mean(beliefs),
        states.variance(beliefs),
    )
    (left,) = states.unexplained(beliefs, plan)
    assert_close(system.expected_variance(plan)[0], left, 1e-9, noise(mean), "the expected variance")
    outcomes = system.dispersion(plan)
    assert_close(outcomes.probability_low @ outcomes.mean_low, mean, 1e-9, what="the outcomes' mean")
    assert_close(outcomes.probability_low @ outcomes.variance_low, left, 1e-9, noise(mean), "their variance")
    if variance <= 1e3 * noise(mean):
        return
    found, floor = system.sensitivity(jobs=1), 1e-13 + noise(mean) / variance
    for name, first, total in zip(found.component, found.first_order_low, found.total_high, strict=True):
        own = type_of(components, name)
        others = dict.fromkeys(set(states.sizes) - {own})
        assert_close(first, 1 - states.unexplained(beliefs, {own: None})[0] / variance, 1e-8, floor, "first")
        assert_close(total, states.unexplained(beliefs, others)[0] / variance, 1e-8, floor, "total")


@check(with_plan, cases=100, quick=2, simpler=simpler_systems)
def a_study_agrees_with_the_states(structure, blocks, components, plan):
    study = {
        "kind": "system",
        "structure": text(structure),
        "blocks": {name: text(block) for name, block in blocks.items()},
        "components": components,
        "plans": {"plan": plan},
        "distribution": {"replicates": 20_000, "seed": 1},
    }
    states, beliefs = oracle(structure, blocks, components)
    with tempfile.TemporaryDirectory() as folder:
        result = studies.run(study, out=folder, report=False, jobs=1)
        now, after = (result.table(name).iloc[0] for name in ("summary", "plans"))
    (mean,), (variance,) = states.mean(beliefs), states.variance(beliefs)
    assert_close(now.mean_high, mean, 1e-10, what="the mean")
    assert_close(after.expected_variance_low, states.unexplained(beliefs, plan)[0], 1e-9, noise(mean))
    # So many errors, because a prior such as Beta(1e-6, 10) is far from normal even over these draws.
    error = np.sqrt(float(variance + noise(mean)) / 20_000)
    assert_close(
        now.simulated_mean_low, mean, 1e-9, (6 if variance < mean**2 else 100) * error, "the simulated mean"
    )
