"""Passing what `plan` prescribes passes `assess` with the same options, and any less testing does not."""

import json
import re
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from click.testing import CliRunner

import simcore
from studies.cli.main import cli
from tests.oracles.after_stopping import ends
from tests.soak.checks.questions_cases import (
    INTERVALS,
    draw_box,
    draw_level,
    draw_limit,
    draw_parts,
    draw_two_risks,
    keyword_of,
    unless_refused,
)
from tests.soak.harness import check, log_uniform

# Why a sound question may have no plan.
BEYOND_REACH = "no number of tests|no sample from a lot|no plan|all but|too close"
RISKS = 0.2, 0.1, 0.05


def less(share):
    return float(1 - Decimal(repr(share)))


def draw_requirement(rng, limit):
    return rng.choice([{"theta_crit": limit}, {"reliability": less(limit)}]) | rng.choice(
        [{}, {"level": draw_level(rng)}, {"level": draw_level(rng)}]
    )


def draw_life(rng):
    return {
        "lifetimes": rng.choice([0.48, 1, 1.25, 2, 3]),
        "weibull_shape": rng.choice([0.7, 1, 1.5, 2, 3.3]),
    }


def draw_lot(rng, limit):
    """Often one in which the limit is a whole number of units."""
    return {"lot_size": rng.choice([20, 100, 1000, 5000, min(int(log_uniform(rng, 1, 3000) / limit), 10**9)])}


def draw_setting(rng, limit):
    return rng.choice([{}, draw_lot(rng, limit), draw_life(rng)])


def judging(options):
    """The options of `assess` that those of `plan` come to."""
    kept = ("theta_crit", "reliability", "level", "lot_size", "lifetimes", "weibull_shape", "mtbf")
    asked = {key: options[key] for key in kept if key in options}
    if "consumer_risk" in options:
        asked["level"] = less(options["consumer_risk"])
    return asked | ({"theta_crit": options["theta_bad"]} if "theta_bad" in options else {})


def passes(**asked):
    found = simcore.assess(**asked).results[0]
    assert (found.decision == "accept") == (found.finding == "demonstrated")
    return found.decision == "accept"


def assert_least(n, c, **asked):
    assert passes(tests=n, failures=c, **asked), f"{c} failures in {n} tests do not pass"
    if n > c:
        (short,) = simcore.assess(tests=n - 1, failures=c, **asked).results[:1]
        assert short.decision != "accept" and short.more_tests == 1, f"{c} failures need fewer than {n} tests"


def run(name, *more, **options):
    words = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    done = CliRunner().invoke(cli, [name, *words, *more], catch_exceptions=False)
    assert not done.exit_code or (name == "plan" and re.search(BEYOND_REACH, done.stderr)), done.stderr
    return done.stdout


def figures(pattern, text):
    """Where the pattern has a #, the numbers as printed."""
    found = re.findall(pattern.replace("#", r"([\d,.]*\d(?:e[-+]\d+)?)"), text, re.M)
    assert found, f"{pattern!r} is not in {text!r}"
    return [
        [float(part.replace(",", "")) for part in ([row] if isinstance(row, str) else row)] for row in found
    ]


def draw_fixed(rng):
    limit = draw_limit(rng, 1e-6)
    methods = [
        None,
        rng.choice(INTERVALS),
        draw_box(rng, limit),
        draw_box(rng, limit),
        draw_parts(rng, limit, 2),
    ]
    # Every combination, those that make no sense among them.
    setting = draw_setting(rng, limit) | (draw_life(rng) if rng.random() < 0.05 else {})
    failures = rng.choice([0, 0, 0, 1, 2, 5, 30])
    return {"method": rng.choice(methods), "failures": failures, **draw_requirement(rng, limit), **setting}


@check(draw_fixed, cases=700, quick=24)
def a_demonstration(method, failures, **options):
    options |= keyword_of(method) if method else {}
    try:
        found = simcore.plan(failures=failures, **options)
    except simcore.InputError as error:
        if "no sample from a lot" in str(error):
            assert failures > options["lot_size"] or not passes(
                tests=options["lot_size"], failures=failures, **options
            )
        elif "no number of tests" in str(error):
            assert not passes(tests=10**9, failures=failures, **options)
        else:
            with pytest.raises(simcore.InputError):
                simcore.assess(tests=0, failures=0, **options)
        return
    if not method and "lifetimes" not in options:
        options["interval"] = "clopper-pearson"  # which leads the default methods
    assert_least(found.n, failures, **options)
    assert passes(tests=found.n, failures=0, **options)
    assert_least(found.alternatives[-1].n, found.alternatives[-1].max_failures, **options)
    if found.n:
        assert simcore.assess(plan=found, tests=found.n, failures=failures).results[0].decision == "accept"


def draw_risks(rng):
    risks = draw_two_risks(rng, 1e-5)
    return risks | draw_setting(rng, risks["theta_bad"])


@check(draw_risks, cases=500, quick=12)
def two_risks(**options):
    if found := unless_refused(BEYOND_REACH, simcore.plan, **options):
        assert_least(found.n, found.max_failures, **judging(options), interval="clopper-pearson")
        level = judging(options)["level"]
        assert passes(plan=found, tests=found.n, failures=found.max_failures, level=level)


def draw_given(rng):
    tests = int(log_uniform(rng, 8, 5000))
    setting = rng.choice([{}, {"lot_size": tests * rng.choice([1, 2, 10])}, draw_life(rng)])
    return {"tests": tests, "failures": rng.choice([0, 1, 2, 5]), "level": draw_level(rng), **setting}


@check(draw_given, cases=400, quick=8)
def what_a_given_plan_protects(**options):
    found = unless_refused("all but", simcore.plan, **options)
    if found and found.theta_bad < 0.99:
        options["interval"] = "clopper-pearson"
        size = options.get("lot_size")
        stricter = found.theta_bad - 1 / size if size else found.theta_bad * (1 - 1e-6)
        assert passes(**options, theta_crit=found.theta_bad * (1 if size else 1 + 1e-9))
        assert stricter < 1e-15 or not passes(**options, theta_crit=stricter)


def draw_lives_needed(rng):
    tests = int(log_uniform(rng, 3, 300))
    given = {
        "tests": tests,
        "failures": rng.choice([0, 0, 1, 2]),
        "weibull_shape": draw_life(rng)["weibull_shape"],
    }
    return given | draw_requirement(rng, draw_limit(rng, 1e-4))


@check(draw_lives_needed, cases=200, quick=4)
def the_lives_as_printed(**options):
    if not (text := run("plan", **options)):
        return
    ((printed,),), exact = figures("Test each unit for #", text), simcore.plan(**options).lifetimes
    assert passes(**options, lifetimes=exact) and not passes(**options, lifetimes=exact * (1 - 1e-5))
    assert (
        json.loads(run("assess", "--json", **options, lifetimes=printed))["results"][0]["decision"]
        == "accept"
    )
    assert not passes(**options, lifetimes=printed * 0.998)


def draw_timed(rng):
    mtbf = log_uniform(rng, 0.01, 1e8, rng.choice([1, 3, 6]))
    if rng.random() < 0.6:
        return {"mtbf": mtbf, "failures": rng.choice([0, 0, 1, 2, 5, 40]), "level": draw_level(rng)}
    risks = {"producer_risk": rng.choice(RISKS), "consumer_risk": rng.choice(RISKS)}
    return {"mtbf": mtbf, "mtbf_good": mtbf * rng.choice([1.25, 1.5, 2, 3]), **risks}


@check(draw_timed, cases=600, quick=12)
def the_test_time_as_printed(**options):
    found, text, asked = simcore.plan(**options), run("plan", **options), judging(options)
    ((time,),) = figures("total time of #", text)
    rows = [(found.max_failures, found.test_time), *figures(r"^[* ] +# +# ", text)]
    for failures, test_time in rows:
        assert passes(test_time=test_time, failures=failures, **asked)
        assert not passes(test_time=test_time * 0.9998, failures=failures, **asked)
    content = json.loads(run("assess", "--json", test_time=time, failures=found.max_failures, **asked))
    assert content["decision"] == "accept" and content["mtbf_lower"] >= options["mtbf"] * (1 - 1e-11)


def draw_staged(rng):
    limit = rng.choice([0.05, 0.08, 0.1, 0.2])
    good = {"theta_good": round(limit / rng.choice([4, 5, 8]), 4)}
    if rng.random() < 0.5:
        goal = {"theta_bad": limit, "producer_risk": rng.choice(RISKS), "consumer_risk": rng.choice(RISKS)}
    else:
        goal = draw_requirement(rng, limit) | {
            "level": less(rng.choice(RISKS)),
            "failures": rng.randint(0, 3),
        }
    way = rng.choice([{"stages": 2}, {"stages": 3}, {"sequential": True}, {"looks": [10, 25, 50, 100, 200]}])
    return good | goal | way | rng.choice([{}, {}, draw_life(rng) | {"weibull_shape": 1.5}])


@check(draw_staged, cases=120, quick=3)
def every_end_of_a_plan_that_stops_early(**options):
    if not (found := unless_refused(BEYOND_REACH, simcore.plan, **options)):
        return
    every = ends(found.looks, found.accept_max, found.reject_min)
    accepted = sum(end[2] == "accept" for end in every)
    for n, m, decision, *_ in (*every[:accepted], *every[accepted : accepted + 2], every[-1]):
        (judged,) = simcore.assess(plan=found, tests=n, failures=m, level=judging(options)["level"]).results
        assert judged.decision == decision and (decision != "accept" or judged.finding == "demonstrated")


def draw_saved(rng):
    if rng.random() < 0.4:
        return {key: value for key, value in draw_staged(rng).items() if key not in ("looks", "sequential")}
    limit = draw_limit(rng, 1e-3)
    return draw_requirement(rng, limit) | {"failures": rng.randint(0, 2)} | draw_setting(rng, limit)


@check(draw_saved, cases=200, quick=5)
def a_saved_plan(**options):
    if not (found := unless_refused(BEYOND_REACH, simcore.plan, **options)):
        return
    asked = {
        key: value for key, value in judging(options).items() if key not in ("theta_crit", "reliability")
    }
    last = (found.n, found.max_failures)
    if found.looks:
        last = [
            end[:2] for end in ends(found.looks, found.accept_max, found.reject_min) if end[2] == "accept"
        ][-1]
    with TemporaryDirectory() as folder:
        run("plan", **options, save=Path(folder, "plan.toml"))
        counts = {"plan": Path(folder, "plan.toml"), "tests": last[0], "failures": last[1]}
        content = json.loads(run("assess", "--json", **counts, **{"level": 0.95} | asked))
    assert (content["results"][0]["decision"], content["results"][0]["finding"]) == ("accept", "demonstrated")
    limit = options.get("theta_crit") or options.get("theta_bad") or less(options["reliability"])
    assert content["theta_crit"] == pytest.approx(limit, rel=1e-7)
