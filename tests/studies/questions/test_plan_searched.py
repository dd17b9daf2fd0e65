"""Plans that stop early or cost least, and saved plans, through the command."""

import tomllib
from dataclasses import replace

import pytest

import simcore
from simcore.planning import fewest_tests

RISKS = "plan --theta-good 0.01 --theta-bad 0.05 --producer-risk 0.1 --consumer-risk 0.1"
KEYWORDS = {"theta_good": 0.01, "theta_bad": 0.05, "producer_risk": 0.1, "consumer_risk": 0.1}
REQUIRED = "plan --reliability 0.95 --level 0.9 --theta-good 0.01"
STEP = "--false-accept-cost 1e5 --false-reject-cost 5e4"
MONEY = "plan --theta-crit 0.05 --design-prior alpha=1,beta=19 --test-cost 100"
EVEN = "plan --theta-crit 0.5 --design-prior uniform --test-cost 1 --false-accept-cost 100 --false-reject-cost 100"
NO_TEST = (
    "plan --theta-crit 0.05 --design-prior alpha=2,beta=98 --test-cost 100 --field-cost 1e6 --reject-cost"
)


@pytest.fixture
def printed(command):
    def ask(line, *more):
        done = command(*line.split(), *map(str, more))
        assert done.exit_code == 0, done.stderr
        return " ".join(done.stdout.split())

    return ask


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ("--sequential", 58.7967),
        ("--stages 2", 80.5908),
        ("--stages 3", 73.3272),
        ("--looks from=20,to=160,step=20", 65.6626),
        ("--looks 50,100,150", 87.2623),
        ("--sequential --max-tests 105", 66.2396),
        ("--sequential --minimize worst", 75.057),
    ],
)
def test_the_best_plans(answer, options, objective):
    found = answer(f"{RISKS} {options}")
    assert found["objective"] == pytest.approx(objective, rel=1e-3)
    assert max(found["producer_risk"], found["consumer_risk"]) <= 0.1
    assert found["gap"] == pytest.approx(1 - found["lower_bound"] / found["objective"])
    assert (found["n"], found["fixed_n"]) == (found["looks"][-1], 105)


def test_a_plan_is_said_as_it_is_followed_and_set_beside_the_others(printed):
    text = printed(f"{RISKS} --sequential")
    assert (
        "Accept at test 55 with no failures, at 94 with at most 1, at 128 with at most 2, or at 157" in text
    )
    assert "Reject on a 2nd failure by test 38, a 3rd by test 85, or any 4th." in text
    assert "this plan 157 72.1 45.5 10% 10%" in text
    assert "Wald's sequential no cap 78.4 55.3 5.88% 10.2%!" in text
    assert "39 to 54 - 3" in text


def test_rejecting_at_once_keeps_the_risks_and_saves_tests():
    staged, at_once = simcore.plan(**KEYWORDS, stages=2)._compared[:2]
    by_hand = simcore.Table(accept_max=[-1] * 55 + [0] * 60 + [2], reject_min=[3] * 116)
    swept = simcore.sequential_sweep(by_hand, n=range(1, 117), theta=0.05)
    assert at_once.tests_bad == pytest.approx(swept.expected_tests[0, -1, 0])
    assert at_once.tests_bad < staged.tests_bad
    assert at_once.consumer_risk == pytest.approx(staged.consumer_risk)


@pytest.mark.parametrize("failures", [0, 2])
@pytest.mark.parametrize("options", ["--stages 1", "--stages 2", "--sequential"])
def test_a_requirement_keeps_the_fixed_plans_protection(answer, failures, options):
    fixed, found = (answer(f"{REQUIRED} --failures {failures} {more}") for more in ("", options))
    assert "looks" not in fixed and found["fixed_n"] == fixed["n"] >= found["objective"] * (1 - 1e-12)
    assert found["producer_risk"] <= fixed["producer_risk"] * (1 + 1e-9) and found["consumer_risk"] <= 0.1


def test_a_requirement_takes_a_producers_risk(answer):
    assert answer(f"{REQUIRED} --producer-risk 0.1 --stages 2") == answer(f"{RISKS} --stages 2")


@pytest.mark.parametrize(
    ("line", "plan", "untested", "perfect", "fixed", "cap", "sequential"),
    [
        (EVEN, (5, 2), 50, 50, 20.625, 200, 16.696903),
        (f"{MONEY} {STEP}", (40, 1), 31132.32, 31132.32, 16900.75, 900, 14018.60),
        (f"{MONEY} --field-cost 1e6 --reject-cost 5e4", (29, 1), 50000, 17924.30, 38943.57, 900, 37828.95),
        (f"{NO_TEST} 3e4", (0, 0), 20000, 2421.75, 20000, 900, 20000),
    ],
)
def test_plans_in_money(answer, line, plan, untested, perfect, fixed, cap, sequential):
    found, early = answer(line), answer(f"{line} --sequential --max-tests {cap}")
    assert (*found["looks"], *found["accept_max"]) == plan and early["fixed_n"] == plan[0]
    costs = [found[key] for key in ("cost_without_testing", "value_of_perfect_information", "expected_cost")]
    assert [*costs, early["expected_cost"]] == pytest.approx([untested, perfect, fixed, sequential], rel=3e-6)


def test_what_a_test_is_worth(printed):
    assert "testing is worth 14,232 beyond what it costs" in printed(f"{MONEY} {STEP}")
    assert printed(f"{NO_TEST} 3e4").startswith("Do not test: accept")
    assert printed(f"{NO_TEST} 1e3").startswith("Do not test: reject")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{RISKS} --stages 2 --sequential", "keep one"),
        (f"{RISKS} --max-tests 200", "--max-tests belongs to a plan that may stop early"),
        (f"{RISKS} --stages 0", "stages must be a whole number from 1"),
        (f"{RISKS} --sequential --minimise avrage", "average"),
        (f"{RISKS} --sequential --lot-size 500", "--lot-size belongs to a fixed"),
        (f"{RISKS} --sequential --level 0.9", "--level belongs to a fixed demonstration"),
        (f"{RISKS} --looks 50,50,50", "looks must rise"),
        (f"{RISKS} --looks fifty", "write it like 50,100,150"),
        (f"{RISKS} --looks from=20,to=150,step=20", "do not land on 150"),
        (f"{RISKS} --looks 50,200 --max-tests 150", "beyond --max-tests"),
        (f"{RISKS} --sequential --max-tests 50", "the least --max-tests that works is 104"),
        (f"{REQUIRED} --sequential --prior uniform", "--prior belongs to a fixed demonstration"),
        (f"{REQUIRED} --sequential --failures 1 --producer-risk 0.1", "keep one"),
        (MONEY, "either --false-accept-cost and --false-reject-cost, or"),
        (f"{MONEY} --field-cost 5", "needs --reject-cost"),
        (f"{MONEY} {STEP} --level 0.9", "--level belongs to a fixed demonstration"),
        (f"{MONEY} {STEP} --sequential", "needs --max-tests"),
        (f"{RISKS} --save plan.txt", "must end in .toml"),
    ],
)
def test_options_that_make_no_sense(refusal, line, message):
    assert message in refusal(line)


def test_a_plan_that_fails_its_check_is_not_shown(command, monkeypatch):
    search = fewest_tests.best_plan

    def hasty(**asked):
        found = search(**asked)
        return replace(found, looks=found.looks - 5)

    monkeypatch.setattr(fewest_tests, "best_plan", hasty)
    done = command(*RISKS.split(), "--stages", "2")
    assert (done.exit_code, done.stdout) == (1, "") and "holds the consumer's risk" in done.stderr


@pytest.mark.parametrize(
    "line",
    [RISKS, REQUIRED, f"{RISKS} --stages 2", f"{RISKS} --sequential", f"{MONEY} {STEP}", f"{NO_TEST} 3e4"],
)
def test_a_saved_plan_runs_as_a_study(answer, printed, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    found = answer(f"{line} --save plan.toml --report plan.html")
    assert "<img" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    printed("run plan.toml --no-report")
    curve = simcore.load("results/plan").view("curves", n=found["n"]).set_index("theta")
    assert curve.p_accept[0.05] == pytest.approx(found["consumer_risk"])
    assert curve.expected_tests[found["theta_good"]] == pytest.approx(
        found.get("expected_tests_good", found["n"])
    )


def test_saving_replaces_only_a_saved_plan(command, printed, tmp_path):
    target = tmp_path / "plan.toml"
    printed(RISKS, "--save", target)
    printed(REQUIRED, "--save", target)
    saved = target.read_text()
    assert tomllib.loads(saved)["n"] == [45]
    for own in ('kind = "decision"\n', "not [toml", saved + '[[policies]]\nrule = "classical"\n'):
        target.write_text(own)
        done = command(*RISKS.split(), "--save", str(target))
        assert done.exit_code == 2 and "other than a saved plan" in done.stderr and target.read_text() == own


def test_python_gives_what_the_command_does(answer):
    found = simcore.plan(**KEYWORDS, looks=range(50, 151, 50))
    for key, value in answer(f"{RISKS} --looks 50,100,150").items():
        assert getattr(found, key) == (tuple(value) if isinstance(value, list) else value)
    assert found.to_frame().n.tolist() == [50, 100, 150]
    assert repr(found).startswith("After 50 tests") and "The plan to follow" in found._repr_html_()
    assert len(found.plot().axes) == 3
