"""The chance of demonstrating a system's requirement, against a sum over every outcome."""

import numpy as np

from simcore.system.evidence import Evidence
from simcore.system.plans.assurance.chance import Assessor, Care, Requirement
from tests.oracles import system_assurance as oracle
from tests.oracles.system_evidence import posterior, theta_of
from tests.soak.checks.system_evidence import _tree, built, shapes_of, theta_from, two_types
from tests.soak.harness import assert_close, check, log_uniform


def chance_of(model, plan, theta_crit, level, care=None):
    requirement = Requirement(model, theta_crit, level)
    return Assessor(requirement).chance(np.array(plan), care or requirement.fine)


def _level_to_pass(structure, components, level, plan):
    """With the margin for a later study's draws. With no tests, that study's own bound decides."""
    return Evidence(built(structure, components), level).level_to_pass() if any(plan) else level


def planned_pair(rng):
    """The requirement is a share of the bound that holds before the tests."""
    plan = [rng.choice([0, 3, 10, 22, 45]) for _ in "AB"]
    return two_types(rng) | {"plan": plan, "share": rng.choice([0.5, 0.7, 0.85, 0.95])}


def _pair(structure, components, level, share):
    theta, shapes = theta_from(structure, components), [shapes_of(components[name]) for name in "AB"]
    return theta, shapes, share * posterior(theta, *shapes, 0, 0, level)[1]


@check(planned_pair, cases=40, quick=2)
def two_types_by_quadrature(structure, components, level, plan, share):
    theta, shapes, theta_crit = _pair(structure, components, level, share)
    found = chance_of(built(structure, components), plan, theta_crit, level)
    meeting = oracle.meeting_by_quadrature(theta, shapes, plan, theta_crit)
    level = _level_to_pass(structure, components, level, plan)
    low, high = (oracle.assurance(meeting, shapes, plan, level + slack) for slack in (1e-3, -1e-3))
    assert low - 2 * found.error - 1e-5 <= found.sure <= high + 1e-5, (low, found, high)


@check(planned_pair, cases=20, quick=1)
def no_prior_of_a_set_does_worse(structure, components, level, plan, share):
    theta, _, theta_crit = _pair(structure, components, level, share)
    sets = {
        name: {"mean_low": keys["mean"] / 2, "mean_high": keys["mean"]}
        | {"strength_low": keys["strength"], "strength_high": 3 * keys["strength"]}
        for name, keys in list(components.items())[:2]
    }
    found = chance_of(built(structure, components | sets), plan, theta_crit, level)
    for scales in ((1, 1), (1, 3), (3, 1), (3, 3), (2, 2)):
        shapes = [
            np.multiply(shapes_of(components[name]), scale) for name, scale in zip("AB", scales, strict=True)
        ]
        meeting = oracle.meeting_by_quadrature(theta, shapes, plan, theta_crit, 500)
        assert found.sure <= oracle.assurance(meeting, shapes, plan, level - 2e-3) + 1e-5


def several_types(rng, counts=(3, 4), tests=(0, 2, 5)):
    components = {
        name: {"mean": log_uniform(rng, 0.01, 0.2, 2), "strength": log_uniform(rng, 4, 40, 2)}
        for name in "ABCDEFG"[: rng.choice(counts)]
    }
    return {
        "structure": _tree(rng, list(components), votes=True),
        "components": components,
        "plan": [rng.choice(tests) for _ in components],
        "margin": rng.choice([1.2, 1.5, 2]),
    }


def _theta(structure, components):
    return lambda *chances: theta_of(structure, dict(zip(components, chances, strict=True)))


@check(several_types, cases=60, quick=2)
def more_types_by_draws(structure, components, plan, margin):
    theta, shapes = _theta(structure, components), list(map(shapes_of, components.values()))
    theta_crit = min(0.9, margin * theta(*(keys["mean"] for keys in components.values())))
    found = chance_of(built(structure, components), plan, theta_crit, 0.9)
    meeting = oracle.meeting_by_draws(theta, shapes, plan, theta_crit, 40_000)
    level = _level_to_pass(structure, components, 0.9, plan)
    low, high = (oracle.assurance(meeting, shapes, plan, level + slack) for slack in (0.008, -0.008))
    assert low - 2 * found.error - 1e-5 <= found.sure <= high + 1e-5, (low, found, high)


@check(lambda rng: several_types(rng, (5, 6), (10, 20, 30)), cases=25, quick=1)
def sampled_outcomes_agree_with_all(structure, components, plan, margin):
    theta_crit = min(0.9, margin * _theta(structure, components)(*(k["mean"] for k in components.values())))
    every, some = (
        chance_of(built(structure, components), plan, theta_crit, 0.9, care)
        for care in (Care(10**6, 0, 2e7, 1e-8), Care(0, 1024, 2e6, 1e-8))
    )
    assert_close(some.sure, every.sure, 0, 4 * (some.error + every.error) + 1e-3, "the assurance")
