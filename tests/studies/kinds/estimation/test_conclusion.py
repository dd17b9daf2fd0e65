"""What an estimation study concludes, and what its figures leave out."""

import pytest
from scipy import stats

import studies
from studies.kinds.estimation.report import report
from studies.kinds.folder import ResultFolder
from studies.presentation.figure_style import house_style


@pytest.fixture
def ran(tmp_path):
    return lambda study: ResultFolder(studies.run(study, out=tmp_path, report=False).folder)


def pictures(results):
    with house_style():
        return {picture.name: picture.figure for picture in report(results).pictures}


def test_lower_limits_are_stated_and_tabled(ran):
    results = ran("lower-limits")
    # 0.05 ** (1 / 16) is 0.82925, and 0.05 ** (1 / 17) is 0.83843.
    assert "is 82.9% by clopper-pearson; 83.8% by uniform;" in results.summary.conclusion[0]
    rows = results.summary.tables[0].rows
    assert [row[0] for row in rows] == list(map(str, range(17)))
    for printed, shape in zip(rows[3][1:], ((13, 4), (14, 4), (18, 8)), strict=True):
        assert 0 <= stats.beta.ppf(0.05, *shape) - float(printed) < 1e-4
    assert next(iter(pictures(results))) == "lower-limits"


def test_the_conclusion_says_where_a_prior_helps(ran):
    assert "uniform from 14% to 86%;" in ran("estimator-risk").summary.conclusion[0]


def test_accumulating_tests_settle_and_show_the_sample_proportion_on_top(ran):
    results = ran("accumulating-tests")
    settling, finding, _ = results.summary.conclusion
    # 40 / 1030 and 47.8 / 1120, from the least and the most pessimistic priors.
    assert settling.endswith("3.88% to 4.27% after 1,000 tests.") and "no method demonstrates" in finding
    left, right = pictures(results)["trajectories"].axes[:2]
    assert left.get_ylim() == right.get_ylim()
    for panel in (left, right):
        assert max(panel.lines, key=lambda line: line.get_zorder()).get_ydata()[-1] == pytest.approx(0.04)


def test_a_bias_that_is_all_zero_has_no_panel(ran):
    figure = pictures(ran({"kind": "estimation", "n": 20, "theta": [0.01, 0.1]}))["estimator-risk"]
    assert [panel.get_ylabel() for panel in figure.axes] == ["Root mean square error"]
