"""Plans of least expected cost."""

from simcore import Mixture, Prior
from simcore.planning.money import cheapest_plan
from tests.oracles.money import MixedMoney, Money
from tests.soak.harness import assert_close, check, log_uniform


def draw_costs(rng):
    limit, each = log_uniform(rng, 0.02, 0.5, 2), log_uniform(rng, 1, 5000, 2)
    rejecting = each * log_uniform(rng, 5, 1e4, 2)
    is_step = rng.random() < 0.5
    shape = rng.choice(
        [
            {"max_tests": rng.randint(1, 40)},
            {"sequential": True, "max_tests": rng.randint(1, 60)},
            {"looks": sorted(rng.sample(range(1, 70), rng.randint(1, 5)))},
            {"stages": 2, "max_tests": rng.randint(1, 20)},
            {"stages": 3, "max_tests": rng.randint(1, 12)},
        ]
    )
    return {
        "mean": min(0.9, limit * log_uniform(rng, 0.3, 2)),
        "strength": log_uniform(rng, 0.5, 60),
        "costs": [each, rejecting * (log_uniform(rng, 0.3, 20) if is_step else 1 / limit), rejecting],
        "limit": limit,
        "is_step": is_step,
        "shape": shape,
        "doubt": rng.choice([0, 0, 0.02, 0.2, 0.5]),
    }


@check(draw_costs, cases=200, quick=6)
def no_plan_of_its_kind_is_cheaper(mean, strength, costs, limit, is_step, shape, doubt):
    """`doubt` is the weight of a uniform prior beside the history."""
    names = ("false_accept_cost", "false_reject_cost") if is_step else ("field_cost", "reject_cost")
    priced = dict(zip(("test_cost", *names), costs, strict=True))
    prior, shapes = Prior(mean=mean, strength=strength), (mean * strength, (1 - mean) * strength)
    stakes = *costs, limit if is_step else None
    oracle = Money(*shapes, *stakes)
    if doubt:
        prior = Mixture([(1 - doubt, prior), (doubt, "uniform")])
        oracle = MixedMoney([(1 - doubt, *shapes), (doubt, 1, 1)], *stakes)
    found = cheapest_plan(prior=prior, theta_crit=limit, **priced, **shape)
    if "looks" in shape or "sequential" in shape:
        least = oracle.least(shape.get("looks") or range(1, shape["max_tests"] + 1))
    else:
        least = oracle.least_in_stages(shape.get("stages", 1), shape["max_tests"])
    cost, tests = oracle.cost_and_tests(
        *(a.tolist() for a in (found.looks, found.accept_max, found.reject_min))
    )
    for value in (cost, found.expected_cost, found.lower_bound):
        assert_close(value, least, 1e-9, 1e-13 * max(costs))
    assert_close(found.expected_tests, tests, 1e-9)
    assert found.proven_optimal
    assert found.reject_min[-1] == found.accept_max[-1] + 1
    assert found.cost_without_testing - least <= found.value_of_perfect_information + 1e-12 * max(costs)
