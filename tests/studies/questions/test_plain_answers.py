"""Answers that could be misread: saved plans, low levels, a lot at its limit, and slips in flags."""

import json
import shlex

import pytest

import simcore

MIXTURE = "weight=0.8,alpha=2,beta=98;weight=0.2,prior=uniform"
RISKS = "--theta-good 0.01 --theta-bad 0.2 --producer-risk 0.1"


@pytest.fixture
def said(command):
    def ask(line):
        done = command(*shlex.split(line))
        assert done.exit_code == 0, done.stderr
        return " ".join(done.stdout.split())

    return ask


@pytest.mark.parametrize(
    "lives",
    [
        "--lifetimes 2 --weibull-shape 2",
        "--lifetimes 0.5 --weibull-shape 1.5",
        "--lifetimes 1 --weibull-shape 2",
        "--tests 7 --weibull-shape 1.7",
    ],
)
def test_a_saved_plan_keeps_its_lives_and_shape(answer, refusal, said, tmp_path, lives):
    path = tmp_path / "life.toml"
    for _ in range(2):  # it may be saved over
        planned = answer(f"plan --reliability 0.9 --level 0.9 {lives} --save {path}")
    ask = f"assess --plan {path} --tests {planned['n']} --failures 0"
    judged = answer(ask)
    assert (judged["theta_crit"], judged["weibull_shape"]) == (0.1, planned["weibull_shape"])
    assert judged["lifetimes"] == pytest.approx(planned["lifetimes"], rel=1e-3)
    assert "at most 10% over one life, is demonstrated" in said(ask)
    assert answer(f"{ask} --lifetimes {judged['lifetimes']}") == judged
    for other in ("--lifetimes 2 --weibull-shape 3", "--weibull-shape 3", "--lifetimes 4"):
        assert "other lives or another shape" in refusal(f"{ask} {other}")
    assert simcore.assess(plan=path, tests=planned["n"], failures=0).theta_crit == 0.1


def test_a_title_that_has_lost_its_shape_is_refused(answer, refusal, tmp_path):
    path = tmp_path / "life.toml"
    answer(f"plan --reliability 0.9 --lifetimes 2 --weibull-shape 2 --save {path}")
    path.write_text(path.read_text().replace(", at a Weibull shape of 2", ""))
    assert "save the plan again" in refusal(f"assess --plan {path} --tests 1 --failures 0")


@pytest.mark.parametrize("more", ["", "--level 0.9 --failures 1", "--lot-size 200 --level 0.99"])
def test_a_plan_from_a_prior_gives_the_command_that_passes(answer, command, tmp_path, more):
    path = tmp_path / "mix.toml"
    planned = answer(f"plan --reliability 0.95 --prior {MIXTURE} {more} --save {path}")
    counts = f"--tests {planned['n']} --failures {planned['max_failures']}"
    text = command(*f"assess --plan {path} {counts}".split()).stdout
    assert "accepts by its prior" in text
    assert "uses no prior" in text
    (advice,) = (line.split("run: simcore ")[1] for line in text.splitlines() if "run: simcore " in line)
    (result,) = json.loads(command(*shlex.split(advice), "--json").stdout)["results"]
    assert (result["approach"], result["finding"]) == ("bayesian", "demonstrated")
    sooner = advice.replace(f"--tests {planned['n']}", f"--tests {planned['n'] - 1}")
    assert json.loads(command(*shlex.split(sooner), "--json").stdout)["results"][0]["decision"] != "accept"


@pytest.mark.parametrize(
    ("prior", "typed"),
    [
        ("alpha = 1\nbeta = 50", "alpha=1,beta=50"),
        ("mean = 0.02\nstrength_low = 40\nstrength_high = 60", "mean=0.02,strength_low=40,strength_high=60"),
        ('mixture = [{ weight = 0.8, alpha = 2, beta = 98 }, { weight = 0.2, prior = "uniform" }]', MIXTURE),
    ],
)
def test_a_bayes_rule_gives_the_command_for_its_prior(answer, command, tmp_path, prior, typed):
    (tmp_path / "own.toml").write_text(
        f'kind = "sequential"\nreliability = 0.95\nn = [20, 40]\ntheta = 0.05\n[priors.history]\n{prior}\n'
        '[[policies]]\nrule = "bayes"\nprior = "history"\nlevel = 0.9\nreject_level = 0.1\n'
    )
    done = command(*f"assess --plan {tmp_path}/own.toml --tests 20 --failures 0".split())
    assert "accepts by its prior" in done.stdout, done.stderr
    advice = done.stdout.split("run: simcore ")[1].splitlines()[0].replace('"', "")
    direct = answer(f"assess --tests 20 --failures 0 --reliability 0.95 --level 0.9 --prior {typed}")
    (advised,) = answer(advice)["results"]
    assert advised["finding"] == "demonstrated"
    assert advised["upper_bound_high"] == pytest.approx(direct["results"][0]["upper_bound_high"], rel=1e-8)


def test_a_plan_in_python_names_its_prior_too():
    plan = simcore.plan(reliability=0.95, prior="uniform")
    assert "accepts by its prior" in repr(simcore.assess(plan=plan, tests=plan.n, failures=0))


@pytest.mark.parametrize(("level", "both"), [("0.95", "90%"), ("0.8", "60%"), ("0.999", "99.8%")])
def test_a_comparison_gives_the_level_of_its_pair_of_limits(said, level, both):
    assert f"the two together at {both}." in said(f"compare --failures 10,3 --tests 100,100 --level {level}")


def test_a_whole_lot_at_the_limit_is_said_to_be(answer, said):
    ask = "assess --failures 1 --lot-size 100 --reliability 0.99 --tests"
    text = said(f"{ask} 100")
    assert text.startswith("The whole lot of 100 was tested, and with 1 bad unit it is exactly at the limit")
    assert [words for words in ("is 0%", "Adding tests", "Even testing") if words in text] == []
    assert answer(f"{ask} 100")["results"][0]["decision"] == "reject"
    for other in (f"{ask} 99", f"{ask} 100".replace("0.99", "0.995"), f"{ask} 100".replace("0.99", "0.985")):
        assert "The whole lot" not in said(other)
    assert "those found included), but by convention" in said(f"{ask} 99")


@pytest.mark.parametrize(
    "ask",
    [
        "assess --test-time 5000 --failures 4 --mtbf 1300 --level",
        "assess --tests 20 --failures 1 --level",
        "assess --tests 20 --failures 1 --reliability 0.9 --lot-size 50 --level",
        "assess --tests 20 --failures 1 --lifetimes 2 --weibull-shape 2 --level",
        "assess --plan second-chance --tests 77 --failures 1 --level",
        "plan --reliability 0.9 --level",
        "plan --reliability 0.9 --failures 1 --stages 2 --level",
        "plan --reliability 0.9 --tests 5 --weibull-shape 2 --level",
        "plan --tests 20 --level",
        "plan --mtbf 1000 --level",
        "plan --mtbf 1000 --consumer-risk",
        f"plan {RISKS} --consumer-risk",
    ],
)
def test_a_level_below_a_half_brings_one_warning(answer, said, ask):
    low = f"{ask} {0.7 if ask.endswith('risk') else 0.3}"
    assert sum("A level of 30% is below 50%" in text for text in answer(low)["warnings"]) == 1
    assert "Read the warning" in said(low)
    assert not any("below 50%" in text for text in answer(f"{ask} 0.5")["warnings"])


@pytest.mark.parametrize(
    ("ask", "phrase"),
    [
        ("assess --confidence 0.9", "with --level"),
        ("plan --confidence=0.9", "with --level"),
        ("compare --confidence 0.9", "with --level"),
        ("plan --mtbf 1000 --test-time 5000", "simcore assess --test-time"),
        (
            "plan --reliability 0.99 --lot-size 100 --failures 1",
            "1 failure allowed: the limit is only 1 bad unit;",
        ),
        ("plan --tests 1 --failures 1", "1 failure in 1 test accepts"),
        (f"plan --reliability 0.95 --prior {MIXTURE} --sequential", 'rule = "bayes" and a reject_level'),
        ("plan --reliability 0.95 --prior uniform --stages 2", 'rule = "bayes" and a reject_level'),
    ],
)
def test_a_refusal_says_what_to_do(refusal, ask, phrase):
    assert phrase in refusal(ask)


def test_a_prior_that_needs_no_test_is_said_to(said):
    text = said("plan --reliability 0.95 --prior alpha=2,beta=98")
    assert text.startswith("The prior alone already meets the requirement")
    assert "Run 0 tests" not in text
