from itertools import product

import numpy as np
import pandas as pd
import pytest

from simcore import InputError, Mixture, Prior, compare
from simcore.estimation.comparison.difference import chance_above
from tests.oracles import comparison as oracle

FIX = {"failures": [10, 3], "tests": [100, 100]}


def test_the_fix_worked():
    found = compare(**FIX)
    assert (round(found.p_value, 4), found.finding) == (0.0409, "demonstrated")
    assert found.p_value == pytest.approx(oracle.fisher(**FIX), rel=1e-12)
    assert oracle.above((4, 97), (10, 91), -found.improvement_low) == pytest.approx(0.05, abs=1e-7)
    assert oracle.above((11, 90), (3, 98), found.improvement_high) == pytest.approx(0.05, abs=1e-7)
    uniform, vacuous = found.results
    assert (uniform.finding, vacuous.finding, vacuous.approach) == (
        "demonstrated",
        "not-demonstrated",
        "robust",
    )
    ends = oracle.above((10, 92), (5, 97), 0), oracle.above((12, 90), (3, 99), 0)
    assert (vacuous.p_better_low, vacuous.p_better_high) == pytest.approx(ends, rel=1e-7)


@pytest.mark.parametrize(("margin", "expected"), [(0, 0.9407645090), (0.02, 0.7673369709)])
def test_reference_values(margin, expected):
    (found,) = compare(failures=[5, 1], tests=[100, 100], margin=margin, prior="uniform").results
    assert found.p_better_low == found.p_better_high == pytest.approx(expected, abs=5e-11)


def test_the_example_of_rbest():
    history = [
        (0.493397, Prior(alpha=19.191639, beta=57.777932)),
        (0.306603, Prior(alpha=3.527875, beta=9.373598)),
    ]
    priors = {"prior": Prior(alpha=0.5, beta=1), "second_prior": Mixture([*history, (0.2, "uniform")])}
    (found,) = compare(failures=[14, 1], tests=[24, 6], **priors).results
    assert found.p_better_low == pytest.approx(0.9913233, abs=5e-8)


@pytest.mark.parametrize("margin", [-0.99, -0.1, -1e-9, 0, 0.02, 0.9])
def test_far_tails_against_exact_fractions(margin):
    for first, second in product([(1, 1), (2, 40), (35, 1)], repeat=2):
        found = chance_above(tuple(map(float, first)), tuple(map(float, second)), float(margin))
        assert found == pytest.approx(oracle.above_exactly(first, second, margin), rel=1e-9, abs=0)


@pytest.mark.parametrize(("a", "c"), [(1e-30, 3e-30), (1e-3, 1e-4), (0.05, 2.0)])
def test_shapes_so_small_that_most_of_the_mass_is_below_any_float(a, c):
    # With second shapes of 1, minus the logarithms are exponential.
    assert chance_above((a, 1.0), (c, 1.0), 0.0) == pytest.approx(a / (a + c), rel=1e-9)
    assert chance_above((1.0, a), (1.0, c), 0.0) == pytest.approx(c / (a + c), rel=1e-9)


def test_the_extreme_of_a_set_may_be_inside_it():
    box = Prior(mean=0.05, strength_low=1, strength_high=300)
    asked = {"failures": [0, 10], "tests": [10, 200], "margin": 0.03}
    (found,) = compare(**asked, prior=box).results
    priors = [Prior(mean=0.05, strength=s) for s in np.geomspace(1, 300, 21).clip(1, 300)]
    grid = np.reshape(
        [one.p_better_low for one in compare(**asked, prior=priors, second_prior=priors).results], (21, 21)
    )
    assert grid.min() - 1e-3 < found.p_better_low <= grid.min() + 1e-9
    assert grid.max() - 1e-9 <= found.p_better_high < grid.max() + 1e-3
    assert found.p_better_high > grid[::20, ::20].max() + 0.005


def test_results_at_the_ends():
    none = compare(failures=[0, 0], tests=[50, 50])
    assert (none.p_value, none.finding) == (1, "not-demonstrated")
    assert none.improvement_high == -none.improvement_low == pytest.approx(1 - 0.05 ** (1 / 50), rel=1e-7)
    assert [(one.p_better_low, one.p_better_high) for one in none.results] == [
        pytest.approx((0.5, 0.5)),
        (0, 1),
    ]
    tie = compare(failures=[3, 0], tests=[3, 3])
    assert (tie.finding, tie.improvement_high) == ("demonstrated", 1) and 0 <= tie.improvement_low < 1e-7
    assert compare(failures=[0, 3], tests=[3, 3]).finding == "shown-to-miss"


def test_columns():
    log = pd.DataFrame(
        {
            "design": list("BBBAAAAC"),
            "result": ["fail", "fail", "pass", "pass", "no-test", "pass", "fail", "pass"],
        }
    )
    two = log[log.design != "C"]
    found = compare(data=two.result, by=two.design)
    assert (found.groups, found.tests, found.failures, found.no_tests) == (("B", "A"), (3, 3), (2, 1), 1)
    assert compare(data=two.result, by=two.design, second="b").groups == ("A", "B")
    assert compare(data=log.result, by=log.design, first="C", second="A").tests == (1, 3)
    assert compare(tests=[5, 9, 5], failures=[1, 0, 2], by=[2, 1, 2], first=1).failures == (0, 3)
    assert found.to_frame().method.tolist() == ["uniform", "vacuous"] and "<table" in found._repr_html_()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"tests": 100}, "needs two counts"),
        ({"failures": [1, 2, 3]}, "it has 3"),
        ({"failures": None}, "it is missing"),
        ({"failures": [1, 200]}, "in the second group, there are more failures"),
        ({"failures": [0, 0], "tests": [0, 5]}, "the first group has no tests"),
        ({"margin": 2}, "write 0.02"),
        ({"level": 0.05}, "above 0.5"),
        ({"second_prior": "uniform"}, "needs `prior`"),
        ({"second": "new"}, "needs `by`"),
        ({"by": ["a", "a"]}, "gives 1 group"),
        ({"by": ["a", "b"], "first": "c"}, "group"),
        ({"by": ["a", "b"], "first": "a", "second": "A"}, "both name"),
    ],
)
def test_mistakes(keys, cause):
    with pytest.raises(InputError, match=cause):
        compare(**FIX | keys)


def test_doubtful_priors():
    assert "conflicts with the first group" in compare(**FIX, prior=Prior(alpha=30, beta=970)).warnings[0]
    assert "prior on reliability" in compare(**FIX, prior=Prior(alpha=19, beta=1)).warnings[0]
    assert (
        "no weight at all"
        in compare(failures=[1, 0], tests=[9, 2], prior=Prior(mean=0.1, strength=0)).warnings[-1]
    )
    assert compare(**FIX).warnings == ()
