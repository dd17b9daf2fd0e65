import studies
from studies.kinds.decision import figures as decision
from studies.kinds.estimation import figures as estimation
from studies.kinds.folder import ResultFolder
from studies.presentation.figure_style import house_style

GOES_ON = {"rule": "classical", "level": 0.9, "reject_level": 0.1}


def test_a_sequential_chance_holds_between_looks(run):
    with house_style():
        figure = decision.against_n(run(kind="sequential", policies=[GOES_ON]))[0].figure
    assert {line.get_drawstyle() for panel in figure.axes for line in panel.lines} == {"steps-post"}


def test_limits_at_powers_of_ten_are_marked_on_a_log_axis_without_a_warning(run):
    theta = {"from": 1e-3, "to": 0.5, "count": 20, "scale": "log"}
    with house_style():
        panel = decision.against_theta(run(theta_crit=[0.01, 0.1], theta=theta))[0].figure.axes[0]
        assert panel.get_xlim()[0] < 1e-3
    assert [line.get_xdata()[0] for line in panel.lines[-2:]] == [0.01, 0.1]


def test_no_axis_shows_a_negative_error_or_a_chance_above_1(tmp_path):
    study = {"kind": "estimation", "n": range(0, 1001, 10), "theta": [0, 0.04], "prior": "uniform"}
    results = ResultFolder(studies.run(study, out=tmp_path, report=False).folder)
    with house_style():
        risk, coverage, *_ = (picture.figure for picture in estimation.pictures(results))
        for panel in [*risk.axes[:2], *coverage.axes]:
            bottom, top = panel.get_ylim()
            ticks = [round(tick, 12) for tick in panel.get_yticks() if bottom <= tick <= top]
            assert min(ticks) >= 0 and max(ticks) <= 1
