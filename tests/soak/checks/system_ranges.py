"""Systems with sets of priors: their ranges against dense scans, and the relations between them."""

from itertools import product

import numpy as np

import simcore
from tests.oracles.system_states import States, belief_at, chances_of_meeting, scanned_range, updated
from tests.soak.harness import assert_close, check
from tests.soak.random_systems import built, component, random_system, set_of_priors, simpler_systems

WITHIN = 0.01


def assert_range(found, scanned, what, floor=0.0):
    for ours, theirs, end in zip(found, scanned, ("low", "high"), strict=True):
        assert_close(ours, theirs, WITHIN, floor, f"the {end} end of {what}")


def with_sets(rng):
    case = random_system(rng, most_units=5, most_sets=rng.choice([1, 2, 2, 3]))
    testable = [name for name, keys in case["components"].items() if any("strength" in key for key in keys)]
    return case | {"plan": {name: rng.choice([3, 10, 25]) for name in testable[: rng.randint(1, 2)]}}


def noise(system):
    """What the oracle's subtraction of squares may lose."""
    return 1e3 * float(np.finfo(np.longdouble).eps) * system.moments().mean_high ** 2


@check(with_sets, cases=500, quick=4, simpler=simpler_systems)
def variance(structure, blocks, components, plan):
    states, system = States(structure, blocks, components), built(structure, blocks, components)
    now, floor = system.moments(), noise(system)
    assert_range(
        (now.mean_low, now.mean_high), scanned_range(states.mean, states.sizes, components), "the mean"
    )
    ends = scanned_range(states.variance, states.sizes, components)
    assert_range((now.variance_low, now.variance_high), ends, "the variance", floor)
    after = system.dispersion(plan, jobs=1)
    for outcome in {0, int(after.variance_high.argmax())}:

        def value(beliefs, outcome=outcome):
            seen = {
                name: updated(beliefs[name], n, after.failures[name][outcome]) for name, n in plan.items()
            }
            return states.variance(beliefs | seen)

        found = after.variance_low[outcome], after.variance_high[outcome]
        assert_range(found, scanned_range(value, states.sizes, components), f"outcome {outcome}", floor)


@check(with_sets, cases=200, quick=2, simpler=simpler_systems)
def expected_variance(structure, blocks, components, plan):
    states, system = States(structure, blocks, components), built(structure, blocks, components)
    ends = scanned_range(lambda beliefs: states.unexplained(beliefs, plan), states.sizes, components)
    assert_range(system.expected_variance(plan), ends, "the expected variance", noise(system))


def two_types(rng):
    structure = rng.choice(
        [
            (1, ["A", "B"]),
            (2, ["A", "B"]),
            (1, ["A", (2, ["B", "C"])]),
            (2, ["A", "B", "C"]),
            (1, ["A", "B", "C"]),
        ]
    )
    third = rng.choice([{"same_type_as": "B"}, {"probability": 0.002}])
    components = {"A": set_of_priors(rng), "B": set_of_priors(rng)} | (
        {"C": third} if "C" in str(structure) else {}
    )
    states = States(structure, {}, components)
    (mean,) = states.mean({kind: belief_at(components, kind, 1, 0.5) for kind in states.sizes})
    limit = min(0.5, float(f"{mean * rng.choice([0.5, 1.2, 2, 4]):.2g}"))
    return {"structure": structure, "components": components, "theta_crit": limit}


@check(two_types, cases=60, quick=1)
def p_meets(structure, components, theta_crit):
    states, system = States(structure, {}, components), built(structure, {}, components)
    found = system.distribution(
        theta_crit=theta_crit, quantiles=[0.9], replicates=20_000, seed=1, jobs=1
    ).summary
    for end, mean_share, extreme in (("low", 1, np.min), ("high", 0, np.max)):
        beliefs = {
            kind: belief_at(components, kind, mean_share, np.linspace(0, 1, 21)) for kind in states.sizes
        }
        truth = extreme(chances_of_meeting(states, beliefs, "A", "B", theta_crit))
        # The oracle's 500 nodes are good to 0.001.
        floor = 5 * found[f"p_meets_{end}_se"] + 0.001
        assert_close(found[f"p_meets_{end}"], truth, WITHIN, floor, f"p_meets_{end}")


def one_component(rng):
    keys = {"tests": 10, "failures": 0} | set_of_priors(rng)
    mean, _ = belief_at({"A": keys}, "A", 1, 0.5)
    return {"keys": keys, "theta_crit": min(0.5, float(f"{mean * rng.choice([0.5, 1.5, 3]):.2g}"))}


@check(one_component, cases=150, quick=2)
def one_component_agrees_with_assess(keys, theta_crit):
    system = built("A", {}, {"A": keys})
    found = system.distribution(
        theta_crit=theta_crit, quantiles=[0.9], replicates=20_000, priors=8, seed=1, jobs=1
    )
    (assessed,) = simcore.assess(
        tests=keys["tests"], failures=keys["failures"], theta_crit=theta_crit, prior=component(keys).prior
    ).results
    for end in ("low", "high"):
        name = f"p_meets_{end}"
        floor = 5 * found.summary[f"{name}_se"] + 3e-4
        assert_close(found.summary[name], getattr(assessed, name), WITHIN / 2, floor, name)
        assert_close(getattr(system.moments(), f"mean_{end}"), getattr(assessed, f"estimate_{end}"), 1e-9)


def with_change(rng):
    return with_sets(rng) | {"factor": rng.choice([1.1, 3, 100])}


@check(with_change, cases=300, quick=3, simpler=simpler_systems)
def a_wider_set_never_narrows_and_a_failure_never_helps(structure, blocks, components, plan, factor):
    def ranges(**changes):
        system = built(structure, blocks, components | {name: keys | changes})
        return np.array([*vars(system.moments()).values(), *system.expected_variance(plan)]).reshape(3, 2)

    name, keys = next(iter(components.items()))
    wider = {key: value / factor for key, value in keys.items() if key.endswith("_low")}
    if "strength_high" in keys:
        wider["strength_high"] = keys["strength_high"] * factor
    before, after = ranges(), ranges(**wider)
    assert (after[:, 0] <= before[:, 0] * (1 + WITHIN)).all(), (before, after)
    assert (after[:, 1] >= before[:, 1] * (1 - WITHIN)).all(), (before, after)
    if keys.get("failures", 0) < keys.get("tests", 0):
        assert (ranges(failures=keys["failures"] + 1)[0] >= before[0] * (1 - 1e-12)).all()


def with_budget(rng):
    return random_system(rng, most_units=3, most_sets=2) | {"budget": rng.choice([4, 7])}


@check(with_budget, cases=40, quick=1, simpler=simpler_systems)
def a_proven_plan_is_the_best(structure, blocks, components, budget):
    states, system = States(structure, blocks, components), built(structure, blocks, components)
    found, floor = system.search(budget=budget, keep=1, jobs=1), noise(system)

    def worst(tests):
        plan = dict(zip(found.tests, tests, strict=True))
        return scanned_range(lambda beliefs: states.unexplained(beliefs, plan), states.sizes, components)[1]

    assert found.proven_optimal
    best = worst([int(tests[0]) for tests in found.tests.values()])
    assert_close(found.objective[0], best, WITHIN, floor, "the objective")
    # More tests never raise the expected variance, so the plans that spend the whole budget are enough.
    rivals = [tests for tests in product(range(budget + 1), repeat=len(found.tests)) if sum(tests) == budget]
    assert best <= min(map(worst, rivals)) * (1 + WITHIN) + floor
