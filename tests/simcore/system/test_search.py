import random
from itertools import product

import numpy as np
import pytest

from simcore import Component, InputError, Prior, System
from simcore.system import model
from simcore.system.plans import dispersion, search
from simcore.system.ranges.variance import ExpectedVariance
from tests.oracles import system as oracle

COSTS = {"A": 0.3, "B": 0.1, "C": 0.2}


def random_system(seed, *, precise):
    rng = random.Random(seed)
    components = {"D": Component(same_type_as="B") if seed % 2 else Component(probability=0.1)}
    for name, cost in COSTS.items():
        mean, strength, width = (
            rng.uniform(0.05, 0.5),
            rng.uniform(1, 8),
            0 if precise else rng.uniform(0.1, 0.4),
        )
        prior = Prior(
            mean_low=mean, mean_high=mean + width, strength_low=strength, strength_high=strength + 9 * width
        )
        components[name] = Component(prior=prior, cost=cost)
    return System(oracle.text(oracle.random_tree(rng, list("ABCD"))), components, grid=3)


def brute_force(system, objective, tenths):
    values = {}
    for a, b, c in product(range(tenths + 1), repeat=3):
        if 3 * a + b + 2 * c <= tenths:
            plan = {"A": a, "B": b, "C": c}
            is_expected = objective == "expected_variance"
            values[a, b, c] = (
                system.expected_variance(plan)[1]
                if is_expected
                else getattr(system.dispersion(plan), objective)
            )
    return values


@pytest.mark.parametrize(
    ("objective", "precise"),
    [("expected_variance", True), ("variance_max", True), *product(search.OBJECTIVES, [False])],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_search_agrees_with_brute_force(objective, precise, seed, monkeypatch):
    monkeypatch.setattr(search, "_PART_CELLS", 80)
    system = random_system(seed, precise=precise)
    values, found = brute_force(system, objective, 9), system.search(budget=0.9, objective=objective, keep=6)
    assert found.proven_optimal
    assert found.objective == pytest.approx(sorted(values.values())[:6], rel=1e-11)
    plans = list(zip(*found.tests.values(), strict=True))
    assert found.objective == pytest.approx([values[plan] for plan in plans], rel=1e-11)
    assert found.cost.tolist() == [(3 * a + b + 2 * c) / 10 for a, b, c in plans]


@pytest.mark.parametrize(
    ("objective", "budget", "precise"),
    [("expected_variance", 5, True), ("expected_variance", 3, False), ("variance_max", 1.2, False)],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_heuristic_comes_close_and_claims_no_proof(objective, budget, precise, seed, monkeypatch):
    system = random_system(seed, precise=precise)
    best = system.search(budget=budget, objective=objective)
    monkeypatch.setattr(search, "_EXHAUSTIVE_NANOSECONDS", 0)
    found = system.search(budget=budget, objective=objective)
    assert (best.proven_optimal, found.proven_optimal) == (True, False)
    assert best.objective[0] * (1 - 1e-11) <= found.objective[0] <= 1.02 * best.objective[0]
    assert found.cost.max() <= budget


def test_no_proof_is_claimed_where_priors_were_left_out(monkeypatch):
    monkeypatch.setattr(model, "_ENUMERATION_NANOSECONDS", 0)
    monkeypatch.setattr(dispersion, "CHAIN_ROOM", 4)
    for objective in ("expected_variance", "variance_max"):
        assert not random_system(0, precise=False).search(budget=0.4, objective=objective).proven_optimal


def test_tests_that_cannot_help_are_not_bought():
    found = System("series(A, parallel(A, B))", {"A": Prior(mean=0.2, strength=0), "B": "uniform"}).search(
        budget=9
    )
    assert (found.tests["A"][0], found.tests["B"][0], found.objective[0]) == (1, 0, 0)


def test_fifty_components_share_two_hundred_tests():
    rng = random.Random(0)
    components = {f"u{i}": Prior(mean=rng.uniform(0.01, 0.2), strength=rng.uniform(2, 30)) for i in range(50)}
    system = System(f"series({', '.join(f'parallel(u{i}, u{i + 1})' for i in range(0, 50, 2))})", components)
    found = system.search(budget=200)
    best = {name: tests[0] for name, tests in found.tests.items()}
    assert (found.cost[0], found.proven_optimal) == (200, False)
    assert system.expected_variance(best)[0] == pytest.approx(found.objective[0], rel=1e-12)
    assert (np.diff(found.objective) >= 0).all()
    for giver, taker in (rng.sample(list(best), 2) for _ in range(100)):
        moved = best | {giver: max(0, best[giver] - 1), taker: best[taker] + min(1, best[giver])}
        assert system.expected_variance(moved)[0] >= found.objective[0] * (1 - 1e-12)
    with pytest.raises(
        InputError, match=r'about 1e\d+ outcomes; lower budget, or use objective = "expected_variance"'
    ):
        system.search(budget=200, objective="variance_max")


@pytest.mark.parametrize("seed", range(4))
def test_one_gradient_gives_the_effect_of_changing_each_type_alone(seed):
    system = random_system(seed, precise=True)
    checked, plan, changed = system._model, {"A": 3, "B": 0, "C": 5}, {"A": 0, "B": 4, "C": 6}
    now, rises = ExpectedVariance(checked).one_at_a_time(checked.plan(plan), checked.plan(changed))
    expected = [system.expected_variance(plan | {name: changed[name]})[0] for name in COSTS]
    assert now + rises[checked.testable] == pytest.approx(expected, rel=1e-11)
