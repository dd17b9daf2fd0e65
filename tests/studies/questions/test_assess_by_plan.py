import math

import pytest

import simcore
from tests.oracles.after_stopping import ends

ASK = "assess --plan second-chance"
STUDY = 'kind = "sequential"\nreliability = 0.9\nn = [20, 40]\ntheta = 0.1\n[[policies]]\n'


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def log(folder, outcomes):
    return written(folder, "log.csv", "result\n" + "".join(f"{word}\n" for word in outcomes))


def test_the_default_level_is_the_plans_own(answer):
    found = answer(f"{ASK} --tests 77 --failures 1")
    (result,) = found["results"]
    assert (found["level"], found["theta_crit"], found["stopped"]) == (0.854, 0.05, True)
    assert (result["method"], result["decision"], result["finding"]) == (
        "stage-wise",
        "accept",
        "demonstrated",
    )
    assert simcore.assess(plan="second-chance", tests=77, failures=1).level == 0.854
    assert simcore.assess(plan="second-chance", tests=77, failures=1, level=0.95).level == 0.95


@pytest.mark.parametrize(
    ("asked", "phrases"),
    [
        ("77 --failures 1 --level 0.9", ["Stop and accept", "is not demonstrated at 90%", "at most 5.72%"]),
        ("50 --failures 1", ["Go on testing", "accepts at test 77", "1 more failure by test 77"]),
        ("5 --failures 2", ["can only reject", "shown to be missed"]),
        ("45 --failures 2", ["the plan rejects on 2 failures in 45 tests"]),
    ],
)
def test_conclusions(command, asked, phrases):
    text = " ".join(command(*f"{ASK} --tests {asked}".split()).stdout.split())
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert " is demonstrated" not in text


def test_a_log_is_read_in_order(answer, refusal, tmp_path):
    outcomes = ["fail", "no-test", *["pass"] * 76]
    found = answer(f"{ASK} --data {log(tmp_path, outcomes)}")
    assert (found["results"][0]["decision"], found["tests"], found["no_tests"]) == ("accept", 77, 1)
    assert "would have accepted at test 45" in refusal(f"{ASK} --data {log(tmp_path, outcomes[::-1])}")
    with pytest.raises(simcore.InputError, match="would have accepted at test 45"):
        simcore.assess(plan="second-chance", data=outcomes[::-1])


def test_any_rule_serves_and_may_end_undecided(command, tmp_path):
    plan = written(tmp_path, "plan.toml", STUDY + 'rule = "classical"\nlevel = 0.9\nreject_level = 0.1\n')
    text = " ".join(command("assess", "--plan", str(plan), "--tests", "40", "--failures", "3").stdout.split())
    assert "ends without a decision" in text
    assert "a reliability of at least 90%" in text


def test_refusals(refusal, tmp_path):
    counts = "--tests 20 --failures 0"
    several = written(tmp_path, "plan.toml", STUDY + 'rule = "fixed"\nmax_failures = [0, 1]\n')
    assert "has 2 policies" in refusal(f"assess --plan {several} {counts}")
    assert 'kind = "sequential"' in refusal(f"assess --plan prior-quality {counts}")
    assert "no study file" in refusal(f"assess --plan {tmp_path}/none.toml {counts}")
    assert "leave out --reliability" in refusal(f"{ASK} {counts} --reliability 0.9")
    assert "give both --tests" in refusal(ASK)
    assert "for 90% write 0.9" in refusal(f"{ASK} {counts} --level 90")
    assert "stopped by test 77" in refusal(f"{ASK} --tests 80 --failures 1")
    with pytest.raises(simcore.InputError, match="not a list"):
        simcore.assess(plan=[45, 77], tests=1, failures=0)


@pytest.mark.parametrize(("tests", "decision", "panels"), [(50, "no-decision", 1), (77, "accept", 2)])
def test_the_report_the_frame_and_the_figure(command, tmp_path, tests, decision, panels):
    judged = simcore.assess(plan="second-chance", tests=tests, failures=1)
    assert judged.to_frame().decision.tolist() == [decision]
    assert len(judged.plot().axes) == panels
    command(*f"{ASK} --tests {tests} --failures 1 --report {tmp_path}/page.html".split())
    assert repr(judged).split(":")[0] in (tmp_path / "page.html").read_text()


def test_a_fixed_plan_for_a_lot_gives_the_lots_own_bounds():
    asked = {"reliability": 0.95, "level": 0.9, "lot_size": 100, "failures": 1}
    plan = simcore.plan(**asked)
    by_plan = simcore.assess(plan=plan, tests=plan.n, failures=1, level=0.9)
    plain = simcore.assess(tests=plan.n, **asked).results[0]
    for key in ("finding", "upper_bound_high", "two_sided"):
        assert getattr(by_plan.results[0], key) == getattr(plain, key)
    assert by_plan.consumer_risk == pytest.approx(plan.consumer_risk, rel=1e-10) and not by_plan.warnings


def test_bounds_after_stopping_in_a_lot_cover_every_number_of_bad_units():
    size, every = 120, ends([45, 77], [0, 1], [2, 2])
    every = [end for end in every if end[1] < 20]
    asked = {"plan": "second-chance", "lot_size": size, "level": 0.9}
    found = [simcore.assess(**asked, tests=n, failures=m).results[0] for n, m, *_ in every]
    misses = []
    for bad in range(20):
        chances = [
            orders * math.comb(size - n, bad - m) / math.comb(size, bad) if m <= bad else 0
            for n, m, _, orders, _ in every
        ]
        assert sum(chances) == pytest.approx(1)
        misses.append(
            sum(p for p, one in zip(chances, found, strict=True) if one.upper_bound_high < bad / size)
        )
        assert sum(p for p, one in zip(chances, found, strict=True) if one.two_sided[0] > bad / size) <= 0.05
    assert 0.08 < max(misses) <= 0.1


def test_a_plan_of_several_lives_is_judged_for_one():
    asked = {"reliability": 0.9, "level": 0.9, "lifetimes": 2, "weibull_shape": 2}
    by_plan = simcore.assess(plan=simcore.plan(**asked), tests=6, failures=0, level=0.9)
    plain = simcore.assess(tests=6, failures=0, **asked)
    assert by_plan.results[0].upper_bound_high == pytest.approx(plain.results[0].upper_bound_high, rel=1e-9)
    assert by_plan.theta_crit == 0.1 and "83.2%" in repr(by_plan)
    with pytest.raises(simcore.InputError, match="is for an MTBF"):
        simcore.assess(plan=simcore.plan(mtbf=1000), tests=6, failures=0)


def test_a_plan_that_was_found_serves_saved_or_not(answer, tmp_path):
    asked = "--theta-good 0.01 --theta-bad 0.05 --producer-risk 0.1 --consumer-risk 0.1 --stages 2"
    looks = answer(f"plan {asked} --save {tmp_path}/plan.toml")["looks"]
    saved = answer(f"assess --plan {tmp_path}/plan.toml --tests {looks[0]} --failures 0")
    plan = simcore.plan(theta_good=0.01, theta_bad=0.05, producer_risk=0.1, consumer_risk=0.1, stages=2)
    judged = simcore.assess(plan=plan, tests=looks[0], failures=0)
    assert (saved["results"][0]["decision"], saved["results"][0]["finding"]) == ("accept", "demonstrated")
    assert saved["results"][0]["upper_bound_high"] == judged.results[0].upper_bound_high
    assert saved["level"] == judged.level >= 0.9


def test_an_acceptance_that_is_already_certain_is_said_to_be():
    plan = simcore.plan(theta_good=0.01, theta_bad=0.05, producer_risk=0.1, consumer_risk=0.1, stages=2)
    assert "will accept at test 116, whatever" in repr(simcore.assess(plan=plan, tests=115, failures=1))
    assert "With no further failure" in repr(simcore.assess(plan=plan, tests=115, failures=2))
