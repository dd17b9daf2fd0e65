"""The designs against their published sequences and their oracles, and simulation against advice."""

import numpy as np
import pytest

from simcore.distributions.streams import stream
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.rig import PHASES
from simcore.response.designs.simulation import draw_scores, fit_tests, replay, run_tests, simulate_tests
from tests.oracles import designs as oracle

NEYER_STRESSES = [
    *(1, 1.2, 1.4, 1.8, 2.6, 4.2, 3.4, 3.8, 4, 4.1),
    *(4.28, 4.52, 5.55, 5.24, 6.37, 6.08, 7.38, 7.09, 6.89, 6.74),
]
NEYER_OUTCOMES = "00000100000010101111"


def flags(digits):
    return np.array([digit == "1" for digit in digits], bool)


def guessed(name, **keys):
    return Design.checked(name, **{"low": -4, "high": 4, "sigma_guess": 1, "probability": 0.999, **keys})


def followed(design, digits):
    """The stresses of a test that takes each advice and has these outcomes."""
    return design.to_stress(run_tests(design, np.where(flags(digits), -np.inf, np.inf)[None])[0][0])


def test_neyers_twenty_stresses_and_his_fit():
    design = Design.checked("neyer", low=0.6, high=1.4, sigma_guess=0.1, resolution=0.01)
    advised, phases = replay(design, np.array(NEYER_STRESSES), flags(NEYER_OUTCOMES))
    assert advised == pytest.approx([*NEYER_STRESSES, 6.6], rel=1e-12)
    assert followed(design, NEYER_OUTCOMES) == pytest.approx(NEYER_STRESSES, rel=1e-12)
    named = [PHASES[phase] for phase in phases]
    assert named == ["start"] + ["search"] * 5 + ["bisect"] * 4 + ["overlap"] + ["refine"] * 10
    fit = fit_tests(np.array([NEYER_STRESSES]), flags(NEYER_OUTCOMES)[None], "probit")
    assert np.ravel(fit) == pytest.approx([5.392185, 1.041225], rel=1e-6)


@pytest.mark.parametrize(
    ("low", "outcomes", "stresses"),
    [
        (10, "01011011", [13, 15, 14, 15.814, 14.5, 13.2197, 15.0273, 13.6665]),
        (11, "01010101", [14, 16, 15, 16.814, 15.5, 16.8058, 14.9669, 16.3314]),
    ],
)
def test_neyer_goes_back_to_bisecting_once_its_guess_has_shrunk(low, outcomes, stresses):
    design = Design.checked("neyer", low=low, high=low + 6, sigma_guess=1)
    assert followed(design, outcomes) == pytest.approx(stresses, rel=1e-5)


def test_neyer_doubles_its_search_downwards_too():
    design = Design.checked("neyer", low=0.6, high=1.4, sigma_guess=0.1)
    assert followed(design, "111111") == pytest.approx([1, 0.8, 0.6, 0.2, -0.6, -2.2])


def test_langlies_sequence():
    expected = [8, 4, 6, 11, 8.5, 6.25, 3.125, 4.6875, 6.59375, 8.796875, 7.6953125]
    assert followed(Design.checked("langlie", low=0, high=16), "10011100010").tolist() == expected


@pytest.mark.parametrize("digits", ["10", "110", "100", "1100", "10110"])
def test_neyer_goes_outside_shots_that_run_the_wrong_way(digits):
    x = np.arange(len(digits), dtype=float)
    advised = replay(guessed("neyer"), x, flags(digits))[0][-1]
    assert not 0 <= advised <= x[-1]
    assert advised == pytest.approx(oracle.neyer(x, flags(digits), -4, 4, 1), rel=1e-6)


@pytest.mark.parametrize(("mu", "sigma"), [(0, 1), (11, 0.2), (-2, 6)])
def test_simulated_tests_follow_the_oracles(mu, sigma):
    rules = {
        "neyer": lambda x, y: oracle.neyer(x, y, -4, 4, 1),
        "langlie": lambda x, y: oracle.langlie(x, y, -4, 4),
        "bruceton": lambda x, y: oracle.bruceton(x, y, 0, 1),
    }
    for name, rule in rules.items():
        for x, y in zip(*simulate_tests(guessed(name), 16, "logit", mu, sigma, stream(1), 2), strict=True):
            assert x == pytest.approx([rule(x[:n], y[:n]) for n in range(16)], rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(("probability", "sigma"), [(0.999, 0.7), (0.01, 2.5), (0.5, 0.3)])
def test_the_bayes_design_removes_nearly_the_most_variance_that_a_shot_can(probability, sigma):
    design = guessed("bayes", probability=probability)
    (x,), (y,) = simulate_tests(design, 41, "probit", 1.0, sigma, stream(2), 1)
    for n in (0, 3, 12, 40):
        candidates = [x[n], *(1 + sigma * np.linspace(-8, 8, 81))]
        own, *others = oracle.variance_removed(x[:n], y[:n], candidates, -4, 4, 1, probability)
        assert own > 0.97 * max(others)


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {
            "low": 2,
            "high": 90,
            "sigma_guess": 0.4,
            "transform": "log",
            "direction": "falling",
            "resolution": 0.5,
        },
    ],
)
def test_a_simulated_test_is_what_the_advice_would_have_been(name, keys):
    design = guessed(name, **keys)
    thresholds = design.centre + design.spread * draw_scores("cloglog", 25, stream(3), 300)
    x, failed = run_tests(design, thresholds)
    assert (failed == (x >= thresholds)).all()
    for test in range(0, 300, 7):
        assert replay(design, x[test], failed[test])[0][:-1].tolist() == x[test].tolist()


@pytest.mark.parametrize("name", DESIGNS)
def test_blocks_and_shorter_tests_are_parts_of_one_simulation(name):
    whole = simulate_tests(guessed(name), 30, "probit", 0.3, 1.2, stream(4), 50)
    part = simulate_tests(guessed(name), 20, "probit", 0.3, 1.2, stream(4), 10, first=35)
    for own, other in zip(whole, part, strict=True):
        assert np.array_equal(own[35:45, :20], other)


@pytest.mark.parametrize("link", oracle.CURVES)
def test_thresholds_follow_the_link(link):
    scores = draw_scores(link, 20, stream(5), 1000).ravel()
    assert oracle.stats.kstest(scores, oracle.CURVES[link].cdf).pvalue > 0.01


def test_a_staircase_comes_back_to_the_very_same_levels():
    x, _ = simulate_tests(
        Design.checked("bruceton", start=0.1, step=0.3), 60, "probit", 0.2, 0.4, stream(6), 50
    )
    assert all(np.diff(np.unique(test)) == pytest.approx(0.3) for test in x)


def test_a_staircase_is_read_from_its_shots():
    design = Design.staircase(np.array([10, 20, 10, 5, 10, 21.0]), transform="log", direction="rising")
    assert (design.start, design.step) == pytest.approx((10, np.log(2)))


def test_neyer_finds_an_overlap_on_a_rig_that_is_coarser_than_the_guess():
    design = guessed("neyer", sigma_guess=0.05, resolution=1)
    x, failed = simulate_tests(design, 40, "probit", 0.3, 1.0, stream(7), 500)
    assert (x == x.round()).all()
    assert np.isnan(fit_tests(x, failed, "probit")[0]).mean() < 0.1


@pytest.mark.parametrize("name", DESIGNS)
def test_no_stress_leaves_the_rigs_range(name):
    design = guessed(name, min_stress=-1.1, max_stress=0.9, resolution=0.25, direction="falling")
    stress = design.to_stress(simulate_tests(design, 20, "probit", 0, 3, stream(8), 200)[0])
    assert (stress.min(), stress.max()) == (-1, 0.75)


@pytest.mark.parametrize(
    ("name", "no_fit", "sigma"), [("neyer", 0.002, 0.78), ("langlie", 0.006, 0.71), ("bruceton", 0.19, 0.84)]
)
def test_twenty_shots_understate_sigma_as_an_independent_simulation_found(name, no_fit, sigma):
    fits = fit_tests(*simulate_tests(guessed(name), 20, "probit", 0, 1, stream(9), 10_000), "probit")[1]
    assert np.isnan(fits).mean() == pytest.approx(no_fit, abs=5 * (no_fit / 10_000) ** 0.5)
    assert np.nanmedian(fits) == pytest.approx(sigma, rel=0.03)
