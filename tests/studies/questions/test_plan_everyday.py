"""What a given plan protects, chances of passing, longer lives, an MTBF and mixtures, through the command."""

import json
import tomllib
from dataclasses import asdict

import numpy as np
import pytest

import simcore
from tests.oracles import planning as oracle

RISKS = "--theta-good 0.01 --theta-bad 0.05 --producer-risk 0.1 --consumer-risk 0.1"
LONGER = "--reliability 0.9 --level 0.9 --lifetimes 2 --weibull-shape 2"
LIVES = "--reliability 0.9 --tests 20 --weibull-shape 1.5"
TIMED = "--mtbf 1000 --mtbf-good 2000 --producer-risk 0.1 --consumer-risk 0.1"
ROBUST = "weight=0.8,alpha=2,beta=98;weight=0.2,alpha=1,beta=1"
COSTS = "--test-cost 100 --false-accept-cost 1e5 --false-reject-cost 5e4"
MONEY = f"--theta-crit 0.05 --design-prior {ROBUST} {COSTS}"


@pytest.fixture
def printed(command):
    def ask(line):
        done = command(*line.split())
        assert done.exit_code == 0, done.stderr
        return " ".join(done.stdout.split())

    return ask


def test_what_a_given_plan_protects(answer, printed):
    found = answer("plan --tests 68 --failures 2 --consumer-risk 0.05")
    assert (found["theta_good"], found["theta_bad"]) == pytest.approx((0.012131, 0.089704), abs=5e-7)
    assert answer("plan --tests 68 --failures 2 --level 0.95") == found
    plain = answer("plan --tests 68 --failures 2")
    assert (plain["producer_risk"], plain["consumer_risk"]) == pytest.approx((0.05, 0.1))
    text = printed("plan --tests 68 --failures 2 --level 0.95")
    assert "at most 8.98% (a reliability of at least 91%) at 95% confidence" in text
    assert "needs a failure probability of at most 1.21%" in text


def test_a_given_plan_in_a_lot(answer, printed):
    line = "plan --tests 15 --failures 1 --lot-size 100 --theta 5%,0.055,0.305,0,1"
    found = answer(line)
    assert found["bad_units"] == [5, 5, 31, 0, 100] and found["p_accept"][3:] == [1, 0]
    assert round(found["p_accept"][0], 4) == 0.8391
    assert "fewer than 23 bad units" in printed(line) and "rounded up from a share of 0.23" in printed(line)
    whole = answer("plan --tests 40 --failures 3 --lot-size 40")
    assert (whole["theta_good"], whole["theta_bad"], whole["consumer_risk"]) == (3 / 40, 4 / 40, 0)


@pytest.mark.parametrize(
    "flags",
    [
        RISKS,
        f"{RISKS} --stages 2",
        f"{RISKS} --lot-size 500",
        f"{RISKS} --lifetimes 3 --weibull-shape 1",
        MONEY,
    ],
)
def test_every_kind_of_plan_gives_its_chance_of_passing(answer, flags):
    found = answer(f"plan {flags} --theta from=0,to=0.05,step=0.005")
    assert found["theta"][-1] == 0.05 and found["p_accept"][0] == 1
    assert found["p_accept"][-1] == pytest.approx(found["consumer_risk"], rel=1e-12)
    good = found["theta"].index(found["theta_good"])
    assert found["p_accept"][good] == pytest.approx(1 - found["producer_risk"], rel=1e-12)


def test_longer_tests_need_fewer_units(answer, printed):
    found = answer(f"plan {LONGER}")
    assert (found["n"], found["theta_bad"], answer(f"plan {LONGER} --failures 1")["n"]) == (6, 0.1, 10)
    left = {row["weibull_shape"]: round(row["confidence"], 3) for row in found["other_shapes"]}
    assert left == {1.5: 0.833, 1: 0.718}
    assert "really 1.5, the confidence is only 83.2%; if it is 1, the confidence is only 71.7%" in printed(
        f"plan {LONGER}"
    )
    # Most units at the limit fail so long a test, which is no sign of a mixed-up requirement.
    assert answer("plan --reliability 0.9 --lifetimes 4 --weibull-shape 2")["warnings"] == []


def test_a_shorter_test_is_warned_of_a_higher_shape(answer, printed):
    line = "plan --reliability 0.9 --lifetimes 0.48 --weibull-shape 1.5"
    found = answer(line)
    assert found["n"] == 86 and "a higher shape is the danger" in printed(line)
    assert all(row["weibull_shape"] > 1.5 and row["confidence"] < 0.95 for row in found["other_shapes"])


def test_the_lives_for_which_to_test_given_units(answer, printed):
    assert answer(f"plan {LIVES}")["lifetimes"] == pytest.approx(1.26434, abs=5e-6)
    assert printed(f"plan {LIVES}").startswith("Test each unit for 1.265 lives. Run 20 tests")


def test_a_plan_that_stops_early_can_test_for_longer(answer):
    found = answer(f"plan {RISKS} --stages 2 --lifetimes 2 --weibull-shape 2")
    same = simcore.plan(
        theta_good=1 - 0.99**4, theta_bad=1 - 0.95**4, producer_risk=0.1, consumer_risk=0.1, stages=2
    )
    assert (tuple(found["looks"]), found["theta_bad"]) == (same.looks, 0.05)
    stops, row = oracle.ends(same.looks, same.accept_max, same.reject_min), found["other_shapes"][1]
    assert 1 - row["confidence"] == pytest.approx(oracle.passing_and_tests(stops, 1 - 0.95**2)[0])
    assert oracle.passing_and_tests(stops, 1 - (1 - row["theta_bad"]) ** 2)[0] == pytest.approx(0.1)


def test_the_time_that_shows_an_mtbf(answer, printed):
    times = [row["test_time"] for row in answer("plan --mtbf 1 --level 0.9")["alternatives"]]
    assert times[:3] == pytest.approx([2.3026, 3.8897, 5.3223], abs=5e-5)
    found = answer(f"plan {TIMED} --true-mtbf 1000,2000")
    assert (found["max_failures"], round(found["test_time"])) == (14, 20128)
    assert found["p_accept"] == pytest.approx([0.1, 1 - found["producer_risk"]])
    assert printed(f"plan {TIMED}").startswith("Test for a total time of 20,129, and accept on at most 14")


def test_a_rounded_time_keeps_a_tight_producers_risk(answer, printed):
    tight = answer(f"plan {TIMED}")["producer_risk"] * (1 + 1e-5)
    assert "20,128.02," in printed(f"plan --mtbf 1000 --mtbf-good 2000 --producer-risk {tight} --level 0.9")


@pytest.mark.parametrize(
    ("prior", "tests"),
    [(ROBUST, [8, 33, 60, 87]), ("alpha=2,beta=98", [0, 25, 54, 82]), ("uniform", [58, 92, 123, 152])],
)
def test_trusting_a_history_but_not_blindly(answer, prior, tests):
    assert [
        row["n"] for row in answer(f"plan --reliability 0.95 --prior {prior}")["alternatives"][:4]
    ] == tests


def test_a_mixture_in_money(answer):
    found = answer(f"plan {MONEY}")
    assert (found["n"], found["max_failures"], round(found["expected_cost"], 2)) == (13, 1, 6861.97)
    assert 5556 < answer(f"plan {MONEY} --stages 2 --max-tests 100")["expected_cost"] < 6861


def test_one_stage_has_the_fixed_plans_figures_under_a_set_of_priors():
    asked = {"theta_good": 0.05, "theta_bad": 0.2, "producer_risk": 0.1, "consumer_risk": 0.1}
    names = "n", "assurance", "posterior_producer_risk", "posterior_consumer_risk"
    for prior in ("vacuous", simcore.Prior(mean_low=0.02, mean_high=0.1, strength_low=1, strength_high=1e6)):
        plans = (simcore.plan(**asked, design_prior=prior, stages=stages) for stages in (None, 1))
        np.testing.assert_allclose(*([getattr(one, name) for name in names] for one in plans), 1e-6, 1e-20)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--mtbf 1000 --reliability 0.9",
            "--reliability belongs to a fixed demonstration of a requirement, and --mtbf to",
        ),
        ("--mtbf 1000 --theta 0.1", "--mtbf to planning an MTBF test"),
        ("--mtbf 1000 --save plan.toml", "which no study can hold"),
        ("--mtbf 1000 --mtbf-good 900", "must be above --mtbf"),
        ("--mtbf 1000 --mtbf-good 1000.00001 --producer-risk 0.1", "too close together"),
        ("--mtbf 1000 --producer-risk 0.1", "needs --mtbf-good"),
        ("--mtbf-good 1000", "needs --mtbf"),
        ("--mtbf 0", "must be above 0"),
        (f"{TIMED} --failures 1", "keep one"),
        ("--tests 10 --level 0.9 --consumer-risk 0.1", "keep one"),
        ("--tests 10 --failures 10", "accepts every product"),
        ("--tests 10 --theta-good 0.01 --theta-bad 0.1", "list their failure probabilities in --theta"),
        ("--tests 5 --producer-risk 1e-300 --design-prior uniform", "allow more risk"),
        ("--tests 2 --failures 1 --consumer-risk 1e-15", "protects nobody"),
        ("--tests 10 --lot-size 5", "more than the lot holds"),
        ("--tests 10 --prior uniform", "--tests to finding what a given plan protects"),
        ("--tests 10 --reliability 0.9", "belongs to finding how long to test each unit"),
        ("--tests 10 --weibull-shape 2", "add a requirement"),
        ("--tests 1 --lot-size 2 --save plan.toml", "every unit is bad"),
        ("--reliability 0.9 --lifetimes 2", "add --weibull-shape"),
        ("--reliability 0.9 --weibull-shape 2", "--lifetimes"),
        ("--reliability 0.9 --lifetimes 1000 --weibull-shape 2", "divided by the required life"),
        (f"{LONGER} --prior uniform", "--prior belongs to a test of one life"),
        (f"{LONGER} --lot-size 100", "--lot-size belongs to a test of one life"),
        ("--reliability 0.9 --theta 5", "for 5% write 0.05"),
        ("--reliability 0.9 --theta high", "write it like 0.01,0.05"),
    ],
)
def test_options_that_make_no_sense(refusal, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    assert message in refusal(f"plan {flags}")


OPTIONS = {
    **{
        "theta_crit": 0.2,
        "reliability": 0.8,
        "level": 0.8,
        "failures": 1,
        "prior": "jeffreys",
        "interval": "wilson",
    },
    **{"theta_good": 0.03, "theta_bad": 0.3, "producer_risk": 0.02, "consumer_risk": 0.2, "lot_size": 60},
    **{"design_prior": "jeffreys", "stages": 2, "looks": [10, 60], "sequential": True, "max_tests": 25},
    **{"minimise": "bad", "test_cost": 3, "field_cost": 7, "reject_cost": 5, "false_accept_cost": 90},
    **{
        "tests": 30,
        "theta": 0.1,
        "lifetimes": 2,
        "weibull_shape": 3,
        "mtbf": 5,
        "mtbf_good": 90,
        "true_mtbf": 7,
    },
}
TWO = {"theta_good": 0.05, "theta_bad": 0.25, "producer_risk": 0.1, "consumer_risk": 0.1}


@pytest.mark.parametrize(
    "asked",
    [
        {"theta_crit": 0.1},
        TWO,
        TWO | {"stages": 3},
        {"theta_crit": 0.2, "stages": 3, "failures": 2},
        {"tests": 20},
        {"tests": 20, "theta_crit": 0.1, "weibull_shape": 2},
        {"theta_crit": 0.1, "lifetimes": 3, "weibull_shape": 1},
        {"mtbf": 10},
        {"theta_crit": 0.3, "design_prior": "uniform", "test_cost": 1, "field_cost": 1e5, "reject_cost": 3e4},
    ],
)
def test_no_option_is_ignored(asked):
    plain = simcore.plan(**asked)
    for name, value in OPTIONS.items():
        if name not in asked:
            try:
                changed = simcore.plan(**asked, **{name: value})
            except simcore.InputError:
                continue
            assert changed != plain, name


@pytest.mark.parametrize(
    "flags",
    [
        "--tests 68 --failures 2 --theta 0.033",
        "--tests 15 --lot-size 100",
        "--reliability 0.99 --lot-size 1000",
        f"--reliability 0.95 --prior {ROBUST}",
        MONEY,
        LONGER,
    ],
)
def test_a_saved_plan_keeps_its_risk(answer, printed, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):  # the second replaces the first
        found = answer(f"plan {flags} --save plan.toml")
    assert bool(found["warnings"]) == (flags == LONGER)
    printed("run plan.toml --no-report")
    limit = tomllib.loads((tmp_path / "plan.toml").read_text())["theta_crit"]
    curve = simcore.load("results/plan").view("curves", n=found["n"]).set_index("theta").p_accept
    assert curve[limit] == pytest.approx(found["consumer_risk"])
    assert curve[found.get("theta", [])].tolist() == pytest.approx(found.get("p_accept", []))


@pytest.mark.parametrize(
    ("asked", "opening", "column"),
    [
        ({"tests": 68, "failures": 2}, "Passing 68 tests", "theta_good"),
        ({"tests": 15, "lot_size": 100, "theta": 0.05}, "Passing 15 tests", "bad_units"),
        ({"tests": 20, "reliability": 0.9, "weibull_shape": 1.5}, "Test each unit for 1.265", "chosen"),
        ({"mtbf": 1000}, "Test for a total time of 2,995.8", "test_time"),
    ],
)
def test_python_and_the_report_give_what_the_command_does(answer, tmp_path, asked, opening, column):
    found, page = simcore.plan(**asked), tmp_path / "plan.html"
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in asked.items())
    attributes = json.loads(json.dumps(asdict(found)))
    for key, value in answer(f"plan {flags} --report {page}").items():
        assert key == "alternatives" or attributes[key] == value
    assert repr(found).startswith(opening) and opening in found._repr_html_()
    assert opening in page.read_text(encoding="utf-8") and "<img" in page.read_text(encoding="utf-8")
    assert column in found.to_frame() and found.plot().axes[0].get_ylabel() == "Chance of passing"
