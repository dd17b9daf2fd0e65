import numpy as np
import pytest
from numpy.testing import assert_allclose

from simcore.sweeps.fixed import probabilities as exact
from simcore.sweeps.fixed.probabilities import cell_cost, fill_probabilities
from tests.oracles import tails as oracle

THETA = np.array([0, 5e-324, 1e-300, 1e-100, 1e-9, 1e-3, 0.02, 0.05, 0.3, 0.5, 0.9, 0.999, 1 - 2**-53, 1])


def probabilities(accept_max, reject_min, n, theta):
    """The cube, after checking what must hold in every cell."""
    cube = np.full((3, *accept_max.shape, len(theta)), np.nan)
    fill_probabilities(accept_max, reject_min, n, theta, cube)
    assert np.all((cube == 0) | ((cube >= np.finfo(float).tiny) & (cube <= 1)))
    assert not np.signbit(cube).any()
    assert np.abs(cube.sum(axis=0) - 1).max() < 1e-14
    assert not cube[2][reject_min == accept_max + 1].any()
    return cube


def clipped(accept_max, gap, n):
    accept_max = np.clip(np.floor(accept_max), -1, n).astype(np.int64)
    return accept_max, np.minimum(accept_max + 1 + gap, n + 1).astype(np.int64)


def lines(slopes, gaps, n):
    return clipped(np.outer(slopes, n) - 0.2 * np.sqrt(n), np.array(gaps)[:, None], n)


def assert_matches_brute_force(bounds, n, theta):
    expected = oracle.decision_cube(*bounds, n, theta)
    assert_allclose(probabilities(*bounds, n, theta), expected, rtol=2e-10, atol=1e-300)


@pytest.mark.parametrize(
    "n",
    [np.arange(1500), np.arange(3, 1500, 10), np.arange(1200, 1300), np.array([0, 1, 2, 700, 701, 1500])],
    ids=["dense", "stepped", "window", "sparse"],
)
def test_staircases_match_brute_force(n):
    bounds = lines([0, 0.002, 0.05, 0.05, 0.051, 0.5, 0.97, 1.1], [2, 0, 1, 7, 0, 300, 1, 0], n)
    assert_matches_brute_force(bounds, n, THETA)


@pytest.mark.parametrize("seed", range(24))
def test_arbitrary_boundaries_match_brute_force(seed):
    random = np.random.default_rng(seed)
    n = np.cumsum(random.integers(1, random.choice([2, 4, 30]), 300)) - 1
    n = n[n < 1200]
    shape = random.integers(1, 7), len(n)
    drift = random.uniform(0, 1, (shape[0], 1)) * (n if seed % 2 else n[-1] - n)
    wander = np.cumsum(random.normal(0, random.choice([0.3, 3, 60]), shape), axis=1)
    bounds = clipped(drift + wander, random.integers(0, random.choice([2, 5, 200]), shape), n)
    theta = np.unique([*random.choice(THETA, 4), *random.random(random.integers(1, 30)) ** 3])
    assert_matches_brute_force(bounds, n, theta)


@pytest.mark.parametrize(("policies", "rows", "thetas"), [(1100, 30, 2), (9, 37, 530), (1, 1, 1)])
def test_each_axis_may_be_the_long_one(policies, rows, thetas):
    n = np.arange(50, 50 + rows)
    bounds = lines(np.linspace(0.1, 0.4, policies), np.arange(policies) % 3, n)
    assert_matches_brute_force(bounds, n, np.linspace(0.01, 0.9, thetas))


def test_clashes_in_the_table_of_known_places_change_nothing(monkeypatch):
    monkeypatch.setattr(exact, "MAX_SLOTS", 2)
    n = np.arange(200)
    assert_matches_brute_force(lines([0.1, 0.1, 0.11, 0.1], [0, 1, 0, 0], n), n, THETA)


@pytest.mark.parametrize(
    ("top", "step", "slope", "tolerance"),
    [
        (10**6, 1, 0.5, 1e-9),
        (10**6, 10, 0.05, 1e-9),
        (10**9, 1, 0.3, 1e-7),
        (10**9, 7, 1e-7, 1e-7),
        (10**9, 10**5, 0.01, 1e-7),
    ],
)
def test_large_n_with_a_gap_one_term_wide(top, step, slope, tolerance):
    n = top - step * np.arange(6000)[::-1]
    bounds = clipped(np.outer([slope], n), 1, n)
    theta = slope + np.array([-36, -8, -0.5, 0, 3, 36]) * np.sqrt(slope * (1 - slope) / top)
    theta = theta[theta > 0]
    cube = probabilities(*bounds, n, theta)[:, 0]
    for row in (0, 3333, 5999):
        expected = [oracle.decision(bounds[0][0, row], bounds[1][0, row], n[row], t) for t in theta]
        assert_allclose(cube[:, row].T, expected, rtol=tolerance, atol=1e-300)
    for row in range(0, len(n), 97):
        masses = [float(oracle.binomial_pmf(int(bounds[0][0, row]) + 1, int(n[row]), t)) for t in theta]
        assert_allclose(cube[2, row], masses, rtol=tolerance, atol=1e-300)


def test_a_long_axis_brings_tails_back_from_far_below_underflow():
    n = np.arange(1, 200_001)
    bounds = lines([0.05], [2], n)
    theta = np.array([1e-4, 0.03, 0.05, 0.07, 0.2, 0.95])
    cube = probabilities(*bounds, n, theta)[:, 0]
    for row in np.geomspace(1, len(n) - 1, 60).astype(int):
        expected = [oracle.decision(bounds[0][0, row], bounds[1][0, row], n[row], t) for t in theta]
        assert_allclose(cube[:, row].T, expected, rtol=1e-10, atol=1e-300)


def test_wrong_shapes_and_orders_are_refused_before_the_kernel_runs():
    n = np.array([5, 9, 11])
    bounds, cube = lines([0.5], [1], n), np.empty((3, 1, 3, 2))
    with pytest.raises(ValueError, match="shape"):
        fill_probabilities(*bounds, n, np.array([0.1, 0.2, 0.3]), cube)
    with pytest.raises(ValueError, match="increase"):
        fill_probabilities(*bounds, n[::-1], np.array([0.1, 0.2]), cube)


def test_cost_rises_with_the_spacing_of_n():
    dense, stepped, sparse = (cell_cost(np.arange(1, 1001) * step) for step in (1, 10, 10**6))
    assert 0 < dense < stepped < sparse < 1000
