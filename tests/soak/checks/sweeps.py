"""Decision, sequential and simulated sweeps, in memory and as whole studies."""

import math

import numpy as np
from scipy import stats

import simcore
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from tests.oracles import boundaries as rules
from tests.oracles import sequential as oracle
from tests.soak.harness import check, log_uniform
from tests.soak.policies import (
    draw_limit,
    draw_n,
    draw_policy,
    draw_thetas,
    finished,
    keys_of,
    near,
    prior_keys,
    rule_of,
    study_of,
)

OUTCOMES = ("p_accept", "p_reject", "p_no_decision")
# For each comparison of a simulation. A whole soak makes fewer than a million of them.
FALSE_ALARM = 1e-11


def draw_rule(rng, failures=1e4, points=8, **choices):
    theta_crit = draw_limit(rng)
    n = draw_n(rng, log_uniform(rng, 0.5, failures) / theta_crit, points)
    return {"policy": draw_policy(rng, theta_crit, n, **choices), "theta_crit": theta_crit, "n": n}


def draw_sweep(rng, failures=1e4, points=400):
    case = draw_rule(rng, failures, rng.choice([4, points]))
    return case | {"theta": draw_thetas(rng, case["theta_crit"])}


def limits_of(policy, theta_crit, n):
    swept = simcore.sweep(rule_of(policy, theta_crit), n=n, theta=theta_crit, jobs=1)
    return swept.accept_max[0], swept.reject_min[0]


def draw_worded_rule(rng):
    case = draw_rule(rng, points=rng.choice([4, 400]), rules=("classical", "bayes", "mean", "fixed", "sprt"))
    return case | {"look": rng.randrange(len(case["n"]))}


@check(draw_worded_rule, cases=15_000, quick=150)
def boundaries_are_where_the_rule_changes_its_mind(policy, theta_crit, n, look):
    accept_max, reject_min = (int(limits[look]) for limits in limits_of(policy, theta_crit, n))
    tests, decide = n[look], getattr(rules, policy["rule"])
    for m in {0, accept_max, accept_max + 1, reject_min - 1, reject_min, tests} - {-1, tests + 1}:
        # The oracle's own error decides a result that is within 1e-9 of a tie.
        verdicts = (
            tuple(map(bool, decide(tests, m, **keys_of(policy, theta_crit * nudge))))
            for nudge in (1, 1 - 1e-9, 1 + 1e-9)
        )
        assert (m <= accept_max, m >= reject_min) in verdicts, f"{m} failures in {tests}"


@check(draw_sweep, cases=8_000, quick=80)
def chances_are_binomial_tails(policy, theta_crit, n, theta):
    swept = simcore.sweep(rule_of(policy, theta_crit), n=n, theta=theta, jobs=1)
    tests, accept, reject = swept.n[:, None], swept.accept_max.T, swept.reject_min.T
    below, above = (tail([accept, reject - 1], tests, theta) for tail in (stats.binom.cdf, stats.binom.sf))
    between = np.where(below[1] < above[0], below[1] - below[0], above[0] - above[1])
    for name, expected in zip(OUTCOMES, (below[0], above[1], between), strict=True):
        np.testing.assert_allclose(getattr(swept, name)[0], expected, 1e-6, 1e-200, err_msg=name)


def draw_assessed(rng):
    case = draw_rule(rng, points=1, rules=("classical", "bayes"))
    case["policy"].pop("reject_level", None)
    return case | {"n": max(1, case["n"][-1])}


@check(draw_assessed, cases=1_200, quick=25)
def assess_agrees_and_one_more_failure_never_helps(policy, theta_crit, n):
    accept_max, reject_min = (limits.item() for limits in limits_of(policy, theta_crit, n))
    method = {"interval": policy["interval"]} if "interval" in policy else {}
    method = method or {"prior": simcore.Prior(**prior_keys(policy["box"]))}
    bound = 0
    for m in sorted({0, accept_max, accept_max + 1, reject_min - 1, reject_min} - {-1, n + 1}):
        asked = {"tests": n, "failures": m, "theta_crit": theta_crit, "level": policy["level"]}
        (result,) = simcore.assess(**asked, **method).results
        expected = "accept" if m <= accept_max else "reject" if m >= reject_min else "no-decision"
        assert result.decision == expected, f"{m} failures"
        assert result.upper_bound_high >= bound * (1 - 1e-9), f"the bound falls at {m} failures"
        bound = result.upper_bound_high


def draw_wider(rng):
    case = draw_rule(rng, points=60, rules=("bayes", "bayes", "mean"))
    mean_low, mean_high, weakest, strongest = case["policy"]["box"]
    factors = [rng.choice([1, 1.01, 3, 1000]) for _ in range(4)]
    wider = [
        mean_low / factors[0],
        min(1, mean_high * factors[1]),
        weakest / factors[2],
        strongest * factors[3],
    ]
    return case | {"wider": wider}


@check(draw_wider, cases=12_000, quick=100)
def a_wider_set_of_priors_never_decides_more(policy, theta_crit, n, wider):
    narrow, wide = limits_of(policy, theta_crit, n), limits_of(policy | {"box": wider}, theta_crit, n)
    assert (wide[0] <= narrow[0]).all() and (wide[1] >= narrow[1]).all()


def followed(swept, theta, *, stops=True):
    limits = swept.accept_max[0], swept.reject_min[0], swept.n.tolist()
    # From this many failures on, every look's verdict is the same.
    most = max(limits[0].max() + 1, np.where(limits[1] <= swept.n, limits[1], 0).max())
    return oracle.follow(*limits, oracle.binomial(theta, most), stops=stops)


@check(lambda rng: draw_sweep(rng, failures=40, points=40), cases=600, quick=10)
def sequential_chances_follow_every_outcome(policy, theta_crit, n, theta):
    swept = simcore.sequential_sweep(rule_of(policy, theta_crit), n=n, theta=theta, jobs=1)
    for column, value in enumerate(theta):
        for name, expected in zip((*OUTCOMES, "expected_tests"), followed(swept, value), strict=False):
            np.testing.assert_allclose(
                getattr(swept, name)[0, :, column], expected, 1e-6, 1e-200, err_msg=name
            )


def draw_truth(rng):
    effects = [
        {"drift": rng.choice([0, 0.5, 2, 10])},
        {"lot_size": rng.choice([2, 5, 12, 30]), "lot_correlation": rng.choice([0.01, 0.1, 0.5, 1])},
        {"missed_failure": rng.choice([0.05, 0.3, 0.9])},
        {"false_alarm": rng.choice([0.001, 0.02, 0.2])},
    ]
    return {key: value for effect in effects if rng.random() < 0.5 for key, value in effect.items()}


def draw_simulation(rng):
    if rng.random() < 0.3:
        case, truth = draw_rule(rng, failures=20), {"missed_failure": rng.choice([0, 0.3])}
    else:
        theta_crit, n = log_uniform(rng, 0.01, 0.4, 2), draw_n(rng, rng.randint(5, 150), rng.choice([4, 150]))
        case = {"policy": draw_policy(rng, theta_crit, n), "theta_crit": theta_crit, "n": n}
        truth = draw_truth(rng)
    theta, sequential = near(rng, case["theta_crit"], 3), rng.random() < 0.5
    return case | {"theta": theta, "truth": truth, "sequential": sequential, "seed": rng.randrange(10**6)}


@check(draw_simulation, cases=2_000, quick=20)
def simulations_match_the_exact_chances(policy, theta_crit, n, theta, truth, sequential, seed):
    replicates, settings = 20_000, {"truth": simcore.Truth(**truth), "sequential": sequential, "seed": seed}
    rule = rule_of(policy, theta_crit)
    found = simcore.simulate(rule, n=n, theta=theta, replicates=replicates, jobs=1, **settings)
    if set(truth) <= {"missed_failure"}:
        exact = followed(found, oracle.recorded(theta, **truth), stops=sequential)[:3]
    else:
        exact = oracle.by_urn(found.accept_max[0], found.reject_min[0], n, theta, stops=sequential, **truth)
    for name, chance in zip(OUTCOMES, exact.clip(0, 1), strict=True):
        seen = np.rint(getattr(found, name)[0, :, 0] * replicates)
        tails = stats.binom.cdf(seen, replicates, chance), stats.binom.sf(seen - 1, replicates, chance)
        assert np.min(tails) > FALSE_ALARM, f"{name} is {seen / replicates}, not {chance}"
    if sequential:
        stopping = -np.diff([1, *exact[2][:-1], 0])
        mean, surprise = stopping @ n, -math.log(FALSE_ALARM / 2) / replicates
        # Bernstein's inequality, which holds however skewed the number of tests is.
        room = math.sqrt(2 * surprise * abs(stopping @ (np.array(n) - mean) ** 2)) + surprise * n[-1]
        assert abs(found.expected_tests[0, -1, 0] - mean) <= room


def draw_study(rng):
    theta_crit, is_simulated = draw_limit(rng), rng.random() < 0.4
    n = draw_n(rng, min(log_uniform(rng, 1, 30) / theta_crit, 2000 if is_simulated else 1e9), 12)
    keys = {"kind": rng.choice(["decision", "sequential"]), "n": n, "theta": draw_thetas(rng, theta_crit)}
    if is_simulated:
        keys |= {
            "method": "monte-carlo",
            "replicates": 300,
            "seed": rng.randrange(99),
            "truth": draw_truth(rng),
        }
    policies = [draw_policy(rng, theta_crit, n) for _ in range(rng.choice([0, 3, 40]))]
    # Python knows the requirement only from a rule that has one.
    policies.append(draw_policy(rng, theta_crit, n, rules=("classical", "bayes", "mean")))
    return {"policies": policies, "theta_crit": theta_crit, "keys": keys}


def in_memory(rules, kind, method="exact", truth=None, **keys):
    if method == "exact":
        return (simcore.sweep if kind == "decision" else simcore.sequential_sweep)(rules, jobs=1, **keys)
    return simcore.simulate(
        rules, truth=simcore.Truth(**truth), sequential=kind != "decision", jobs=1, **keys
    )


def fewer_policies(case):
    return [
        case | {"policies": case["policies"][:k] + case["policies"][k + 1 :]}
        for k in range(len(case["policies"]) - 1)
    ]


@check(draw_study, cases=300, quick=5, simpler=fewer_policies)
def a_study_gives_the_numbers_and_warnings_of_python(policies, theta_crit, keys):
    expected = in_memory([rule_of(policy, theta_crit) for policy in policies], **keys)
    with finished(study_of(policies, theta_crit=theta_crit, **keys)) as result:
        cube, folder = result.table("cube"), ResultFolder(result.folder)
        assert result.table("boundaries").accept_max.tolist() == expected.accept_max.ravel().tolist()
        summary = kind_module("summary", keys["kind"]).summary(folder)
    for name in cube.columns[3:]:
        np.testing.assert_allclose(cube[name], getattr(expected, name).ravel(), 1e-7, 1e-290, err_msg=name)
    # A study counts priors by their names, and Python by their numbers.
    assert {
        text.partition(" The same goes")[0] for text in (*folder.manifest.warnings, *summary.warnings)
    } == {text.partition(" The same goes")[0] for text in expected.warnings}
    if theta_crit in keys["theta"] and "method" not in keys:
        risk = expected.p_accept[:, :, keys["theta"].index(theta_crit)].max()
        told = max(float(row[2].split()[-1].removesuffix("%")) / 100 for row in summary.tables[0].rows)
        assert risk - 1.1e-11 <= told <= max(risk * 1.011, 1e-11), f"the worst risk is {risk}"
