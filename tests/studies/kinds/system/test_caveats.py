"""A summary qualifies what is doubtful, and its parts agree with each other."""

import numpy as np
import pytest
from scipy import stats

import simcore
from simcore import Component, InputError, Prior, System
from simcore.notices import quietly
from studies.kinds.folder import ResultFolder
from studies.kinds.system.figures.known import p_box
from tests.soak.checks.system_assurance import chance_of
from tests.soak.checks.system_evidence import prior_of

STRUCTURE = "series(Battery, Valve, parallel(A, B))"


def parts(battery=60, valve=50):
    return {
        "Battery": {"mean": 0.01, "strength": 20, "tests": battery, "failures": 0, "cost": 2},
        "Valve": {"mean": 0.02, "strength": 20, "tests": valve, "failures": 1, "cost": 5},
        "A": {"mean": 0.05, "strength": 10, "tests": 30, "failures": 1},
        "B": {"mean": 0.05, "strength": 10, "tests": 30, "failures": 2},
    }


def system_of(components):
    made = {
        name: Component(
            prior=Prior(mean=own["mean"], strength=own["strength"]),
            tests=own["tests"],
            failures=own["failures"],
        )
        for name, own in components.items()
    }
    return System(STRUCTURE, made)


@pytest.fixture
def ran(tmp_path):
    def ran(components, structure=None, **keys):
        structure = structure or f"series({', '.join(components)})"
        study = {"kind": "system", "structure": structure, "components": components, "level": 0.9, **keys}
        return ResultFolder(simcore.run(study, out=tmp_path / "out", overwrite=True, report=False).folder)

    return ran


def assurance(theta_crit):
    return {"budget": 10, "objective": "assurance", "theta_crit": theta_crit}


def test_tests_that_contradict_a_prior_qualify_the_claim(ran):
    valve = {"mean": 0.01, "strength": 1000, "tests": 20, "failures": 8}
    results = ran({"Tank": {"mean": 0.001, "strength": 1000}, "Valve": valve})
    assert "Valve (8 of 20 failed) conflict with its prior" in results.summary.conclusion[1]
    assert "'Valve' conflict with its prior" in results.warnings[0] and "favourable" in results.warnings[0]
    assert "in doubt" in results.summary.tables[0].note and "--prior" not in " ".join(results.summary.answer)


@pytest.mark.parametrize(("others", "conflicts"), [(0, True), (9, False)])
def test_the_check_of_priors_allows_for_their_number(others, conflicts):
    assert 0.025 / 10 < stats.betabinom.sf(1, 20, 10, 990) < 0.025
    prior = Prior(mean=0.01, strength=1000)
    made = {f"C{i}": Component(prior=prior, tests=20, failures=2 * (i == 0)) for i in range(others + 1)}
    with quietly():
        system = System(f"series({', '.join(made)})", made)
        assert bool(system.warnings) == bool(system.bounds().warnings) == conflicts


def test_a_narrow_miss_is_too_close_to_call_and_needs_tests(ran):
    results = ran(parts(62, 68), STRUCTURE, search=assurance(0.04))
    finding, plan, _ = results.summary.conclusion
    assert "too close to call" in finding and "not demonstrated" in finding
    assert plan.startswith("Run ") and "already" not in " ".join(results.warnings)


def test_an_outcome_that_assurance_counts_is_then_demonstrated():
    model = system_of(parts())._model
    plans = [(battery, valve) for battery in (2, 9) for valve in range(15, 23)]
    counted = [plan for plan in plans if chance_of(model, [*plan, 0, 0], 0.04, 0.9).sure]
    assert (2, 18) not in counted and 0 < len(counted) < len(plans)
    for battery, valve in counted:
        assert system_of(parts(60 + battery, 50 + valve)).bounds(level=0.9).upper_bound_high <= 0.04


@pytest.mark.parametrize("more", [{}, {"seed": 1}])
@pytest.mark.parametrize("share", [1 - 1e-6, 1 + 1e-6])
def test_one_uncertain_type_is_judged_exactly_throughout(ran, share, more):
    exact = 0.02 + 0.98 * stats.beta.ppf(0.9, 2, 58)
    components = {"A": {"alpha": 2, "beta": 58}, "B": {"probability": 0.02}}
    keys = {"distribution": more | {"theta_crit": share * exact}} if more else {}
    results = ran(components, search=assurance(share * exact), **keys)
    assert results.records("summary")[0]["upper_bound_high"] == pytest.approx(exact, rel=1e-10)
    finding, plan, _ = results.summary.conclusion
    assert ("not demonstrated" not in finding) == plan.startswith("No more") == (share > 1)


def test_a_chance_within_its_error_of_the_level_is_too_close_to_call(ran):
    results = ran(parts(62, 68), STRUCTURE, distribution={"theta_crit": 0.04, "seed": 1, "replicates": 2000})
    assert results.summary.conclusion[0].startswith("It is too close to call")


@pytest.mark.parametrize("system_tests", [None, (25, 0), (110, 0), (60, 2)])
@pytest.mark.parametrize("level", [0.8, 0.9, 0.99])
def test_the_prior_is_close_to_the_bound(level, system_tests):
    found = system_of(parts()).bounds(level=level, system_tests=system_tests)
    prior, bound = prior_of(found.prior), found.combined_upper_bound_high or found.upper_bound_high
    shapes = prior.strength_low * np.array([prior.mean_low, 1 - prior.mean_low])
    error = found.combined_upper_bound_se or found.upper_bound_se
    assert 0.99 * (bound - 4 * error) <= stats.beta.ppf(level, *shapes) < 1.03 * bound
    assert "tests to spare" in str(found)


@pytest.mark.parametrize(("share", "is_offered"), [(0.999, False), (0.8, True)])
def test_no_plan_is_offered_where_the_prior_may_pass_though_the_study_does_not(ran, share, is_offered):
    limit = share * system_of(parts()).bounds(level=0.9).upper_bound_high
    summary = ran(parts(), STRUCTURE, level=0.9, distribution={"theta_crit": limit, "seed": 1}).summary
    assert ("simcore plan" in str(summary)) == is_offered != ("too near the requirement" in str(summary))


def test_the_classical_claim_names_what_is_taken_as_known(ran):
    valve = {"mean": 0.01, "strength": 10, "tests": 300, "failures": 0}
    summary = ran({"Tank": {"probability": 0.001}, "Valve": valve, "Pump": {"probability": 0.002}}).summary
    assert "taking the untested Tank and Pump as exactly known" in summary.conclusion[0]
    assert "2 untested probabilities as exactly known" in summary.tables[0].note


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (False, "{ probability = 0 } for false"),
        ({"probability": True}, "{ probability = 1 } for true"),
        ({"tests": 5, "failures": 0}, 'any prior will do, such as prior = "uniform"'),
    ],
)
def test_a_mistake_in_a_group_has_one_message_with_the_way_out(ran, mistake, words):
    group = {"both": {"members": ["A", "B"], "beta_factor": 0.1}}
    with pytest.raises(InputError) as raised:
        ran({"A": mistake, "B": {"probability": 0.01}}, common_cause=group)
    (problem,) = raised.value.problems
    assert words in problem


@pytest.mark.parametrize("keys", [{}, {"system_tests": {"tests": 25, "failures": 5}}])
def test_the_figure_of_the_distribution_says_what_it_leaves_out(ran, keys):
    picture = p_box(ran(parts(), STRUCTURE, distribution={"seed": 1, "replicates": 2000}, **keys))
    assert ("leaves out the whole-system tests" in picture.caption) == bool(keys)
