"""`compare`: its p-values, its bounds and their coverage, and its posterior probabilities."""

from itertools import product

import numpy as np
from scipy import stats

import simcore
from simcore.estimation.comparison.classical import p_no_better
from simcore.estimation.comparison.difference import chance_above
from tests.oracles import comparison as oracle
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.policies import draw_box, near, prior_keys


def draw_groups(rng):
    tests = [int(log_uniform(rng, 1, rng.choice([30, 1000, 1e9]), rng.choice([1, 3]))) for _ in range(2)]
    tests[1] = rng.choice(tests)
    theta = log_uniform(rng, min(0.2 / max(tests), 0.01), 0.95)
    failures = [min(n, max(0, round(rng.gauss(n * theta, 2 * (n * theta) ** 0.5)))) for n in tests]
    margin = rng.choice(
        [0, 0, 0.02, -0.05, log_uniform(rng, theta / 100, theta, 1) * rng.choice([-0.9, 0.9])]
    )
    return {
        "tests": tests,
        "failures": failures,
        "margin": margin,
        "level": rng.choice([0.6, 0.9, 0.95, 0.999]),
    }, theta


def draw_question(rng):
    asked, theta = draw_groups(rng)
    mean, strength = near(rng, theta, 5), log_uniform(rng, 2, 1e4)
    history = (max(mean * strength, 0.05), max((1 - mean) * strength, 0.05))
    priors = [[(1, 1, 1)], [(1, 0.5, 0.5)], [(1, *history)], [(0.8, *history), (0.2, 1, 1)]]
    return {**asked, "prior": rng.choice(priors)}


def prior_of(components):
    parts = [(w, simcore.Prior(alpha=a, beta=b)) for w, a, b in components]
    return simcore.Mixture(parts) if parts[1:] else parts[0][1]


@check(draw_question, cases=1000, quick=10)
def an_answer_against_integrals_over_quantiles(prior, tests, failures, margin, level):
    found = simcore.compare(tests=tests, failures=failures, margin=margin, level=level, prior=prior_of(prior))
    swapped = simcore.compare(
        tests=tests[::-1], failures=failures[::-1], margin=-margin, level=level, prior=prior_of(prior)
    )
    assert_close(found.results[0].p_better_low + swapped.results[0].p_better_low, 1, 1e-9, what="both ways")
    assert (found.finding == "demonstrated") == (swapped.finding == "shown-to-miss")
    assert found.improvement_low <= found.improvement <= found.improvement_high
    assert "second group" in repr(found)
    first, second = zip(tests, failures, strict=True)
    assert_close(p_no_better(first, second, 1e-30), found.p_value, 1e-8, 1e-280, "the melded p-value at 0")
    if found.improvement_low > -1:
        assert_close(
            p_no_better(first, second, found.improvement_low), 1 - level, 1e-5, what="p at the bound"
        )
    if sum(failures) <= 2000:
        assert_close(found.p_value, oracle.fisher(tests, failures), 1e-10, 1e-300, "p_value")
    if max(tests) <= 1e6:  # SciPy's quantiles give out above that
        expected = oracle.p_better(prior, prior, tests, failures, margin)
        assert_close(found.results[0].p_better_low, expected, 0, 1e-6, "p_better")


def draw_whole_shapes(rng):
    first, second = ([int(log_uniform(rng, 1, 60)) for _ in range(2)] for _ in range(2))
    return {
        "first": first,
        "second": second,
        "margin": rng.choice([0, 1e-6, 0.02, 0.3, 0.99]) * rng.choice([-1, 1]),
    }


@check(draw_whole_shapes, cases=500, quick=10)
def the_integral_against_exact_fractions(first, second, margin):
    found = chance_above(tuple(map(float, first)), tuple(map(float, second)), float(margin))
    assert_close(found, oracle.above_exactly(first, second, margin), 1e-9, 1e-290)


def draw_set(rng):
    asked, theta = draw_groups(rng)
    return {**asked, "box": draw_box(rng, theta)}


@check(draw_set, cases=16, quick=1)
def a_set_holds_every_pair_of_its_members(box, **asked):
    (found,) = simcore.compare(**asked, prior=simcore.Prior(**prior_keys(box))).results
    strengths = np.unique(np.geomspace(max(box[2], 1e-3), box[3], 9).clip(*box[2:]))
    members = [
        [(s * mean + m, s * (1 - mean) + (n - m)) for mean in set(box[:2]) for s in strengths.tolist()]
        for n, m in zip(asked["tests"], asked["failures"], strict=True)
    ]
    chances = [chance_above(x, y, float(asked["margin"])) for x, y in product(*members)]
    assert found.p_better_low - 1e-8 <= min(chances) <= found.p_better_low + 0.05
    assert found.p_better_high - 0.05 <= max(chances) <= found.p_better_high + 1e-8


def draw_sizes(rng):
    tests = [rng.randint(1, rng.choice([6, 40])) for _ in range(2)]
    return {
        "tests": tests,
        "margin": rng.choice([0, 0.01, 0.05, 0.2, 0.6]) * rng.choice([-1, 1]),
        "risk": rng.choice([0.01, 0.05, 0.1, 0.2, 0.4]),
    }


@check(draw_sizes, cases=100, quick=2)
def a_false_claim_is_no_likelier_than_the_level_allows(tests, margin, risk):
    """Over every outcome, for pairs of products that differ by exactly the margin. That is the bounds' coverage too."""
    ones, others = (np.arange(n + 1) for n in tests)
    claims = np.array(
        [
            [p_no_better((tests[0], m), (tests[1], k), float(margin)) <= risk for k in others.tolist()]
            for m in ones.tolist()
        ]
    )
    second = np.linspace(max(0, -margin), min(1, 1 - margin), 201)[:, None]
    masses = (
        stats.binom.pmf(ones, tests[0], (second + margin).clip(0, 1)),
        stats.binom.pmf(others, tests[1], second),
    )
    assert ((masses[0] @ claims) * masses[1]).sum(axis=1).max() <= risk * (1 + 1e-9)
