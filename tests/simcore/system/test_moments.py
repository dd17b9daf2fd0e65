import random
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import stats

from simcore import Component, Prior, System
from simcore.system.moments.features import outcome_chances
from simcore.system.structure.components import Betas
from tests.oracles import system as oracle

ORDINARY = [(0.15, 10), (0.55, 2), (0.3, 0.5), (0.9, 40), (0.25, None)]
DEGENERATE = [(0.3, 0), (0, 5), (1, 5), (0, 0), (0.5, 2), (0, None), (1, None), (0.2, 3)]
TINY = [(1e-7, 1e8), (3e-9, 10), (1e-6, 1e12), (1e-8, None)]
NEAR_ONE = [(1 - 2.0**-25, 1e9), (1 - 2.0**-30, 10), (1 - 2.0**-20, 1e12)]
STRONG = [(0.3, 1e12), (0.6, 1e11), (0.05, 1e12), (0.5, None)]


def close(expected, rel=1e-11):
    return pytest.approx(np.array(expected, float), rel=rel, abs=0)


def component(belief):
    mean, strength = belief
    return (
        Component(probability=mean)
        if strength is None
        else Component(prior=Prior(mean=mean, strength=strength))
    )


def random_case(seed, choices):
    rng = random.Random(seed)
    names = list("ABCDE")
    structure = oracle.random_structure(rng, names) if seed % 2 else oracle.random_tree(rng, names)
    type_of, beliefs, components = {}, {}, {}
    for unit in sorted(oracle.units_of(structure)):
        if beliefs and rng.random() < 0.35:
            type_of[unit] = rng.choice(list(beliefs))
            components[unit] = Component(same_type_as=type_of[unit])
        else:
            type_of[unit], beliefs[unit] = unit, rng.choice(choices)
            components[unit] = component(beliefs[unit])
    testable = [name for name, belief in beliefs.items() if belief[1] is not None]
    plan = {name: rng.randint(1, 2) for name in testable[:2]}
    return (
        System(oracle.text(structure), components),
        oracle.System(structure, type_of),
        beliefs,
        type_of,
        plan,
    )


@pytest.mark.parametrize("choices", [ORDINARY, DEGENERATE, TINY, NEAR_ONE, STRONG])
def test_random_structures_agree_with_a_sum_over_all_states(choices):
    for seed in range(20):
        system, exact, beliefs, type_of, plan = random_case(seed, choices)
        moments, found, variance = system.moments(), system.sensitivity(), exact.variance(beliefs)
        assert (moments.mean_low, moments.variance_high) == close([exact.mean(beliefs), variance], 1e-10), (
            seed
        )
        for name, first, total in zip(found.component, found.first_order_low, found.total_high, strict=True):
            expected = [float(x) for x in exact.indices(beliefs, type_of[name])] if variance else [np.nan] * 2
            assert [first, total] == pytest.approx(expected, rel=1e-9, abs=1e-14, nan_ok=True), seed
        if seed < 6:
            outcomes, ours = list(exact.outcomes(beliefs, plan)), system.dispersion(plan)
            assert (
                close(outcomes, 1e-9) == np.array([ours.probability_low, ours.mean_low, ours.variance_low]).T
            ), seed
            expected = sum(chance * variance for chance, _, variance in outcomes)
            assert system.expected_variance(plan) == close([expected] * 2, 1e-9), seed


@pytest.mark.parametrize(
    ("structure", "names", "each", "expected"),
    [
        ("series(parallel(A, B), parallel(A, C))", "ABC", 0.1, 0.019),
        ("at_least_failed(3, A, B, C, D)", "ABCD", 1e-5, 3.99997e-15),
        ("parallel(series(A, B), series(C, D), series(A, E, D), series(C, E, B))", "ABCDE", 0.1, 0.02152),
        ("parallel(A, B, C)", "ABC", 1e-7, 1e-21),
    ],
)
def test_cases_that_are_often_got_wrong(structure, names, each, expected):
    for kind in (Component(probability=each), Prior(mean=each, strength=5)):
        assert System(structure, dict.fromkeys(names, kind)).moments().mean_low == close(expected)


def test_a_component_that_cannot_matter_has_an_index_of_exactly_0():
    found = System("series(A, parallel(A, B))", dict.fromkeys("AB", "uniform")).sensitivity()
    assert [*found.first_order_high, *found.total_high] == [1, 0, 1, 0]


def test_two_of_a_type_in_parallel_need_the_second_moment():
    system = System("parallel(A, B)", {"A": Prior(alpha=1, beta=9), "B": Component(same_type_as="A")})
    assert system.moments().mean_low == close(1 / 55)


def test_a_block_used_twice_is_one_physical_block():
    components = dict(zip("ABCD", map(component, ORDINARY), strict=False))
    system = System("parallel(series(x, C), series(x, D))", components, blocks={"x": "parallel(A, B)"})
    same = System("series(parallel(A, B), parallel(C, D))", components)
    assert list(vars(system.moments()).values()) == close(list(vars(same.moments()).values()))


@pytest.mark.parametrize(
    ("outer", "inner", "mean"), [("series", "parallel", 0.271), ("parallel", "series", 0.001)]
)
def test_a_block_that_is_also_an_input_of_a_like_gate(outer, inner, mean):
    components = dict.fromkeys(["cable", "switch", "fuse", "battery"], Prior(mean=0.1, strength=10))
    system = System(
        f"{outer}(bus, fuse, {inner}(bus, battery))",
        components,
        blocks={"bus": f"{outer}(cable, switch, fuse)"},
    )
    bus = (1 if outer == "series" else 3, ["cable", "switch", "fuse"])
    variance = oracle.System(bus, {name: name for name in bus[1]}).variance(dict.fromkeys(bus[1], (0.1, 10)))
    assert (system.moments().mean_low, system.moments().variance_low) == close([mean, variance])
    assert system.sensitivity().total_high[-1] == 0


def test_blocks_that_double_sixty_times_are_read_once_each():
    blocks = {f"b{i}": f"at_least_failed(2, b{i + 1}, b{i + 1}, A)" for i in range(60)} | {"b60": "B"}
    system = System("b0", {"A": "uniform", "B": Prior(mean=0.2, strength=3)}, blocks=blocks)
    assert list(vars(system.moments()).values()) == close([0.2, 0.2, 0.04, 0.04])


def test_tests_already_seen_update_the_prior():
    seen = Component(prior=Prior(alpha=2, beta=3), tests=10, failures=4)
    assert System("A", {"A": seen}).moments().variance_low == close(stats.beta.var(6, 9))


def test_many_tests_leave_a_variance_with_all_its_digits():
    system = System("series(A, B)", {"A": Prior(mean=0.25, strength=2), "B": Component(probability=0.5)})
    assert system.expected_variance({"A": 10**9})[0] == close(0.25 * 0.0625 * 2 / (2 + 10**9), 1e-14)


def test_k_of_many_distinct_units():
    n, k, belief = 80, 30, (0.3, 6)
    names = [f"u{i}" for i in range(n)]
    moments = System(
        f"at_least_failed({k}, {', '.join(names)})", dict.fromkeys(names, component(belief))
    ).moments()
    # The joint distribution of the failures in two systems that share their probabilities.
    both, one, neither = (float(oracle.power_mean(belief, a, 2 - a)) for a in (2, 1, 0))
    joint = np.ones((1, 1))
    for _ in range(n):
        cells = ((neither, 0, 0), (one, 1, 0), (one, 0, 1), (both, 1, 1))
        joint = sum(chance * np.pad(joint, ((a, 1 - a), (b, 1 - b))) for chance, a, b in cells)
    mean = stats.binom.sf(k - 1, n, 0.3)
    assert (moments.mean_low, moments.variance_low) == close([mean, joint[k:, k:].sum() - mean**2], 1e-10)


def test_k_of_a_thousand_units_of_one_type():
    names = [f"u{i}" for i in range(1000)]
    components = dict.fromkeys(names, Component(same_type_as="u0")) | {"u0": Prior(alpha=30, beta=70)}
    moments = System(f"at_least_failed(400, {', '.join(names)})", components).moments()
    x = np.linspace(0, 1, 4001)
    weights, theta = stats.beta.pdf(x, 30, 70) / 4000, stats.binom.sf(399, 1000, x)
    mean = weights @ theta
    assert (moments.mean_low, moments.variance_low) == close([mean, weights @ (theta - mean) ** 2], 1e-9)


def test_strings_of_like_units_keep_their_diagram_small():
    strings = ", ".join(f"series(a{i}, b{i}, c{i})" for i in range(8))
    components = {f"{kind}{i}": Component(same_type_as=f"{kind}0") for kind in "abc" for i in range(8)}
    system = System(
        f"parallel({strings})", components | dict.fromkeys(["a0", "b0", "c0"], Prior(alpha=1, beta=9))
    )

    def moment(power):
        terms = ((-1) ** j * comb(power, j) * Fraction(9, 9 + j) ** 3 for j in range(power + 1))
        return sum(terms)

    assert list(vars(system.moments()).values())[1:3] == close(
        [moment(8), moment(16) - moment(8) ** 2], 1e-10
    )


@pytest.mark.parametrize(
    "belief", [*ORDINARY[:4], *DEGENERATE[:4], *TINY[:3], *NEAR_ONE, *STRONG[:3], (0.5, 1e-9)]
)
def test_the_chances_of_outcomes(belief):
    betas = Betas(*np.array([[belief[0]], [1 - belief[0]], [belief[1]]], float))
    expected = [comb(25, j) * oracle.power_mean(belief, j, 25 - j) for j in range(26)]
    assert outcome_chances(25, np.arange(26), betas)[:, 0] == close(expected, 1e-10)
