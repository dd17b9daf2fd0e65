import numpy as np
import pytest
from scipy import stats

import studies
from simcore import Bayes, InputError, Sprt
from simcore.sweeps.sequential import work as sequential_work
from simcore.sweeps.sequential.api import sequential_sweep
from simcore.sweeps.simulated import work as simulation_work
from simcore.sweeps.simulated.api import Truth, simulate
from studies.kinds.folder import ResultFolder
from studies.kinds.study import read_study
from tests.oracles import sequential as oracle

SPRT = {"theta_good": 0.02, "theta_bad": 0.1, "producer_risk": 0.05, "consumer_risk": 0.1}
LEVELS = [0.7, 0.8, 0.9]
RULES = [Sprt(**SPRT), *(Bayes(theta_crit=0.05, prior="vacuous", level=level) for level in LEVELS)]
AXES = {"n": list(range(0, 200, 3)), "theta": [0, 0.02, 0.05, 0.09, 1]}
STUDY = {
    "kind": "sequential",
    "theta_crit": 0.05,
    **AXES,
    "policies": [{"rule": "sprt", **SPRT}, {"rule": "bayes", "prior": "vacuous", "level": LEVELS}],
}
TRUTH = {"drift": 1.5, "lot_size": 8, "lot_correlation": 0.1, "missed_failure": 0.1, "false_alarm": 0.01}
SIMULATED = {**STUDY, "method": "monte-carlo", "replicates": 900, "seed": 0, "truth": TRUTH}


def run(study, folder, **options):
    return studies.run(study, out=folder, report=False, **options)


def words(text):
    return " ".join(text.split())


def check_cube(results, expected, *, in_order):
    cube, labels = results.table("cube"), results.table("policies").policy.tolist()
    ordered = cube.assign(policy=cube.policy.map(labels.index)).sort_values(["policy", "n", "theta"])
    assert ordered.index.is_monotonic_increasing == in_order
    for name in cube.columns[3:]:
        np.testing.assert_allclose(ordered[name], getattr(expected, name).ravel(), rtol=1e-12)
    assert results.table("boundaries").reject_min.tolist() == expected.reject_min.ravel().tolist()


def test_a_second_chance_raises_the_risk(command, tmp_path):
    outcome = command("run", "second-chance")
    assert "second-chance is 14.6%, although no look alone gives more than 9.95%" in words(outcome.stdout)
    folder = tmp_path / "results" / "second-chance"
    assert {"sequential-chart", "real-risk", "expected-tests"} <= {
        p.stem for p in folder.glob("figures/*.png")
    }
    row = studies.load(folder).view("curves", n=77, theta=0.05).iloc[0]
    one_failure = 45 * 0.05 * 0.95**44
    assert row.p_correct == pytest.approx(0.95**45 + one_failure * 0.95**32, rel=1e-12)
    assert row.expected_tests == pytest.approx(45 + 32 * one_failure, rel=1e-12)


def test_lots_that_differ_weaken_a_rule(command, tmp_path):
    said = words(command("run", "lot-variation", "--no-report").stdout)
    assert "against at most 4.99% under the plain binomial. So the rule does not protect as it should" in said
    assert "simulated, from 200,000 replicates at each theta with seed 1" in said
    assert "[truth] in force: lot_size = 20, lot_correlation = 0.05." in said
    assert f"{stats.binom.cdf(12, 400, 0.05):.5f}" in said
    curves = studies.load(tmp_path / "results" / "lot-variation").view("curves", n=400)
    for row in curves.itertuples():
        exact = oracle.beta_binomial(row.theta, 20, 0.05)(0, 400)[:13].sum()
        assert abs(row.p_accept - exact) < 4 * row.p_accept_se
        assert row.p_accept_low < row.p_accept < row.p_accept_high
        assert row.p_wrong_high == (row.p_reject_high if row.theta <= 0.05 else row.p_accept_high)
        assert (row.p_no_decision, row.p_no_decision_low) == (0, 0)
        assert row.p_no_decision_high == pytest.approx(3.84 / 200_000, rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "value", "in_order"),
    [("PART_CELLS", 700, True), ("PART_CELLS", 100, True), ("PART_NANOSECONDS", 1, False)],
)
def test_exact_parts_make_up_the_sweep(tmp_path, monkeypatch, limit, value, in_order):
    monkeypatch.setattr(sequential_work, limit, value)
    assert read_study(STUDY).work.part_count > 1
    check_cube(run(STUDY, tmp_path), sequential_sweep(RULES, **AXES), in_order=in_order)


@pytest.mark.parametrize("kind", ["decision", "sequential"])
@pytest.mark.parametrize(("cells", "in_order"), [(10**6, True), (700, True), (140, False)])
def test_simulated_parts_share_their_histories(tmp_path, monkeypatch, kind, cells, in_order):
    monkeypatch.setattr(simulation_work, "SHEET_CELLS", cells)
    monkeypatch.setattr(simulation_work, "PART_NANOSECONDS", 5e5)
    expected = simulate(
        RULES, **AXES, replicates=900, seed=0, truth=Truth(**TRUTH), sequential=kind != "decision"
    )
    assert read_study({**SIMULATED, "kind": kind}).work.tasks.steps[1] < 900
    check_cube(run({**SIMULATED, "kind": kind}, tmp_path, jobs=2), expected, in_order=in_order)


def test_a_study_that_never_decides_has_no_tallies(tmp_path):
    never = [{"rule": "table", "accept_max": [-1], "reject_min": [9]}]
    cube = run({**SIMULATED, "n": 5, "policies": never}, tmp_path).table("cube")
    assert (cube.p_no_decision.tolist(), cube.expected_tests.tolist()) == ([1] * 5, [5] * 5)


def test_shards_share_a_drawn_seed(command, tmp_path, monkeypatch):
    monkeypatch.setattr(simulation_work, "PART_NANOSECONDS", 1e5)
    (tmp_path / "s.toml").write_text(
        'kind = "sequential"\nmethod = "monte-carlo"\nreplicates = 5e3\ntheta_crit = 0.05\nn = [30, 90]\n'
        'theta = 0.05\n[[policies]]\nrule = "bayes"\nprior = "vacuous"\nlevel = 0.8\n'
    )
    assert "simulated" not in command("run", "s.toml", "--shard", "2/2", "--no-report").stdout
    seed = int(words(command("run", "s.toml").stdout).split("with seed ")[1].split(".")[0])
    expected = simulate(RULES[2], n=[30, 90], theta=0.05, replicates=5000, seed=seed, sequential=True)
    check_cube(studies.load(tmp_path / "results" / "s"), expected, in_order=True)


def test_a_billion_replicates_are_cut_into_parts():
    work = read_study({**SIMULATED, "replicates": 1e9, "truth": {}}).work
    assert 1000 < work.part_count < 100_000
    assert work.size.disk_bytes < 10**9


def test_a_rule_that_always_decides_is_pointed_out(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        'kind = "sequential"\ntheta_crit = 0.05\nn = [30, 90]\ntheta = 0.01\n'
        '[[policies]]\nname = "usual"\nrule = "classical"\nlevel = 0.9\n'
    )
    warned = words(command("run", "s.toml", "--no-report").stderr)
    assert "usual always decides by n = 30" in warned
    assert "reject_level" in warned


def test_drift_is_said_to_end_at_the_largest_n(tmp_path):
    study = {"kind": "decision", "method": "monte-carlo", "replicates": 100, "seed": 1, "truth": {"drift": 2}}
    study |= {"theta_crit": 0.05, "n": [45, 100], "theta": [0.02, 0.05]}
    results = run(study | {"policies": [{"rule": "classical", "level": 0.9}]}, tmp_path / "out")
    assert "2 times its first value by test 100" in ResultFolder(results.folder).summary.conclusion[0]


def test_drift_past_1_is_pointed_out():
    assert "a theta above 0.6667 reaches 1" in read_study(SIMULATED).warnings[0]


@pytest.mark.parametrize(
    ("changes", "messages"),
    [
        (
            {"method": "exact"},
            ['[truth] needs a simulation; set method = "monte-carlo"', "seed needs a simul"],
        ),
        ({"method": "montecarlo"}, ["method must be 'exact' or 'monte-carlo'"]),
        ({"replicates": 0, "seed": -1}, ["replicates must be a whole number", "seed must be a whole number"]),
        ({"truth": 3}, ["truth must be a table"]),
        (
            {"truth": {"drfit": 2, "drift": -1, "lot_size": 5, "false_alarm": 5}},
            [
                "did you mean 'drift'?",
                "must be 0 or more",
                "lot_size needs lot_correlation",
                "for 5% write 0.05",
            ],
        ),
        ({"truth": {"lot_correlation": 2}}, ["lot_correlation must be from 0 to 1", "needs lot_size"]),
        ({"n": {"from": 1, "to": 2_000_000}}, ["at most 1,000,000; use a larger step"]),
    ],
)
def test_mistakes_are_listed_together(changes, messages):
    with pytest.raises(InputError) as caught:
        read_study({**SIMULATED, **changes})
    for message in messages:
        assert message in str(caught.value)


def test_an_exact_study_too_wide_is_refused_on_reading():
    never = [{"rule": "table", "accept_max": [-1] * 3, "reject_min": [10**9] * 3}]
    with pytest.raises(InputError, match='method = "monte-carlo"'):
        read_study({**STUDY, "n": [3e8, 6e8, 1e9], "policies": never})
