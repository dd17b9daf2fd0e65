"""Response studies through the command line, study files and Python."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import simcore
import studies
from simcore.response import work
from studies.kinds.folder import ResultFolder
from studies.kinds.response.report import report
from studies.kinds.response.summary import summary
from studies.kinds.study import read_study

LEVELS = {"stress": [1, 2, 3, 4, 6], "tests": [20, 20, 20, 20, 20], "failures": [1, 4, 11, 15, 19]}
FEW = {"stresses": [2.5], "probabilities": [0.1]}


def write(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


@pytest.fixture
def fit(command):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    def run(columns, *flags):
        result = command("fit", write("shots.csv", **columns), "--json", "--no-report", "--overwrite", *flags)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=refuse)

    return run


def test_the_saved_example_runs_anywhere_and_reports_its_crossing_tails(command):
    Path("mine.toml").write_text(command("examples", "two-components").stdout)
    result = command("run", "mine.toml")
    assert "A (simulated) and B (simulated) follow different curves" in result.stdout
    assert "rising probit curve in the natural logarithm of energy" in result.stdout
    assert "B (simulated) is likelier to fail just below" in result.stderr
    figures = {path.stem for path in Path("results/mine/figures").glob("*.png")}
    assert figures == {"intervals", "bands", "predictive", "likelihood"}
    fits = studies.load("results/mine").table("fits")
    assert (abs(fits.mu - [-0.214, 1.13]) < 2 * fits.mu_se).all()


def test_shots_and_levels_are_one_study_whatever_the_file_is_called(command):
    outcomes = np.concatenate([np.arange(20) < count for count in LEVELS["failures"]]).astype(int)
    write("shots.csv", stress=np.repeat(LEVELS["stress"], 20)[::-1], outcome=outcomes[::-1])
    flags = ("--out", "one", "--no-report", "--stresses", "from=1,to=3,step=1")
    assert command("fit", write("levels.csv", **LEVELS), *flags).exit_code == 0
    assert "already complete" in command("fit", "shots.csv", *flags).stdout
    write("levels.csv", **LEVELS | {"failures": [1, 4, 11, 15, 20]})
    assert "its data changed" in command("fit", "levels.csv", *flags).stderr


@pytest.mark.parametrize(
    ("stress", "outcome", "verdict", "advice"),
    [
        ([14, 16, 16, 18], [0, 0, 1, 1], "no-overlap", "just either side of 16"),
        ([1, 2, 3, 4], [0, 0, 1, 1], "no-overlap", "between 2 and 3"),
        ([1, 2, 3, 4], [0, 1, 1, 0], "reversed", "direction falling"),
        ([0.1, 0.2, 0.3, 0.4], [0, 1, 1, 0], "reversed", "direction falling"),
        ([1, 2], [0, 0], "one-outcome", "Test above 2"),
        ([1, 2], [1, 1], "one-outcome", "Test below 1"),
        ([3, 3], [0, 1], "one-level", "second stress"),
    ],
)
def test_data_with_no_maximum_get_a_verdict_advice_and_limits(fit, stress, outcome, verdict, advice):
    answer = fit({"stress": stress, "outcome": outcome}, "--transform", "none", "--stresses", "2.5")
    assert [(row["verdict"], row["mu"], row["sigma"]) for row in answer["fits"]] == [(verdict, None, None)]
    assert advice in " ".join(answer["warnings"])
    assert "box" in " ".join(answer["warnings"])
    assert [name for name, value in answer["curves"][0].items() if value is None] == ["p_fit"]
    lowest = answer["quantiles"][0]
    assert [name for name, value in lowest.items() if value is None] == ["stress_fit"]
    # Only four shots split cleanly rule out a flat curve.
    assert (lowest["lr_low"] == "-Infinity") == (advice != "between 2 and 3")


def test_an_unbounded_limit_is_a_word_for_people_and_a_number_in_tables(command):
    write("few.csv", stress=[1, 2, 3, 4], outcome=[0, 1, 0, 1])
    shown = command("fit", "few.csv", "--probabilities", "0.5", "--coverage", "replicates=20").stdout
    assert "Bayesian: unbounded and " in shown
    assert studies.load("results/few").table("quantiles")[["lr_low", "lr_high"]].values.tolist() == [
        [0, np.inf]
    ]
    assert "unbounded" in Path("results/few/report.html").read_text(encoding="utf-8")


def test_zero_stress_under_a_log_is_set_aside_unless_something_failed_there(fit, command):
    control = {name: [first, *LEVELS[name]] for name, first in zip(LEVELS, (0, 49, 0), strict=True)}
    answer = fit(control, "--stresses", "0,2")
    assert "Set aside row 2 at zero stress (49 tests)" in " ".join(answer["warnings"])
    assert answer["fits"] == fit(LEVELS)["fits"]
    assert (answer["curves"][0]["lr_band_high"], answer["curves"][0]["predictive"]) == (0, 0)
    control["failures"][0] = 1
    refused = command("fit", write("control.csv", **control))
    assert refused.exit_code == 2
    assert "control.csv: row 2: there is a failure at zero stress" in refused.stderr


def test_the_base_of_the_logarithm_changes_only_mu_and_sigma():
    natural, common = (simcore.fit_response(**LEVELS, **FEW, transform=name) for name in ("log", "log10"))
    assert common.fits["sigma"] * np.log(10) == pytest.approx(natural.fits["sigma"])
    assert common.curves["predictive"] == pytest.approx(natural.curves["predictive"])
    assert common.quantiles["bayes_low"] == pytest.approx(natural.quantiles["bayes_low"])


def test_the_box_is_flagged_only_where_it_shapes_the_answer():
    central = FEW | {"probabilities": [0.3]}
    free = simcore.fit_response(**LEVELS, **central)
    assert not free.warnings
    tight = simcore.fit_response(**LEVELS, **central, sigma_range=(0.1, 0.3))
    assert tight.quantiles["box_sensitive"].all()
    assert [text[:16] for text in tight.warnings] == ["The fitted sigma", "The prior's box "]
    assert tight.curves["lr_high"] == free.curves["lr_high"]


def test_a_curve_of_the_wrong_shape_is_flagged():
    result = simcore.fit_response(stress=[1, 2, 3, 4], tests=100, failures=[5, 60, 30, 95], **FEW)
    assert "fits poorly" in result.warnings[0]


def test_groups_are_compared_even_where_one_has_no_fit():
    other, x = [0, 2, 5, 12, 17], np.log(LEVELS["stress"])
    result = simcore.fit_response(
        stress=LEVELS["stress"] * 3,
        tests=20,
        failures=[*LEVELS["failures"], *other, 0, 0, 0, 0, 0],
        group=np.repeat(["a", "b", "c"], 5),
        **FEW,
    )

    def best(*sets):
        failed = np.concatenate(sets)
        design, family = (
            sm.add_constant(np.tile(x, len(sets))),
            sm.families.Binomial(sm.families.links.Probit()),
        )
        p = sm.GLM(np.column_stack([failed, 20 - failed]), design, family).fit(tol=1e-12).fittedvalues
        return failed @ np.log(p) + (20 - failed) @ np.log1p(-p)

    first, none = LEVELS["failures"], [0] * 5
    expected = [best(first) + best(other) - best(first, other), best(first) - best(first, none)]
    assert result.comparison["statistic"][:2] == pytest.approx(2 * np.array(expected))
    assert result.comparison["p_value"][0] == pytest.approx(stats.chi2.sf(2 * expected[0], 2))
    assert result.comparison["both_fitted"].tolist() == [True, False, False]
    assert "rough guide" in result.warnings[-1]


def test_coverage_nears_the_level_and_is_the_same_however_it_is_run(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "_PART_SECONDS", 0.2)
    data = LEVELS | {"tests": 500, "failures": [25, 100, 275, 375, 475]}
    keys = FEW | {"level": 0.8, "coverage": {"mu": 1.0, "sigma": 0.5, "replicates": 900, "seed": 4}}
    study = {"kind": "response", "data": data, **keys}
    table = studies.run(study, out=tmp_path / "out", jobs=2, report=False).table("coverage")
    same = simcore.fit_response(**data, **keys, jobs=1).coverage
    assert table.coverage.tolist() == same["coverage"].tolist()
    assert table.whole_curve.fillna(table.coverage).tolist() == pytest.approx([0.8] * 4, abs=0.04)
    assert table.coverage_se.tolist() == pytest.approx(np.sqrt(table.coverage * (1 - table.coverage) / 900))
    assert table.no_fit.tolist() == [0] * 4
    sent = read_study(study).work
    last = sent.compute(sent.part_count - 1, 4)
    assert pickle.loads(pickle.dumps(sent)).compute(sent.part_count - 1, 4) == last
    assert sent.compute(sent.part_count - 2, 4) != last


def test_a_study_file_names_its_data_and_columns(command):
    Path("plans").mkdir()
    write("plans/log.csv", a=LEVELS["stress"], b=LEVELS["tests"], c=LEVELS["failures"])
    keys = 'stress_column = "a"\ntests_column = "b"\nfailures_column = "c"\nstresses = 2'
    Path("plans/s.toml").write_text(f'kind = "response"\ndata = "log.csv"\n{keys}')
    assert "Stresses are from" in command("run", "plans/s.toml", "--no-report").stderr
    assert studies.load("results/s").table("fits").failures.tolist() == [50]
    assert studies.load("results/s").table("comparison").empty


def test_every_mistake_in_a_study_is_listed_at_once():
    study = {"kind": "response", "data": LEVELS | {"stress": [-1, 2, 3, 4, 6]}, "link": "probt", "level": 95}
    with pytest.raises(simcore.InputError) as refusal:
        read_study(study | {"sigma_range": [0, 1], "coverage": {"mu": 1}, "stress": 3})
    for words in (
        "'probit'?",
        "write 0.95",
        "above 0",
        "both mu and sigma",
        "'stresses'?",
        "row 1: the stress is neg",
    ):
        assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tests": None}, "0 or 1; for counts, give tests"),
        ({"tests": [20]}, "tests has 1 values"),
        ({"failures": [1, 4, 21, 15, 0.5]}, "rows 3, 5: failures"),
        ({"stress": [1, np.nan, 3, 4, 6]}, "item 2 of stress"),
        ({"stress": list("abcde")}, "flat list of numbers"),
        ({"group": ["a", None, "a", "a", "a"]}, "item 2 of group"),
        ({"stresses": [-1]}, "no logarithm"),
        ({"probabilities": [0.5, 1]}, "below 1"),
        ({"mu_range": (2, 1)}, "low end to a higher"),
        ({"mu_range": (0, 1e30)}, "out of all proportion"),
        ({"direction": "falling", "coverage": {}}, "no fit to simulate from"),
    ],
)
def test_bad_arguments_are_refused(keys, words):
    with pytest.raises(simcore.InputError, match=words):
        simcore.fit_response(**LEVELS | keys)


def test_the_quick_benchmarks_agree_with_their_baseline():
    from bench.__main__ import main

    assert main(["--quick", "response-refits"]) == 0


def test_default_stresses_follow_the_units_and_resolve_a_steep_curve():
    data = {"tests": 2000, "failures": [0, 300, 1700, 2000], "probabilities": 0.5}
    stress = np.array([1, 9.9, 10.1, 100])
    plain, scaled = (simcore.fit_response(stress=stress * unit, **data).curves for unit in (1, 25.4))
    assert scaled["stress"] == pytest.approx(25.4 * plain["stress"])
    assert scaled["predictive"] == pytest.approx(plain["predictive"], rel=1e-4, abs=1e-200)
    assert np.diff(plain["p_fit"]).max() < 0.15
    assert not plain["box_sensitive"].any()


def test_a_limit_beyond_any_float_is_not_called_unbounded(command):
    write("down.csv", stress=[1, 2], tests=[5000, 5000], failures=[4000, 1000])
    shown = command("fit", "down.csv", "--probabilities", "1e-6", "--no-report").stdout
    assert "none unbounded < 1e-308" in " ".join(shown.split())


def test_a_falling_curve_takes_its_box_and_its_truth_on_the_transformed_scale(fit):
    flags = ("--transform", "none", "--sigma-range", "0.5,2", "--probabilities", "0.1", "--coverage")
    truth = "sigma=1.2,replicates=400,seed=1"
    rising = fit(LEVELS, *flags, f"mu=3,{truth}", "--mu-range", "2,3.1", "--stresses", "2")
    mirrored = LEVELS | {"stress": np.negative(LEVELS["stress"])}
    falling = fit(
        mirrored, *flags, f"mu=-3,{truth}", "--mu-range=-3.1,-2", "--stresses=-2", "--direction", "falling"
    )
    assert falling["curves"][0] == pytest.approx(rising["curves"][0] | {"stress": -2})
    assert falling["coverage"] == [row | {"stress": -2} for row in rising["coverage"]]
    assert falling["coverage"][0]["p_true"] == pytest.approx(stats.norm.cdf(-1 / 1.2))


def summary_of(folder, data, **keys):
    studies.run({"kind": "response", "data": data, **keys}, out=folder, report=False)
    return summary(ResultFolder(folder))


def test_a_probability_is_shown_as_0_or_1_only_where_it_is_exactly_that(tmp_path):
    keys = {"stresses": [0, 1e-30, 100, 1e30], "probabilities": 0.5}
    zero, low, near, high = summary_of(tmp_path / "fit", LEVELS, **keys).tables[2].rows
    assert zero[1:7] == ["0"] * 6
    assert (low[1], low[2]) == ("< 1e-300",) * 2
    assert near[1].startswith("1 - ")
    assert high[1:7] == ["> 1 - 1e-14"] * 6
    step = {"stress": [1, 2], "failures": [0, 1]}
    _, low, near, _ = summary_of(tmp_path / "step", step, **keys).tables[2].rows
    assert (low[2], near[3]) == ("0", "1")


def test_a_bayesian_limit_is_never_called_unbounded(tmp_path):
    data = {"stress": [1e-100, 1e100], "failures": [0, 0]}
    (row,) = summary_of(tmp_path, data, stresses=1, probabilities=0.999999).tables[1].rows
    assert (row[3], row[5]) == ("unbounded", "> 1e308")


def test_long_tables_are_folded_above_the_figures_and_open_below_them(tmp_path):
    short, long = summary_of(tmp_path / "few", LEVELS, **FEW), summary_of(tmp_path / "all", LEVELS)
    assert [table.folded for table in short.tables] == [False, False, False]
    assert [table.folded for table in long.tables] == [False, True]
    below = report(ResultFolder(tmp_path / "all")).tables[0]
    assert (below.rows, below.folded) == (long.tables[1].rows, False)


def test_a_late_groups_missing_fit_is_not_crowded_out_and_no_warning_is_repeated():
    count = 14
    result = simcore.fit_response(
        stress=np.tile([1, 2, 3], count),
        tests=2,
        failures=[1, 1, 2] * (count - 1) + [0, 0, 0],
        group=np.repeat([f"g{number:02}" for number in range(count)], 3),
        stresses=0.5,
        probabilities=0.01,
    )
    assert result.warnings[0].startswith("For g13: No fit (one-outcome)")
    assert sum("rows flagged as extrapolated rest" in warning for warning in result.warnings) == 1


@pytest.mark.parametrize(("mu", "is_doubted"), [(30, True), (1, False)])
def test_a_simulated_curve_far_from_the_tested_stresses_is_pointed_out(mu, is_doubted):
    coverage = {"mu": mu, "sigma": 0.5, "replicates": 20, "seed": 0}
    result = simcore.fit_response(**LEVELS, **FEW, coverage=coverage)
    assert any("scale of the logarithm" in warning for warning in result.warnings) == is_doubted


def test_a_seed_that_no_study_file_could_hold_is_refused():
    with pytest.raises(simcore.InputError, match="seed must be a whole number from 0 to 2"):
        simcore.fit_response(**LEVELS, coverage={"seed": 2**63})
