"""What a summary says of the reliability that is shown, and of plans chosen by assurance."""

import re
import shlex

import pytest
from scipy import stats

import simcore
from studies.kinds.folder import ResultFolder

PART = {"alpha": 1, "beta": 19, "tests": 40, "failures": 1}


@pytest.fixture
def ran(tmp_path):
    def ran(part=PART, **keys):
        study = {"kind": "system", "structure": "A", "components": {"A": part}, "level": 0.9, **keys}
        return ResultFolder(simcore.run(study, out=tmp_path / "out", overwrite=True, report=False).folder)

    return ran


def assurance(theta_crit, budget=30):
    return {"budget": budget, "objective": "assurance", "theta_crit": theta_crit}


def test_each_bound_is_in_its_row_and_on_the_safe_side(ran):
    summary = ran(system_tests={"tests": 25, "failures": 2}).summary
    exact = {
        "component tests alone (classical)": (2, 39),
        "priors and component tests (Bayesian)": (2, 58),
        "system tests alone (classical)": (3, 23),
        "priors, component tests and system tests (Bayesian)": (4, 81),
    }
    rows = summary.tables[0].rows
    assert [row[0] for row in rows] == list(exact)
    for label, reliability, upper, _ in rows:
        bound = stats.beta.ppf(0.9, *exact[label])
        assert bound <= float(upper) <= min(1.02 * bound, 1 - float(reliability.rstrip("%")) / 100 + 1e-12)
    assert re.findall(r"at least ([\d.]+%)", " ".join(summary.conclusion)) == [rows[i][1] for i in (0, 1, 3)]
    assert not summary.warnings


def test_the_printed_command_plans_with_all_the_evidence(ran, command):
    results = ran(system_tests={"tests": 25, "failures": 2}, distribution={"theta_crit": 0.05, "seed": 1})
    assert "not demonstrated" in results.summary.conclusion[0]
    words = shlex.split(results.summary.answer[-1].partition(": simcore ")[2])
    needed = next(n for n in range(500) if stats.beta.cdf(0.05, 4, 81 + n) >= 0.9)
    done = command(*words)
    planned = int(re.search(r"\b(\d+) (units|tests)", done.stdout)[1])
    assert done.exit_code == 0 and needed <= planned <= needed + 2


@pytest.mark.parametrize("part", [PART, {"probability": 0.01}])
def test_a_conflict_overrules_the_components(ran, part):
    results = ran(
        part, system_tests={"tests": 10, "failures": 5}, distribution={"theta_crit": 0.2, "seed": 1}
    )
    finding, conflict, advice = results.summary.conclusion
    assert finding.startswith("By its own tests alone, the system is not demonstrated")
    assert "conflicts" in conflict and advice.startswith("Find the cause")
    assert sum("conflict" in warning for warning in results.warnings) == 1
    assert "--prior" not in " ".join(results.summary.answer)


def test_an_assurance_plan_states_its_chance(ran):
    results = ran(search=assurance(0.06))
    (best,) = results.records("search", rank=1)
    n = best["tests_A"]
    chance = sum(
        stats.betabinom.pmf(f, n, 2, 58)
        for f in range(n + 1)
        if stats.beta.cdf(0.06, 2 + f, 58 + n - f) >= 0.9
    )
    said = " ".join([*results.summary.conclusion, *results.summary.answer])
    assert (
        f"on A, at a cost of {n}: that has a chance of about {int(1000 * chance) / 10}% of demonstrating"
        in said
    )
    assert "not demonstrated" in results.summary.conclusion[0] and "Run " in " ".join(
        results.summary.conclusion
    )


@pytest.mark.parametrize(
    ("theta_crit", "words", "warning"),
    [
        (0.2, "No more component tests are needed", "already demonstrated"),
        (0.001, "has a real chance", "has a real chance"),
        (0.044, "can be counted on", "more likely to miss"),
    ],
)
def test_no_plan_is_urged_that_is_needless_or_unlikely(ran, theta_crit, words, warning):
    results = ran(search=assurance(theta_crit))
    assert words in " ".join(results.summary.conclusion) and "Run " not in " ".join(
        results.summary.conclusion
    )
    assert warning in " ".join(results.warnings)


def test_system_tests_can_take_back_what_the_components_demonstrate(ran):
    results = ran(search=assurance(0.07), system_tests={"tests": 12, "failures": 2})
    finding, plan, _ = results.summary.conclusion
    assert "not demonstrated" in finding and "the components alone pass" in plan and not results.warnings


def test_an_assurance_that_leaves_out_system_failures_says_so(ran):
    results = ran(search=assurance(0.06), system_tests={"tests": 12, "failures": 1})
    assert "Assurance leaves out the whole-system tests" in " ".join(results.warnings)
