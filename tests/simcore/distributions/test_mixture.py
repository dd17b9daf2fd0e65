import numpy as np
import pytest
from scipy import stats

from simcore import Bayes, InputError, Mean, Mixture, Prior
from simcore.distributions.doubts import doubt_about_prior
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import prior_text
from simcore.rules import acceptance
from simcore.rules.boundaries import rule_boundaries
from studies.cli.support.options import parse_prior
from tests.oracles import mixtures as oracle

HISTORY = Prior(alpha=2, beta=98)
ROBUST = Mixture([(0.8, HISTORY), (0.2, "uniform")])
PARTS = [(0.8, 2, 98), (0.2, 1, 1)]


@pytest.mark.parametrize(
    ("failures", "weight", "meets"),
    [(0, 0.983062, 0.978279), (2, 0.829787, 0.720713), (5, 0.031217, 0.012459)],
)
def test_failures_move_the_weight_off_the_history(failures, weight, meets):
    after = posterior(ROBUST, 20, failures)
    assert (round(after.weights[0], 6), round(after.tails(0.05)[0], 6)) == (weight, meets)


@pytest.mark.parametrize(
    ("prior", "tests"),
    [(ROBUST, [8, 33, 60, 87]), (HISTORY, [0, 25, 54, 82]), ("uniform", [58, 92, 123, 152])],
)
def test_the_tests_that_show_95_95(prior, tests):
    rule = Bayes(theta_crit=0.05, level=0.95, prior=prior)
    assert [acceptance.tests_to_accept(rule, failures) for failures in range(4)] == tests


@pytest.mark.parametrize(
    ("parts", "n", "m"),
    [
        (PARTS, 10**9, 2 * 10**7),
        (PARTS, 10**9, 0),
        (PARTS, 10**9, 10**9),
        (PARTS, 7, 0.35),
        ([(0.5, 2e10, 9.8e11), (0.5, 1e-9, 1e-6)], 3, 1),
        ([(0.5, 2e10, 9.8e11), (0.5, 2.0001e10, 9.7e11)], 10**5, 2030),
    ],
)
def test_weights_keep_their_digits_at_the_limits(parts, n, m):
    mixture = Mixture([(w, Prior(alpha=a, beta=b)) for w, a, b in parts])
    np.testing.assert_allclose(posterior(mixture, n, m).parts, oracle.updated(parts, n, m), rtol=1e-11)


@pytest.mark.parametrize("p", [1e-9, 0.05, 0.2999, 0.3001, 0.5, 0.95, 1 - 1e-9])
def test_quantiles_cross_the_gap_between_two_modes(p):
    parts = [(0.3, 100, 1e6), (0.7, 3000, 7000)]
    found = posterior(Mixture([(w, Prior(alpha=a, beta=b)) for w, a, b in parts])).quantile(p)
    assert found == pytest.approx(oracle.quantile(parts, p), rel=1e-11)


def test_moments_density_and_predictions_are_weighted_sums():
    after, parts = posterior(ROBUST, 10, 1).update(10, 1), oracle.updated(PARTS, 20, 2)
    mean = oracle.mean(parts)
    masses = sum(w * stats.betabinom.pmf(np.arange(31), 30, a, b) for w, a, b in parts)
    assert after.mean == pytest.approx(mean, rel=1e-13)
    assert after.variance == pytest.approx(sum(w * stats.beta.moment(2, a, b) for w, a, b in parts) - mean**2)
    density = sum(w * stats.beta.pdf([0.01, 0.4], a, b) for w, a, b in parts)
    np.testing.assert_allclose(after.density([0.01, 0.4]), density, rtol=1e-12)
    np.testing.assert_allclose(after.masses(30), masses, rtol=1e-11)
    np.testing.assert_allclose(
        [after.at_most(2, 30), after.at_least(25, 30)], [masses[:3].sum(), masses[25:].sum()]
    )


def test_a_mixture_of_one_prior_has_its_boundaries_with_their_ties():
    for n in (np.arange(400), np.array([0, 18, 38, 10**5, 10**9])):
        rules = [
            rule
            for prior in ("uniform", Mixture([(1, "uniform")]), Mixture([(0.3, "uniform"), (0.7, "uniform")]))
            for rule in (
                Mean(theta_crit=0.05, prior=prior),
                Bayes(theta_crit=0.5, level=0.5, prior=prior),
                Bayes(theta_crit=0.05, level=0.9, reject_level=0.05, prior=prior),
            )
        ]
        for found in rule_boundaries(rules, n):
            np.testing.assert_array_equal(found[3:], np.tile(found[:3], (2, 1)))


def test_nesting_multiplies_weights_and_a_weight_of_zero_is_dropped():
    nested = Mixture([(0.5, ROBUST), (0, HISTORY), (0.5, "jeffreys")])
    assert nested == Mixture([(0.4, HISTORY), (0.1, "uniform"), (0.5, "jeffreys")])


def test_rounded_weights_are_scaled():
    thirds = Mixture([(0.333, HISTORY), (0.333, "uniform"), (0.333, "jeffreys")])
    assert posterior(thirds).weights == pytest.approx([1 / 3] * 3, rel=1e-15)


@pytest.mark.parametrize(
    ("components", "message"),
    [
        ([(0.8, HISTORY), (0.8, "uniform")], "add up to 1.6; in the same proportions they would be 0.5, 0.5"),
        ([(0, HISTORY), (0, "uniform")], "add up to 0$"),
        ([(80, HISTORY), (20, "uniform")], "component 1: weight .* for 80% write 0.8"),
        ([(1.2, HISTORY), (-0.2, "uniform")], "component 2: weight must be from 0 to 1"),
        ([(0.8, HISTORY), (0.2, "vacuous")], "component 2: vacuous is a set of priors"),
        ([(0.8, HISTORY), (0.2, "unifrom")], "did you mean 'uniform'"),
        ([(0.5, Prior(alpha=0, beta=9)), (0.5, "uniform")], "never fails or always does"),
        ([(0.5, Prior(mean=0.1, strength=0)), (0.5, "uniform")], "never fails or always does"),
        ([(HISTORY, 0.8), ("uniform", 0.2)], "weight must be a finite number"),
        ([], "needs a list of"),
        ([HISTORY, "uniform"], "needs a list of"),
        ({0.8: HISTORY, 0.2: "uniform"}, "needs a list of"),
    ],
)
def test_mistakes_are_named(components, message):
    with pytest.raises(InputError, match=message):
        Mixture(components)


@pytest.mark.parametrize(
    "text",
    [
        prior_text(ROBUST),
        "weight=0.8,alpha=2,beta=98;weight=0.2,alpha=1,beta=1",
        "'mean = 2%, strength = 100, Weight = 80%; weight=0.2, prior=Uniform;'",
    ],
)
def test_the_text_form(text):
    assert parse_prior("--prior", text) == ROBUST


def test_semicolons_still_separate_the_keys_of_one_prior():
    assert parse_prior("--prior", "alpha=2;beta=98") == HISTORY


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weight=0.8,alpha=2,beta=98", "put the whole mixture in quotes"),
        ("weight=0.8,alpha=2,beta=98;alpha=1,beta=1", "component 2: weight is missing"),
        ("weight=0.8,alpha=2,beta=98;uniform", "write it like weight=0.2,prior=uniform"),
        ("alpha=2,beta=98;alpha=1,beta=1", "give each component a weight"),
        ("weight=0.8,alpha=2,beta=98,weight=0.2,prior=uniform", "put ; between them"),
        ("weight=1,alpha=2,prior=uniform", "not both"),
    ],
)
def test_mistakes_in_the_text_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_prior("--prior", text)


def test_a_mixture_on_reliability_is_doubted():
    (doubt,) = doubt_about_prior(Mixture([(0.8, Prior(alpha=98, beta=2)), (0.2, "uniform")]), 0.05, "p")
    assert "88.4%" in doubt
    assert f'"{prior_text(ROBUST)}"' in doubt
    assert not doubt_about_prior(Mixture([(0.7, "jeffreys"), (0.3, "uniform")]), 0.05, "p")
