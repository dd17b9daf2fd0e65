import pytest
from scipy.stats import binom

from studies.cli.support.terminal import show_table
from studies.kinds.decision import summary as decision
from studies.kinds.sequential import summary as sequential
from studies.presentation.summary import TextTable
from studies.presentation.wording import lower_bound, percent_at_most, rounded, upper_bound

TWO_LOOKS = {
    "kind": "sequential",
    "n": [45, 77],
    "policies": [{"rule": "table", "accept_max": [0, 1], "reject_min": [2, 2]}],
}


def test_the_chance_of_accepting_at_the_limit_is_told(run):
    summary = decision.summary(run(n=45, theta=[0.01, 0.04, 0.05, 0.06, 0.2]))
    table = summary.tables[-1]
    assert table.header[-3:] == [f"P(accept) at {theta}" for theta in (0.04, 0.05, 0.06)]
    # Of 0.159296, 0.099440 and 0.061767: the chance of a right decision rounds down, and a risk up.
    assert table.rows[0][-3:] == ["0.1592", "0.09945", "0.06177"]
    assert "limit of 5% failures at most 9.95% of the time" in summary.conclusion[0]


def test_each_policy_is_judged_around_its_own_limit(run):
    summary = decision.summary(run(theta_crit=[0.01, 0.1], n=500, theta=[0.005, 0.01, 0.02, 0.07, 0.13]))
    table = summary.tables[-1]
    low, high = (dict(zip(table.header, row, strict=True)) for row in table.rows)
    for row, good, bad in ((low, 0.005, 0.02), (high, 0.07, 0.13)):
        assert (row["better theta"], row["worse theta"]) == (str(good), str(bad))
        assert row["P(accept) if better"] == lower_bound(binom.cdf(int(row["accept on <="]), 500, good))
        assert row["P(accept) if worse"] == upper_bound(binom.cdf(int(row["accept on <="]), 500, bad))
    assert low["P(accept) at the limit"] == upper_bound(binom.cdf(int(low["accept on <="]), 500, 0.01))
    assert high["P(accept) at the limit"] == "-"
    risk = percent_at_most(binom.cdf(int(high["accept on <="]), 500, 0.1))
    assert f" {risk} of the time" in " ".join(summary.conclusion)


def test_a_log_axis_reads_plainly(run):
    theta = {"from": 1e-9, "to": 0.5, "count": 50, "scale": "log"}
    table = decision.summary(run(theta_crit=0.005, n=10**9, theta=theta)).tables[-1]
    assert (table.header[3], table.rows[0][3]) == ("P(accept) at 0.00370348", "1")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.05, "0.05"),
        (0.1 * 0.5 + 1e-17, "0.05"),
        (0.05000001, "0.05000001"),
        (0.99999999, "0.99999999"),
        (1, "1"),
    ],
)
def test_rounding_never_moves_theta_onto_the_limit_or_1(value, text):
    assert rounded(value, 0.05) == text


@pytest.mark.parametrize(("theta", "warnings"), [([0.01, 0.05], 0), ([0.01, 0.08], 1), (0.01, 1)])
def test_a_sequential_study_that_misses_its_limit_says_that_its_risk_is_understated(run, theta, warnings):
    found = sequential.summary(run(**TWO_LOOKS, theta=theta)).warnings
    assert sum("does not include theta_crit (0.05)" in text for text in found) == warnings


def test_wide_letters_keep_a_table_in_line(capsys):
    show_table(TextTable("", ["policy", "n"], [["\u8a66\u9a13", "1"], ["e\u0301", "2"]]))
    assert capsys.readouterr().out.splitlines()[2:] == ["\u8a66\u9a13    1", "e\u0301       2"]


def test_an_sprt_has_its_real_risks_beside_the_nominal_ones(run):
    wald = {
        "rule": "sprt",
        "theta_good": 0.02,
        "theta_bad": 0.08,
        "producer_risk": 0.05,
        "consumer_risk": 0.1,
    }
    results = run(
        kind="sequential",
        n=100,
        theta=[0.02, 0.05, 0.08],
        policies=[wald, {"rule": "fixed", "max_failures": 1}],
    )
    limits = results.records("boundaries")[0]
    assert [row[1:5] for row in sequential.summary(results).tables[-1].rows] == [
        ["producer's", "0.02", "0.05", upper_bound(binom.sf(limits["reject_min"] - 1, 100, 0.02))],
        ["consumer's", "0.08", "0.1", upper_bound(binom.cdf(limits["accept_max"], 100, 0.08))],
    ]
