import pickle
import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import simcore
from simcore import Bayes, Classical, Fixed, InputError, Mean, Prior, Sprt, Sweep, Table, sweep

RULES = [
    Classical(theta_crit=0.05, level=0.95, reject_level=0.05),
    Bayes(theta_crit=0.05, prior=Prior(mean_low=0.02, mean_high=0.06, strength=20), level=0.8),
    Mean(theta_crit=0.05, prior="uniform"),
    Fixed(max_failures=1),
    Sprt(theta_good=0.01, theta_bad=0.05, producer_risk=0.05, consumer_risk=0.1),
]
AXES = {"n": [93, 10, 59, 10], "theta": [0.05, 0.02]}


@pytest.mark.parametrize(
    ("function", "kind"), [(sweep, "decision"), (simcore.sequential_sweep, "sequential")]
)
def test_a_frame_is_the_cube_of_the_same_study(function, kind, tmp_path):
    stored = simcore.run({"kind": kind, "policies": RULES, **AXES}, out=tmp_path / "out", report=False)
    assert_frame_equal(function(RULES, **AXES).to_frame(), stored.table("cube"), rtol=1e-10, atol=0)


@pytest.mark.parametrize("kind", ["decision", "sequential"])
def test_a_simulated_frame_has_the_errors_of_the_curves(kind, tmp_path):
    drawn = {"replicates": 500, "seed": 3, "truth": simcore.Truth(drift=2)}
    study = {"kind": kind, "method": "monte-carlo", "policies": RULES, **AXES, **drawn}
    curves = simcore.run(study, out=tmp_path / "out", report=False).view("curves")
    frame = simcore.simulate(RULES, sequential=kind == "sequential", **AXES, **drawn).to_frame()
    assert "p_no_decision_high" in frame and ("expected_tests_se" in frame) == (kind == "sequential")
    assert_frame_equal(frame, curves[[name for name in curves if name in frame]])


def test_compared_estimators_give_both_tables_of_a_study(tmp_path):
    asked = {"theta_crit": 0.05, "level": 0.9, "interval": "wilson", "prior": "vacuous", **AXES}
    stored = simcore.run({"kind": "estimation", **asked}, out=tmp_path / "out", report=False)
    result = simcore.compare_estimators(**asked)
    for name in ("risk", "trajectories"):
        table = stored.table(name)
        assert_frame_equal(result.to_frame()[list(table)], table)
    assert "90% upper bound" in repr(result)
    assert (
        result.plot().axes[0].lines[0].get_ydata().tolist()
        == result.risk["coverage_low"][0, [1, 2, 0], 1].tolist()
    )


def test_labels_are_distinct():
    table = Table(accept_max=[0], reject_min=[1])
    rules = [table, table, *(Mean(theta_crit=limit, prior=Prior(alpha=1, beta=9)) for limit in (0.1, 0.2))]
    assert sweep(rules, n=5, theta=0.1).labels == (
        "table",
        "table #2",
        "mean(prior=(alpha=1, beta=9), theta_crit=0.1)",
        "mean(prior=(alpha=1, beta=9), theta_crit=0.2)",
    )


def test_rules_can_be_named():
    result = sweep({"<b>": RULES[0], "c = 1": RULES[3]}, **AXES)
    assert pickle.loads(pickle.dumps(result)).labels == ("<b>", "c = 1")
    assert np.array_equal(result.p_accept, sweep([RULES[0], RULES[3]], **AXES).p_accept)
    assert "&lt;b&gt;" in result._repr_html_()
    with pytest.raises(InputError, match="3 is not a name"):
        sweep({3: RULES[0]}, **AXES)


def test_a_sweep_built_by_position_is_shown_too():
    found = sweep(RULES[:2], **AXES)
    built = Sweep(*(getattr(found, name) for name in Sweep.__match_args__))
    assert built.to_frame().policy.unique().tolist() == ["rules[0]", "rules[1]"]
    assert "rules[1]" in repr(built) and built.plot().axes


def test_xarray_keeps_the_axes_as_given():
    result = simcore.simulate(RULES, n=[93, 59], theta=[0.05, 0.02], replicates=100, seed=1, sequential=True)
    cube = result.to_xarray()
    assert (
        cube.expected_tests.sel(policy=result.labels[4], n=93, theta=0.02) == result.expected_tests[4, 0, 1]
    )
    assert cube.accept_max.dims == ("policy", "n") and cube.attrs == {"replicates": 100, "seed": 1}


def test_a_missing_xarray_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match="pip install xarray"):
        sweep(RULES, **AXES).to_xarray()


def test_the_repr_tells_of_an_early_risk():
    hopeful = Bayes(theta_crit=0.05, prior=Prior(alpha=2, beta=98), level=0.9)
    result = sweep(hopeful, n=range(1, 401), theta=0.05)
    # It first allows one failure at n = 6: 0.95**6 + 6 * 0.05 * 0.95**5 = 0.9672.
    assert "96.8% at n = 6" in repr(result)


def test_a_large_sweep_is_shown_in_part_and_keeps_its_peaks():
    rules = [Classical(theta_crit=0.05, level=level) for level in np.linspace(0.5, 0.99, 20)]
    result = sweep(rules, n=range(1, 10_001), theta=[0.01, 0.02, 0.05, 0.08, 0.1])
    assert len(repr(result)) < 2500
    figure = result.plot()
    assert figure.get_suptitle() == "Shown: 3 of the 5 values of theta and 7 of the 20 policies"
    n, drawn = figure.axes[1].lines[0].get_data()
    assert drawn.size < 3000 and drawn.max() == result.p_accept[0, :, 2].max()
    assert np.array_equal(drawn, result.p_accept[0, n.astype(int) - 1, 2])


def test_a_row_of_zeros_is_dropped():
    assert len(sweep(Fixed(max_failures=0), n=45, theta=[0.01, 0.05]).plot().axes) == 1
    assert len(sweep(RULES[0], n=45, theta=[0.01, 0.05]).plot().axes) == 2


def test_heavy_packages_wait_until_they_are_needed():
    code = """
import sys, simcore
assert not {"numpy", "studies"} & set(sys.modules)
assert simcore.run is sys.modules["studies"].run and simcore.load is sys.modules["studies"].load
assert "9.94%" in repr(simcore.sweep(simcore.Fixed(max_failures=0), n=45, theta=0.05))
assert not {"pandas", "matplotlib", "xarray"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
