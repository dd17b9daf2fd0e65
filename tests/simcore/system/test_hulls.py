import random
from itertools import product

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from simcore import Component, Prior, System
from simcore.system import model as system_model
from simcore.system.moments.program import evaluate
from simcore.system.plans import dispersion
from simcore.system.plans.hulls import convex_hull
from simcore.system.structure import components
from tests.oracles import system as oracle


@pytest.fixture
def grid_alone(monkeypatch):
    monkeypatch.setattr(components, "_LONGEST_STEP", np.inf)
    monkeypatch.setattr(system_model, "_NARROW_GAIN", 1e30)


def box(rng):
    mean, strength = rng.uniform(0, 0.6), rng.choice([0, 1, 5, 300])
    return Prior(
        mean_low=mean,
        mean_high=mean + rng.uniform(0.05, 0.4),
        strength_low=strength,
        strength_high=2 * strength + 3,
    )


def random_system(seed, grid=3):
    rng = random.Random(seed)
    names = list("ABCD")
    structure = oracle.random_tree(rng, names) if seed % 3 else (2, [(1, ["A", "B"]), (1, ["B", "C"]), "D"])
    components = {name: box(rng) for name in names} | (
        {"C": Component(same_type_as="A")} if seed % 4 == 0 else {}
    )
    return System(oracle.text(structure), components, grid=grid)


def cloud(system, plan, failures):
    """Every grid prior's mean and variance, which `test_system_moments` checks against the oracle."""
    model = system._model
    tables, _ = dispersion.Disperser(model)._posteriors(model.plan(plan), model.plan(failures)[:, None])
    picks = np.array(list(product(*map(range, model.sizes)))).T
    return evaluate(model.program, dispersion.side_by_side(tables), picks)[::2].T


def assert_same_hull(ours, points):
    expected = points[ConvexHull(points / np.ptp(points, axis=0)).vertices]
    expected = np.roll(expected, -np.abs(expected - ours[0]).sum(axis=1).argmin(), axis=0)
    assert ours == pytest.approx(expected, rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("seed", range(12))
def test_hulls_on_the_grid_are_those_of_the_whole_cloud(seed, grid_alone):
    system, plan = random_system(seed, grid=3 + seed % 2), {"A": 2, "D": 1}
    found, clouds = system.dispersion(plan), []
    for outcome, hull in enumerate(found.hulls):
        clouds.append(cloud(system, plan, {name: failed[outcome] for name, failed in found.failures.items()}))
        assert_same_hull(hull, clouds[-1])
    assert_same_hull(found.plan_hull, np.concatenate(clouds))
    assert found.variance_low == pytest.approx([points[:, 1].min() for points in clouds], rel=1e-12)
    widest = max(np.ptp(points[:, 0]) for points in clouds)
    assert found.mean_imprecision_max == pytest.approx(widest, rel=1e-12)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(0.2, 0.1)] * 3, [(0.2, 0.1)]),
        ([(0.2, 0.3), (0.2, 0.1), (0.2, 0.2)], [(0.2, 0.1), (0.2, 0.3)]),
        ([(0.3, 0.0), (0.1, 0.0), (0.2, 0.0)], [(0.1, 0.0), (0.3, 0.0)]),
        ([(0.1 * i, 0.03 * i) for i in range(1, 8)], [(0.1, 0.03), (0.1 * 7, 0.03 * 7)]),
        ([(1e-200, 1e-250), (3e-200, 1e-250), (2e-200, 2e-250)], None),
    ],
)
def test_a_point_a_line_and_a_tiny_triangle_are_hulls(points, expected):
    hull = convex_hull(np.array([(mean, 1 - mean, variance) for mean, variance in points]))
    assert list(map(tuple, hull[:, ::2].tolist())) == (expected or points)


def test_imprecision_near_1_keeps_its_digits():
    sure = Prior(mean_low=1 - 2.0**-29, mean_high=1 - 2.0**-30, strength=4)
    found = System("series(A, B)", dict.fromkeys("AB", sure)).dispersion({})
    assert found.mean_imprecision_max == pytest.approx(3 * 2.0**-60, rel=1e-12, abs=0)


def test_a_thinned_chain_gives_an_inner_bound_that_is_close(monkeypatch):
    rng = random.Random(1)
    system = System(
        "series(parallel(A, B), parallel(C, D), parallel(E, F))", {name: box(rng) for name in "ABCDEF"}
    )
    whole = system.moments()
    monkeypatch.setattr(dispersion, "CHAIN_ROOM", 16)
    assert dispersion.Disperser(system._model).now().is_thinned
    thin = system.moments()
    assert (thin.mean_low, thin.mean_high) == (whole.mean_low, whole.mean_high)
    assert whole.variance_low <= thin.variance_low <= 1.02 * whole.variance_low
    assert 0.98 * whole.variance_high <= thin.variance_high <= whole.variance_high


def test_ranges_of_indices_and_expected_variance_are_those_of_the_grid(grid_alone):
    structure, plan = (1, ["A", (2, ["B", "C"])]), {"A": 2, "B": 1}
    exact = oracle.System(structure, {"A": "A", "B": "B", "C": "B"})
    boxes = {"A": ((0.125, 0.25, 0.375), (2, 4, 6)), "B": ((0.25, 0.5, 0.75), (0, 1, 2))}
    components = {
        name: Prior(mean_low=t[0], mean_high=t[2], strength_low=s[0], strength_high=s[2])
        for name, (t, s) in boxes.items()
    }
    system = System(oracle.text(structure), components | {"C": Component(same_type_as="B")}, grid=3)
    priors = [{"A": a, "B": b} for a in product(*boxes["A"]) for b in product(*boxes["B"])]
    values = np.array([[*exact.indices(p, "B"), exact.expected_variance(p, plan)] for p in priors], float)
    found, (low, high) = system.sensitivity(), system.expected_variance(plan)
    assert [found.first_order_low[2], found.total_low[1], low] == pytest.approx(values.min(axis=0), rel=1e-12)
    assert [found.first_order_high[1], found.total_high[2], high] == pytest.approx(
        values.max(axis=0), rel=1e-12
    )
    chances = np.array([[row[0] for row in exact.outcomes(p, plan)] for p in priors], float)
    assert system.dispersion(plan).probability_high == pytest.approx(chances.max(axis=0), rel=1e-12)
    assert system.ranges["mean"] == "grid"


@pytest.mark.parametrize("seed", range(8))
def test_climbing_the_grid_stays_inside_its_range_and_comes_close(seed, monkeypatch):
    def ranges():
        found = system.sensitivity(jobs=1)
        low, high = system.expected_variance({"A": 5, "B": 9})
        return np.array([*found.total_low, *found.first_order_low, low]), np.array(
            [*found.total_high, *found.first_order_high, high]
        )

    system = random_system(seed)
    low, high = ranges()
    monkeypatch.setattr(system_model, "_ENUMERATION_NANOSECONDS", 0)
    assert system.ranges["sensitivity"] == "searched"
    inner_low, inner_high = ranges()
    assert (inner_low >= low * (1 - 1e-3)).all()
    assert (inner_high <= high * (1 + 1e-3)).all()
    assert (inner_high - inner_low >= 0.95 * (high - low)).all()
