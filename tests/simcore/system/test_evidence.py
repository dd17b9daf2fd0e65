"""What tests show of a system: the classical bound, the system's own tests, and its belief as a prior."""

import math

import numpy as np
import pytest
from scipy import stats

from simcore import Component, InputError, Prior, plan
from simcore.system.cautions import cautions
from simcore.system.evidence import EVIDENCE_NUMBERS, EVIDENCE_TEXTS, Evidence, evidence_warnings
from simcore.system.evidence.classical import classical_bound
from simcore.system.model import Model
from simcore.system.structure.common_cause import Group
from tests.oracles.system import text
from tests.oracles.system_evidence import coverage, theta_of
from tests.soak.checks.system_evidence import findings_of, prior_of


def seen(tests, failures=0, prior="uniform"):
    return Component(prior=prior, tests=tests, failures=failures)


def model_of(structure, *components, **more):
    return Model(structure, dict(zip("ABCD", components, strict=False)), {}, 5, **more)


def beta(alpha, beta):
    return Component(prior=Prior(alpha=alpha, beta=beta))


@pytest.mark.parametrize(
    ("records", "reliability", "digits"),
    [
        ([(35, 0), (100, 3), (60, 1)], 0.8693937, 7),
        ([(10, 1), (10, 1)], 0.5611, 4),
        ([(10, 1), (10, 2)], 0.4680, 4),
        ([(10, 2), (10, 2)], 0.3910, 4),
        ([(20, 1), (20, 2)], 0.7016, 4),
        ([(10, 0), (20, 0)], 0.7943, 4),
        ([(10, 10), (20, 0)], 0, 12),
    ],
)
def test_lindstrom_madden_bounds(records, reliability, digits):
    structure = f"series({', '.join('ABC'[: len(records)])})"
    found = classical_bound(model_of(structure, *(seen(*record) for record in records)), 0.9)
    assert round(1 - found.bound, digits) == reliability and "Lindstrom-Madden" in found.note


def test_maximus_bounds():
    found = classical_bound(model_of("parallel(A, B)", seen(10), seen(10)), 0.9)
    assert round(found.bound, 6) == 0.019005 and "Maximus" in found.note and not found.warnings
    assert classical_bound(model_of("parallel(A, B)", seen(3, 3), seen(5, 5)), 0.9).bound == 1
    # A backup that always failed leaves the other unit's own bound.
    alone = classical_bound(model_of("parallel(A, B)", seen(3, 3), seen(20, 2)), 0.9)
    assert alone.bound == pytest.approx(stats.beta.ppf(0.9, 3, 18), rel=1e-12)


def test_known_probabilities_and_shared_tests_give_the_exact_bound_where_there_is_one():
    own = 1 - 0.1 ** (1 / 12)
    known = [Component(probability=value) for value in (0.2, 0.01)]
    found = classical_bound(model_of("series(parallel(A, B), C)", seen(12), *known), 0.9)
    assert found.bound == pytest.approx(1 - 0.99 * (1 - 0.2 * own), rel=1e-12)
    twins = classical_bound(model_of("series(A, B)", seen(12), Component(same_type_as="A")), 0.9)
    assert twins.bound == pytest.approx(1 - (1 - own) ** 2, rel=1e-12) and "divided" in twins.note
    never = model_of("series(A, parallel(B, C))", seen(12), seen(2, 1), Component(probability=0))
    assert classical_bound(never, 0.9).bound == pytest.approx(own, rel=1e-12)


@pytest.mark.parametrize(
    ("structure", "tests"),
    [((1, ["A", "B"]), (10, 10)), ((1, ["A", "B"]), (2, 30)), ((2, ["A", "B"]), (10, 30))],
)
def test_the_classical_bound_covers(structure, tests):
    bounds = np.empty(np.add(tests, 1))
    for failures in np.ndindex(bounds.shape):
        bounds[failures] = classical_bound(model_of(text(structure), *map(seen, tests, failures)), 0.9).bound
    truths = (np.indices((40, 40)).reshape(2, -1) + 0.5) / 40
    found = coverage(bounds, tests, truths, theta_of(structure, dict(zip("AB", truths, strict=True))))
    assert 0.9 <= found.min() < 0.93


def test_a_level_at_which_maximus_falls_short_is_warned_of():
    pair, four = (
        model_of(f"parallel({names})", *[seen(9)] * count)
        for names, count in (("A, B", 2), ("A, B, C, D", 4))
    )
    assert not classical_bound(pair, 0.95).warnings and not classical_bound(four, 0.9).warnings
    for model, level in ((pair, 0.99), (four, 0.95)):
        assert "can hold less often" in classical_bound(model, level).warnings[0]
    assert not classical_bound(model_of("series(A, B)", seen(9), seen(9)), 0.999).warnings


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (lambda: model_of("series(A, B)", seen(5), seen(0)), "'B' has no tests"),
        (lambda: model_of("series(A, B)", seen(0), seen(0)), "no component has any tests"),
        (lambda: model_of("A", Component(probability=0.1)), "every probability is known"),
        (
            lambda: model_of("parallel(series(A, B), series(A, C))", *[seen(5)] * 3),
            "'A' is used in more than",
        ),
        (lambda: model_of("at_least_failed(2, A, B, C)", *[seen(5)] * 3), "2 of its 3 inputs"),
        (
            lambda: model_of(
                "parallel(A, B)",
                seen(5),
                Component(same_type_as="A"),
                common_cause={"g": Group(("A", "B"), 0.1)},
            ),
            "common cause",
        ),
    ],
)
def test_a_missing_classical_bound_is_explained(model, reason):
    found = findings_of(model())
    assert math.isnan(found.numbers["classical_upper_bound"]) and reason in found.numbers["classical_note"]
    assert not found.warnings and not cautions(model())[1:]


@pytest.mark.parametrize(("prior", "reliability"), [("uniform", 0.602), ("jeffreys", 0.754)])
def test_twenty_vague_priors_hide_what_the_classical_bound_shows(prior, reliability):
    components = {f"c{number}": seen(50, prior=prior) for number in range(20)}
    model = Model(f"series({', '.join(components)})", components, {}, 5)
    numbers = findings_of(model, 0.9).numbers
    assert round(1 - numbers["classical_upper_bound"], 3) == 0.955
    assert 1 - numbers["upper_bound_high"] == pytest.approx(reliability, abs=0.002)
    assert "classical bound" in cautions(model)[0]


def test_the_bayesian_bound_is_safe_and_repeatable():
    # The product of the two reliabilities is Beta(60, 2).
    model = model_of("series(A, B)", beta(1, 60), beta(1, 61))
    found = findings_of(model)
    assert found.numbers["upper_bound_high"] == findings_of(model).numbers["upper_bound_low"]
    assert 1 <= found.numbers["upper_bound_high"] / stats.beta.ppf(0.95, 2, 60) < 1.02
    assert tuple(found.numbers) == EVIDENCE_NUMBERS + EVIDENCE_TEXTS
    assert all(math.isnan(value) for name, value in found.numbers.items() if name.startswith("combined"))
    assert found.warnings == evidence_warnings({"mean_low": 0.1}) == []


def test_a_level_beyond_the_draws_gives_no_bound():
    found = findings_of(model_of("series(A, B)", beta(2, 60), beta(2, 60)), 1 - 1e-9)
    assert math.isnan(found.numbers["upper_bound_high"]) and "too many draws" in found.warnings[0]


def test_reliawiki_prior():
    prior = prior_of(findings_of(model_of("series(A, B, C)", beta(1, 20), beta(2, 29), beta(5, 96))).prior)
    shapes = prior.strength_low * np.array([prior.mean_low, 1 - prior.mean_low])
    assert shapes == pytest.approx([5.44850, 30.12337], rel=1e-5)
    assert plan(reliability=0.9, level=0.8, failures=1, prior=prior).n == 49


def test_wilson_and_fronczyk():
    model = model_of("series(A, B, C)", seen(10, 2), seen(9, 2), seen(4, 1))
    found = findings_of(model, 0.9, (12, 2))
    numbers, prior = found.numbers, prior_of(found.prior)
    assert abs(1 - numbers["combined_mean_high"] - 0.595104) < 4 * numbers["combined_mean_se"] < 0.002
    assert 1 - numbers["combined_upper_bound_high"] == pytest.approx(0.467, abs=0.002)
    assert 1 - prior.mean_low == pytest.approx(0.597181, abs=3e-6)
    assert numbers["effective_draws"] > 50_000


@pytest.mark.parametrize("system_tests", [(20, 4), (2000, 0)])
def test_a_conflict_is_warned_of(system_tests):
    found = findings_of(model_of("series(A, B)", beta(2, 198), beta(2, 198)), 0.95, system_tests)
    assert found.numbers["conflict_p_value"] < 0.01
    assert "conflict" in found.warnings[0] and "Alone" in found.warnings[-1]


def test_weights_that_miss_a_rare_explanation_give_no_number():
    # Almost every draw of B is 0, so the weights are even; yet a bad B explains the failures best.
    found = findings_of(model_of("series(A, B)", beta(1000, 99000), beta(1e-8, 1)), 0.95, (10, 8))
    assert found.numbers["effective_draws"] > 10_000
    assert math.isnan(found.numbers["combined_upper_bound_high"]) and found.prior is None
    assert "no combined figures" in found.warnings[1]


def test_a_known_system_has_no_prior_and_can_conflict():
    found = findings_of(model_of("A", Component(probability=0.01)), 0.95, (10, 3))
    assert found.prior is None and found.numbers["combined_upper_bound_high"] == 0.01
    assert found.numbers["conflict_p_value"] == pytest.approx(2 * stats.binom.sf(2, 10, 0.01))


def test_an_over_confident_match_is_corrected():
    found = findings_of(model_of("series(A, B)", Component(probability=0.02), beta(0.3, 30)), 0.99)
    prior, exact = prior_of(found.prior), 0.02 + 0.98 * stats.beta.ppf(0.99, 0.3, 30)
    bound = stats.beta.ppf(
        0.99, prior.mean_low * prior.strength_low, (1 - prior.mean_low) * prior.strength_low
    )
    assert 1 <= bound / exact < 1.04 and prior.mean_low > 0.02 + 0.98 * 0.3 / 30.3 + 0.005


def test_a_set_of_priors_comes_back_as_it_went_in():
    given = Prior(mean_low=0.02, mean_high=0.08, strength_low=10, strength_high=50)
    found = findings_of(model_of("A", Component(prior=given)))
    assert vars(prior_of(found.prior)) == pytest.approx(vars(given), rel=2e-5)
    assert found.numbers["upper_bound_high"] == pytest.approx(stats.beta.ppf(0.95, 0.8, 9.2), rel=0.02)
    assert found.numbers["upper_bound_low"] == pytest.approx(stats.beta.ppf(0.95, 1, 49), rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((95,), "for 95% write 0.95"),
        ((0.9, (3, 4)), "above tests"),
        ((0.9, (0, 0)), "from 1"),
        ((0.9, 7), "a pair"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Evidence(model_of("A", seen(3)), *arguments)
