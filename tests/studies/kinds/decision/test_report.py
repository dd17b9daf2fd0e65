import re

import numpy as np
import pytest
from scipy.stats import binom

from simcore.batch.reading import PartFiles
from simcore.sweeps.fixed import work
from studies.kinds.decision.decision_table import decision_tables
from studies.kinds.decision.figures import across_policies, against_n, against_theta, cube_pictures
from studies.kinds.decision.report import report
from studies.kinds.decision.risk_figures import consumer_risk
from studies.kinds.folder import ResultFolder
from studies.presentation.figure_files import rendered
from studies.presentation.figure_style import house_style


def fixed(count):
    return [{"rule": "fixed", "max_failures": {"from": 0, "to": count - 1, "step": 1}}]


def follow(row, failures):
    _, accept, reject, otherwise = row
    if accept == "any number" or (accept != "never" and failures <= int(accept)):
        return "accept"
    return "reject" if reject != "never" and failures >= int(reject.split()[0]) else otherwise


def test_following_the_tables_gives_each_policys_decisions(prior_quality):
    tables = decision_tables(ResultFolder(prior_quality.folder))
    policies = prior_quality.table("boundaries").groupby("policy", sort=False)
    for table, (label, limits) in zip(tables, policies, strict=True):
        assert table.title == f"Decision table: {label}"
        ends = [[int(end) for end in row[0].split(" to ")] for row in table.rows]
        rows = [
            (n, row) for row, end in zip(table.rows, ends, strict=True) for n in range(end[0], end[-1] + 1)
        ]
        for (n, row), limit in zip(rows, limits.itertuples(), strict=True):
            assert n == limit.n
            for m in range(min(n, 25) + 1):
                expected = (
                    "accept"
                    if m <= limit.accept_max
                    else "reject"
                    if m >= limit.reject_min
                    else "no decision"
                )
                assert follow(row, m) == expected
    assert tables[1].rows[:2] == [
        ["1 to 58", "never", "0 (always)", "\u2013"],
        ["59 to 92", "0", "1", "\u2013"],
    ]


@pytest.mark.parametrize(
    ("n", "tests"),
    [
        ([10, 30], "10 or 30"),
        ([10, 20, 30, 40, 50], "10 to 50, in steps of 10"),
        ([10, 11, 12, 13, 5000], "10 to 5,000, at the study's values only"),
    ],
)
def test_a_range_claims_no_n_that_the_study_left_out(run, n, tests):
    assert decision_tables(run(n=n, policies=fixed(1)))[0].rows == [[tests, "0", "1", "\u2013"]]


def test_a_sequential_table_keeps_testing_until_the_last_look(run):
    rule = {"rule": "table", "accept_max": [1, 2, -1, 0, 0, 0], "reject_min": [2, 3, 4, 3, 3, 3]}
    results = run(n=[1, 2, 3, 4, 5, 6], policies=[rule])
    results.kind = "sequential"
    assert decision_tables(results)[0].rows == [
        ["1 to 2", "any number", "never", "\u2013"],
        ["3", "never", "never", "keep testing"],
        ["4 to 5", "0", "3", "keep testing"],
        ["6", "0", "3", "no decision"],
    ]


def test_a_long_table_over_many_files_says_what_it_leaves_out(run, monkeypatch):
    monkeypatch.setattr(work, "PART_CELLS", 3000)
    results = run(n={"from": 1, "to": 10_000})
    (table,) = decision_tables(results)
    limits = {row["accept_max"] for row in results.records("boundaries")}
    assert len(table.rows) == 251
    assert f"{len(limits) - 250} rows are not shown" in table.note
    assert table.rows[240][1] == "not shown"
    ends = [[int(end.replace(",", "")) for end in row[0].split(" to ")] for row in table.rows]
    assert [n for end in ends for n in range(end[0], end[-1] + 1)] == list(range(1, 10_001))


def test_lines_are_judged_by_each_policys_own_limit(run):
    n = np.arange(1, 151)
    results = run(n=n, theta=[0.03, 0.2], theta_crit=[0.02, 0.05], policies=fixed(2))
    axes = np.reshape(against_n(results)[0].figure.axes, (2, 2))
    accept = [binom.cdf(failures, n, 0.03) for failures in (0, 1)]
    correct = np.array([1 - accept[0], accept[0], 1 - accept[1], accept[1]])
    for panel, expected in zip(axes[0], [correct, 1 - correct], strict=True):
        np.testing.assert_allclose(
            [line.get_ydata() for line in panel.lines], expected, rtol=1e-9, atol=1e-14
        )
    assert [row[0].get_title() for row in axes] == [
        "Correct decision: theta = 0.03",
        "Correct decision: theta = 0.2 (misses it)",
    ]


def test_curves_against_a_log_axis_of_theta(run):
    theta = {"from": 1e-4, "to": 0.5, "count": 1500, "scale": "log"}
    (picture,) = against_theta(run(theta=theta, policies=fixed(1)))
    panel = picture.figure.axes[2]
    x, y = panel.lines[0].get_data()
    assert (panel.get_xscale(), panel.get_title(), x[0], x[-1]) == ("log", "Accept: n = 60", 1e-4, 0.5)
    np.testing.assert_allclose(y, (1 - x) ** 60, rtol=1e-9)
    assert "1,000 of the 1,500 values of theta" in picture.caption


def test_many_policies_are_overlaid_in_a_few_rows(run):
    (picture,) = against_n(run(theta=[0.03, 0.2], policies=fixed(8)))
    heights = np.reshape(
        [[line.get_ydata() for line in panel.lines] for panel in picture.figure.axes], (2, 2, 4, 2)
    )
    for column, theta in enumerate((0.03, 0.2)):
        accept = binom.cdf(np.arange(8)[:, None], [20, 60], theta)
        np.testing.assert_allclose(heights[:, column].reshape(8, 2), accept, rtol=1e-9)


def test_only_sets_of_priors_get_panels_for_no_decision(prior_quality):
    accepting, undecided = against_n(ResultFolder(prior_quality.folder))
    assert (accepting.name, len(accepting.figure.axes)) == ("decisions-against-n", 10)
    assert (undecided.name, len(undecided.figure.axes)) == ("no-decision-against-n", 4)


@pytest.mark.parametrize("theta", [{"from": 0.01, "to": 0.1, "step": 0.01}, [0.02, 0.05]])
def test_no_figure_calls_it_wrong_to_reject_a_product_that_nobody_chose(run, theta):
    (picture,) = against_n(run(theta=theta))
    assert {panel.get_title().partition(":")[0] for panel in picture.figure.axes} == {"Accept", "Reject"}


def test_the_real_risks_of_policies_share_one_panel(run):
    tables = [{"rule": "table", "name": f"p{m}", "accept_max": [0, m], "reject_min": [2, 2]} for m in (0, 1)]
    picture = consumer_risk(run(kind="sequential", n=[45, 77], policies=tables))
    (panel,) = picture.figure.axes
    assert picture.name == "real-risk"
    assert [line.get_ydata()[-1] for line in panel.lines[::2]] == pytest.approx([0.09944, 0.14506], rel=1e-4)


def test_a_report_on_reliability_speaks_of_it(run):
    with house_style():
        content = report(run(theta_crit=None, reliability=0.95, theta=[0.01, 0.03, 0.08]))
        svg = rendered(content.pictures[-1].figure)["svg"]
    assert "a reliability of at least 95%. If the true reliability is 92% to 99%" in content.question
    assert b"True reliability" in svg and b"96%" in svg and b"theta" not in svg


def test_the_spread_covers_every_policy(run):
    picture = across_policies(run(n=[100, 200], theta=0.04, policies=fixed(31)))
    panel = picture.figure.axes[0]
    np.testing.assert_allclose(panel.lines[0].get_ydata(), binom.cdf(15, [100, 200], 0.04), rtol=1e-9)
    assert panel.collections[0].get_paths()[0].vertices[:, 1].min() == pytest.approx(0.96**200)
    assert "all 31 policies" in picture.caption


def test_a_cube_of_many_files_is_sampled_and_says_so(run, monkeypatch):
    monkeypatch.setattr(work, "PART_CELLS", 12)
    results = run(theta=[0.01, 0.04, 0.06], policies=fixed(200))
    opened, real = [], PartFiles._open
    monkeypatch.setattr(PartFiles, "_open", lambda *given: opened.append(given[1]["path"]) or real(*given))
    spread, *others = cube_pictures(results)
    assert results.manifest.part_count == 100
    assert sum(path.startswith("cube") for path in opened) <= 60
    assert re.search(r"40 of the 200 policies.*Others may lie outside", spread.caption)
    assert ["8 of the 200 policies" in picture.caption for picture in others] == [True, True]


@pytest.mark.parametrize(
    ("n", "theta", "policies", "count"),
    [(0, 0, 1, 1), (59, [0, 1e-4, 1e-3, 1e-2, 0.02, 1], 25, 3), ([0, 1, 10, 100, 1000, 10**9], 1, 2, 1)],
)
def test_odd_shapes_are_drawn_without_warnings(run, n, theta, policies, count):
    with house_style():
        pictures = cube_pictures(run(n=n, theta=theta, policies=fixed(policies)))
        drawn = [rendered(picture.figure)["svg"] for picture in pictures]
    assert [b"probability" in svg.lower() and b"mathdefault" not in svg for svg in drawn] == [True] * count


def test_a_simulation_shows_its_limits_and_its_assumptions(run):
    results = run(method="monte-carlo", replicates=500, seed=1, theta=0.08, truth={"missed_failure": 0.1})
    content = report(results)
    panel = content.pictures[1].figure.axes[0]
    band = panel.collections[0].get_paths()[0].vertices
    np.testing.assert_allclose(panel.lines[0].get_ydata(), [1, 1 - 0.92**60], rtol=1e-9)
    for row in results.records("curves"):
        assert set(band[band[:, 0] == row["n"], 1]) == {row["p_reject_low"], row["p_reject_high"]}
    text = " ".join(content.assumptions)
    assert "500 simulated" in text
    assert "recorded as a pass with probability 0.1" in text
    assert "exactly" not in text
