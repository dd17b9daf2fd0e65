import csv
import pickle
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import studies
from simcore import Component, Prior, System
from simcore.system.distribution import simulation as distribution
from simcore.system.plans import dispersion, search
from studies.kinds.folder import ResultFolder
from studies.kinds.study import read_study
from studies.kinds.system.figures.known import p_box
from studies.kinds.system.summary import summary

with (Path(__file__).parents[3] / "reference" / "test-plans.csv").open(encoding="utf-8") as file:
    REFERENCE = list(csv.DictReader(file))
# First-order indices of A, B and C as published, but for the last digit of scenario 1's C.
INDICES = {
    1: [(0.4814,) * 2, (0.4583,) * 2, (0.0180,) * 2],
    2: [(0.8982,) * 2, (0.0560,) * 2, (0.0153,) * 2],
    3: [(0.1363, 0.7204), (0.2406, 0.6960), (0.0116, 0.2512)],
    4: [(0.5438, 0.9590), (0.0210, 0.1819), (0.0095, 0.2515)],
}
BOX = {"mean_low": 0.1, "mean_high": 0.3, "strength_low": 2, "strength_high": 10}
EVERYTHING = {
    "kind": "system",
    "structure": "series($a$ <b>, parallel(泵, spare), _known)",
    "grid": 3,
    "components": {
        "$a$ <b>": BOX | {"cost": 2},
        "泵": {"alpha": 1, "beta": 4, "tests": 5, "failures": 1},
        "spare": {"same_type_as": "泵"},
        "_known": {"probability": 0.01},
    },
    "plans": {"=$x$ / y": {"$a$ <b>": 6, "泵": 2, "spare": 3}, "nothing": {}},
    "search": {"budget": 20, "keep": 4},
    "distribution": {"replicates": 3000, "seed": 0, "theta_crit": 0.3, "priors": 4},
}


def run(study, folder, **options):
    return studies.run(study, out=folder, report=False, **options)


@pytest.mark.parametrize("scenario", INDICES)
def test_the_papers_scenarios(scenario, tmp_path):
    result = run(f"scenario-{scenario}", tmp_path)
    plans = result.table("plans").set_index(["tests_A", "tests_B", "tests_C"])
    prior = result.table("summary").iloc[0]
    rows = [row for row in REFERENCE if row["scenario"] == str(scenario)]
    assert len(rows) >= 16
    for row in rows:
        tests, quantity = tuple(int(row[f"tests_{name}"]) for name in "ABC"), row["quantity"]
        at_prior = quantity.replace("_min", "_low").replace("_max", "_high")
        ours = plans.loc[tests, quantity] if any(tests) else prior[at_prior]
        assert ours == pytest.approx(float(row["recomputed"]), rel=1e-9), row
        # One value, 0.00535001, is printed as 0.0053.
        assert row["note"] or ours == pytest.approx(float(row["printed"]), abs=0.501e-4), row
    found = result.table("sensitivity")[["first_order_low", "first_order_high"]].to_numpy()
    assert found == pytest.approx(np.array(INDICES[scenario]), abs=0.5e-4)


def test_outcomes_average_to_the_prior_mean_and_the_closed_form(tmp_path):
    result = run("scenario-1", tmp_path)
    outcomes, plans = result.table("outcomes"), result.table("plans").set_index("plan")
    for name, rows in outcomes.groupby("plan"):
        averages = rows.probability_low @ rows[["mean_high", "variance_high"]]
        assert averages.tolist() == pytest.approx([0.220125, plans.expected_variance_low[name]], rel=1e-12)
    assert len(result.table("hulls")) == len(outcomes) == 311


def test_the_command_says_which_plan_is_best_and_which_ranges_are_exact(command):
    finished = command("run", "test-plans", "--no-report")
    assert finished.exit_code == 0
    assert "Run the plan A6-B6: 12 tests (6 on A, 6 on B), at a cost of 12." in finished.stdout
    assert "by expected variance at its worst, A6-B6 (0.01503)." in finished.stdout
    assert "by largest variance, B12 (0.01815);" in finished.stdout
    assert "Ranges of the mean and the importance are exact. Ranges of the variance, " in finished.stdout
    assert "inner bounds, from a grid of 5 points" in finished.stdout


def test_a_study_in_many_parts_matches_python_and_its_report_keeps_names_as_text(
    tmp_path, monkeypatch, command
):
    monkeypatch.setattr(dispersion, "_PART_CELLS", 900)
    monkeypatch.setattr(search, "_PART_CELLS", 100)
    monkeypatch.setattr(distribution, "_MOST_DRAWS", 1000)
    work = pickle.loads(pickle.dumps(read_study(EVERYTHING).work))
    assert min(work.plans[0].pieces, work.search.part_count, work.simulation.part_count) > 2
    result = run(EVERYTHING, tmp_path / "out")

    components = {
        "$a$ <b>": Component(prior=Prior(**BOX), cost=2),
        "泵": Component(prior=Prior(alpha=1, beta=4), tests=5, failures=1),
        "spare": Component(same_type_as="泵"),
        "_known": Component(probability=0.01),
    }
    system = System(EVERYTHING["structure"], components, grid=3)
    simulated, best = system.distribution(**EVERYTHING["distribution"]), system.search(**EVERYTHING["search"])
    expected = vars(system.moments()) | simulated.summary
    assert result.table("summary").iloc[0][list(expected)].to_dict() == expected
    assert result.table("distribution").theta_high_se.tolist() == simulated.theta_high_se.tolist()
    assert result.table("search")["tests_泵"].tolist() == best.tests["泵"].tolist()
    sensitivity = result.table("sensitivity")
    assert sensitivity.total_low.tolist() == system.sensitivity().total_low.tolist()
    assert sensitivity.same_type_as.fillna("").tolist() == ["", "", "泵", ""]

    monkeypatch.setattr(dispersion, "_PART_CELLS", 2**22)
    whole, label = system.dispersion({"$a$ <b>": 6, "泵": 5}), "=$x$ / y"
    assert result.table("outcomes", plan=label)["failures_泵"].tolist() == whole.failures["泵"].tolist()
    for table, points in (("hulls", np.concatenate(whole.hulls)), ("plan_hulls", whole.plan_hull)):
        assert result.table(table, plan=label)[["mean", "variance"]].to_numpy() == pytest.approx(
            points, rel=1e-13
        )
    plan = result.table("plans").iloc[0]
    assert plan.cost == 17
    for name in dispersion.SPREAD_COLUMNS:
        assert plan[name] == pytest.approx(getattr(whole, name), rel=1e-13)

    assert command("report", "out").exit_code == 0
    assert "$a$ &lt;b&gt;" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    figures = {path.stem for path in (tmp_path / "out" / "figures").glob("*.png")}
    assert figures == {"mean-variance", "plans", "sensitivity", "search", "p-box", "structure"} | {
        "importance",
        "cut-sets",
    }


def test_a_system_with_no_variance_has_null_indices(tmp_path):
    components = {"A": {"probability": 0.5}, "B": {"mean": 0, "strength": 3}}
    study = {
        "kind": "system",
        "structure": "series(A, B)",
        "components": components,
        "plans": {"p": {"B": 0}},
    }
    result = studies.run(study | {"distribution": {"replicates": 1000}}, out=tmp_path)
    assert result.table("sensitivity").total_low.isna().all()
    assert set(result.table("distribution").theta_low) == {0.5}


def test_fifty_components_with_sets_of_priors_are_handled_by_structure():
    rng = random.Random(0)
    lows = [rng.uniform(0.01, 0.1) for _ in range(50)]
    structure = f"series({', '.join(f'parallel(u{i}, u{i + 1})' for i in range(0, 50, 2))})"

    def system(prior):
        return System(structure, {f"u{i}": prior(low) for i, low in enumerate(lows)})

    found = system(
        lambda low: Prior(mean_low=low, mean_high=1.5 * low, strength_low=5, strength_high=20)
    ).moments()
    least = system(lambda low: Prior(mean=low, strength=20)).moments()
    most = system(lambda low: Prior(mean=1.5 * low, strength=5)).moments()
    corners = [least.mean_low, most.mean_low, least.variance_low, most.variance_low]
    assert list(vars(found).values()) == pytest.approx(corners, rel=1e-12)


def test_monte_carlo_samples_outcomes_and_priors_and_says_so(tmp_path, command):
    names = [f"u{i}" for i in range(9)]
    lines = [
        'kind = "system"\nmethod = "monte-carlo"\nreplicates = 60\nseed = 0\ngrid = 3',
        f'structure = "at_least_failed(3, {", ".join(names)})"\n[components]',
        *(
            f"{name} = {{ mean_low = 0.1, mean_high = 0.2, strength_low = 2, strength_high = 9 }}"
            for name in names
        ),
        f"[plans]\nall = {{ {', '.join(f'{name} = 50' for name in names)} }}",
    ]
    (tmp_path / "large.toml").write_text("\n".join(lines))
    finished = command("run", "large.toml", "--no-report", "--jobs", 1, "--out", "one")
    assert "(sampled)" in finished.stdout
    assert "from sampled priors" in finished.stdout
    assert "extremes are sampled" in finished.stderr
    one, two = studies.load("one"), run("large.toml", "two", jobs=2)
    assert len(one.table("outcomes")) == 60
    pd.testing.assert_frame_equal(one.table("hulls"), two.table("hulls"))
    bounds = dict(one.table("ranges").to_numpy())
    assert (bounds["variance"], bounds["outcomes"]) == ("sampled", "sampled")


@pytest.mark.parametrize(("room", "bound"), [(4, "thinned"), (512, "grid")])
def test_thinned_hulls_are_declared(room, bound, tmp_path, monkeypatch):
    monkeypatch.setattr(dispersion, "CHAIN_ROOM", room)
    structure = "series(A, parallel(B, C))"
    study = {"kind": "system", "structure": structure, "components": dict.fromkeys("ABC", BOX)}
    result = run(study | {"plans": {"p": {"A": 2}}}, tmp_path / "out")
    assert dict(result.table("ranges").to_numpy())["variance"] == bound
    assert ("some were dropped" in " ".join(summary(ResultFolder(tmp_path / "out")).answer)) == (room == 4)
    for call in (System.moments, lambda system: system.dispersion({"A": 2})):
        system = System(structure, dict.fromkeys("ABC", Prior(**BOX)))
        call(system)
        assert system.ranges["variance"] == bound


def test_the_summary_counts_a_types_units_and_never_blames_a_known_probability(tmp_path):
    components = {"pump": "vacuous", "spare": {"same_type_as": "pump"}, "valve": "vacuous"}
    components["pipe"] = {"probability": 0.1}
    structure = "series(parallel(pump, spare), valve, pipe)"
    run({"kind": "system", "structure": structure, "components": components}, tmp_path)
    found = summary(ResultFolder(tmp_path))
    assert found.answer[1].startswith("The largest share of the variance may come from any of ")
    assert "pipe" not in found.answer[1]
    assert "pump (2 units)" in [row[0] for row in found.tables[0].rows]


def test_quantiles_too_small_for_a_float_are_0_and_drawn_from_0(tmp_path):
    study = {"kind": "system", "structure": "A", "components": {"A": {"alpha": 3e-6, "beta": 10}}}
    result = run(study | {"distribution": {"seed": 0, "replicates": 1_000_000, "theta_crit": 1e-9}}, tmp_path)
    assert not result.table("distribution")[["theta_low", "theta_low_se"]].to_numpy().any()
    assert p_box(ResultFolder(tmp_path)).figure.axes[0].get_xlim() == pytest.approx((-2e-11, 1.05e-9))


@pytest.mark.parametrize(
    ("objective", "tests"), [("variance_max", "no tests"), ("expected_variance", "3 on A")]
)
def test_a_search_that_may_leave_the_budget_unspent_says_why(objective, tests, tmp_path):
    study = {"kind": "system", "structure": "A", "components": {"A": {"mean": 0.001, "strength": 10}}}
    run(study | {"search": {"budget": 3, "objective": objective}}, tmp_path)
    table = summary(ResultFolder(tmp_path)).tables[-1]
    assert table.rows[0][1] == tests
    assert ("however unlikely" in table.note) == (tests == "no tests")
