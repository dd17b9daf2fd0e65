"""The links themselves, and what is special to the two that are not symmetric."""

import math

import mpmath
import numpy as np
import pytest

from simcore.response.api import fit_response
from simcore.response.dixon_mood import dixon_mood
from simcore.response.fit.likelihood import Shots, log_likelihood
from simcore.response.fit.links import LINKS, chance
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split
from tests.oracles import response as oracle

# Bliss (1935): beetles killed, against the logarithm of the dose.
BLISS = {
    "stress": np.array([1.6907, 1.7242, 1.7552, 1.7842, 1.8113, 1.8369, 1.8610, 1.8839]),
    "tests": np.array([59, 60, 62, 56, 63, 59, 62, 60]),
    "failures": np.array([6, 13, 18, 28, 52, 53, 61, 60]),
}


def bliss(**keys):
    return fit_response(**{"transform": "none", "stresses": [1.6, 1.75, 1.87], "jobs": 1, **BLISS, **keys})


def test_bliss_beetles_give_the_published_fit():
    fit = bliss(link="cloglog").fits
    found = [fit[name][0] for name in ("intercept", "slope", "deviance")]
    assert found == pytest.approx([-39.57231, 22.04117, 3.44644], rel=1e-6)
    assert bliss().fits["deviance"][0] == pytest.approx(10.11976, rel=1e-6)


@pytest.mark.parametrize("direction", ["rising", "falling"])
@pytest.mark.parametrize(("link", "share"), [("cloglog", 1 - 1 / math.e), ("loglog", 1 / math.e)])
def test_mu_is_not_the_median(link, share, direction):
    stress = BLISS["stress"] * (1 if direction == "rising" else -1)
    result = bliss(stress=stress, link=link, direction=direction, probabilities=share)
    assert result.quantiles["stress_fit"] == pytest.approx(result.fits["mu"], rel=1e-12)


@pytest.mark.parametrize("link", ["cloglog", "loglog"])
def test_swapping_the_outcomes_swaps_the_link_and_the_direction(link):
    plain = bliss(link=link, probabilities=[0.001, 0.5])
    other = bliss(
        failures=BLISS["tests"] - BLISS["failures"],
        link=LINKS[link].mirror,
        direction="falling",
        probabilities=[0.999, 0.5],
    )
    for name in ("mu", "sigma", "mu_se", "sigma_se", "deviance"):
        assert other.fits[name] == pytest.approx(plain.fits[name], rel=1e-7)
    for name in ("stress_fit", "lr_low", "lr_high", "bayes_low", "bayes_high"):
        assert other.quantiles[name] == pytest.approx(plain.quantiles[name], rel=1e-6)
    for kind in ("lr", "lr_band", "bayes", "bayes_band"):
        assert 1 - other.curves[f"{kind}_low"] == pytest.approx(
            plain.curves[f"{kind}_high"], rel=1e-4, abs=1e-15
        )


@pytest.mark.parametrize("z", [-39.99, -10, -1.234, 0, 0.7, 2.5, 20.1, 39.99])
@pytest.mark.parametrize("name", ["cloglog", "loglog"])
def test_both_outcomes_hold_in_the_far_tails(name, z):
    link, hazard = LINKS[name], mpmath.exp(z if name == "cloglog" else -z)
    some = mpmath.log(-mpmath.expm1(-hazard)) if hazard < 1 else mpmath.log1p(-mpmath.exp(-hazard))
    failed, survived = map(float, (some, -hazard) if name == "cloglog" else (-hazard, some))
    assert [link.log_cdf(z), link.log_sf(z)] == pytest.approx([failed, survived], rel=1e-13, abs=0)
    for sign, expected in ((1.0, failed), (-1.0, survived)):
        shots = Shots(np.array([[0, sign, 1]]), link.table, link.code)
        assert log_likelihood(shots, 0.0, float(z), 1.0)[0] == pytest.approx(expected, rel=1e-9, abs=1e-10)


@pytest.mark.parametrize("name", LINKS)
def test_a_link_agrees_with_its_inverse_and_its_kernel(name):
    link, p = LINKS[name], np.array([1e-200, 1e-6, 0.3, 0.5, 0.999])
    z = link.inverse(p)
    assert z == pytest.approx(oracle.LINKS[name][2](p), rel=1e-12)
    assert link.cdf(z) == pytest.approx(p, rel=1e-10, abs=0)
    assert [chance(link.code, score) for score in z] == pytest.approx(p, rel=1e-10, abs=0)
    assert link.cdf(np.array([-link.reach, link.reach])).tolist() == [0, 1]


@pytest.mark.parametrize("name", LINKS)
def test_the_likelihood_map_of_a_falling_curve(name):
    model, x = Model(name, "none", "falling"), -BLISS["stress"]
    group = Group(split(model, x, BLISS["failures"], BLISS["tests"])[0][0], model)
    data = oracle.Data(-x, BLISS["tests"], BLISS["failures"], name)
    mu, sigma = np.array([1.76, 1.8, 1.83]), np.array([0.03, 0.06])
    expected = 2 * (data.supremum() - data.log_likelihood(mu, sigma[:, None]))
    assert group.deviances(-mu, sigma) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_dixon_and_moods_own_example(sign):
    x, failures = np.array([0.8, 1.1, 1.4, 1.7, 2.0]), np.array([0, 2, 18, 10, 1])
    tests = failures + np.array([2, 18, 9, 0, 0])
    assert dixon_mood(sign * x, tests, failures, 0.3, sign) == pytest.approx(
        (sign * 1.3224, 0.1701), abs=5e-5
    )
    fit = fit_response(stress=x, tests=tests, failures=failures, transform="none", stresses=1, jobs=1).fits
    assert [fit["mu"][0], fit["sigma"][0]] == pytest.approx([1.32168, 0.16678], abs=5e-6)


def test_dixon_mood_gives_no_sigma_where_its_formula_fails_and_nothing_from_one_outcome():
    x, tests = np.array([260.0, 280, 300]), np.array([3, 5, 3])
    assert dixon_mood(x, tests, np.array([0, 2, 3]), 20) == pytest.approx((282, math.nan), nan_ok=True)
    assert np.isnan(dixon_mood(x, tests, tests, 20)).all()
