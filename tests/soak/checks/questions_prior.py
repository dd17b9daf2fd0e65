"""`build_prior`: its numbers, and that taking weight from evidence never eases acceptance quietly."""

import numpy as np
from scipy import special

import simcore
from tests.oracles import mixtures
from tests.soak.checks.questions_cases import IRRECONCILABLE, SLACK, draw_history, unless_refused
from tests.soak.harness import assert_close, check, log_uniform

BASES = {None: 0, "jeffreys": 0.5, "uniform": 1}


def met(shapes, n, m, theta_crit):
    return special.betainc(shapes[0] + m, shapes[1] + n - m, theta_crit)


@check(draw_history, cases=1000, quick=20)
def the_numbers_at_each_weight(**options):
    if not (built := unless_refused(IRRECONCILABLE, simcore.build_prior, **options)):
        return
    if not {"likely", "round_shapes"} & set(options):
        counts = options["failures"], options["tests"] - options["failures"]
        for shape, count in zip((built.alpha, built.beta), counts, strict=True):
            assert_close(shape, built.weight * count + BASES[options.get("base")], 1e-12, what="a shape")
    planned = options.get("planned_tests") or options.get("new_tests")
    if built.state.difference_expected and "weight" not in options:
        assert built.weight * options["tests"] <= planned * (1 + 1e-12) or "likely" in options
    for row in built.sensitivity:
        shapes = row.alpha, row.beta
        for limit, p in zip(row.limits, (0.005, 0.995), strict=True):
            below, above = limit * (1 - 1e-7), min(max(limit * (1 + 1e-7), 1e-299), 1)
            assert met(shapes, 0, 0, below) <= p <= met(shapes, 0, 0, above), (row, p)
        if theta_crit := options.get("theta_crit"):
            new = options.get("new_tests", 0), options.get("new_failures", 0)
            assert_close(row.p_meets, met(shapes, *new, theta_crit), 1e-7, 1e-250, "p_meets")
            if planned:
                most, level = row.accept_max, options["level"]
                assert most < 0 or met(shapes, planned, most, theta_crit) >= level - SLACK
                assert most == planned or met(shapes, planned, most + 1, theta_crit) < level + SLACK


@check(draw_history, cases=500, quick=8)
def the_robust_mixture_costs_what_it_says(**options):
    if not (built := unless_refused(IRRECONCILABLE, simcore.build_prior, **options)):
        return
    (_, history), _ = built.robust_prior.components
    a, b = history.strength_low * history.mean_low, history.strength_low * (1 - history.mean_low)
    assert a >= options["failures"] * (1 - 1e-12)
    assert len(built.robust_tests) == 4 * ("theta_crit" in options)
    for row in built.robust_tests:
        fewest, most = sorted(np.inf if n is None else n for n in (row.history, row.uniform))
        assert fewest <= (np.inf if row.robust is None else row.robust) <= most
        for n in () if row.robust is None else range(max(row.failures, row.robust - 1), row.robust + 1):
            after = mixtures.updated([(0.8, a, b), (0.2, 1, 1)], n, row.failures)
            excess = mixtures.tails(after, options["theta_crit"])[0] - options["level"]
            assert excess >= -SLACK if n == row.robust else excess < SLACK


def draw_estimates(rng):
    likely = log_uniform(rng, 1e-9, 0.3)
    low, high = (
        log_uniform(rng, likely / 100, likely),
        log_uniform(rng, 1.2 * likely, min(1000 * likely, 0.9)),
    )
    return {"low": rng.choice([0, low]), "likely": likely, "high": high}


@check(draw_estimates, cases=2000, quick=40)
def three_estimates_give_their_moments(low, likely, high):
    built = simcore.build_prior(low=low, likely=likely, high=high)
    a, b = built.alpha, built.beta
    assert_close(a / (a + b), (low + 4 * likely + high) / 6, 1e-12, what="the mean")
    assert_close(a * b / (a + b) ** 2 / (a + b + 1), ((high - low) / 6) ** 2, 1e-10, what="the variance")
    assert built.warnings == ()


def draw_easing(rng):
    options = draw_history(rng)
    share = (options["failures"] + 0.5) / options["tests"]
    theta_crit = options.get("theta_crit") or log_uniform(rng, share / 5, min(20 * share, 0.5), 2)
    return {"options": options, "theta_crit": theta_crit, "failures": rng.choice([0, 0, 1, 2, 7, 25, 80])}


@check(draw_easing, cases=2500, quick=50)
def less_weight_never_eases_acceptance_quietly(options, theta_crit, failures):
    if not (built := unless_refused(IRRECONCILABLE, simcore.build_prior, **options)):
        return
    assert (built.safe_prior is not None) == any("makes acceptance easier" in text for text in built.warnings)
    base, passed = BASES[options.get("base")], options["tests"] - options["failures"]
    # Every opinion drawn is worse than the record, so the record alone is a rival too.
    rivals = [(options["failures"] + base, passed + base)]
    if "likely" not in options:
        rivals += [
            (w * options["failures"] + base, w * passed + base) for w in np.geomspace(built.weight, 1, 30)
        ]
    for advised in [built.safe_prior] if built.safe_prior else filter(None, [built.prior, built.prior_set]):
        asked = {"theta_crit": theta_crit, "level": options["level"], "failures": failures, "prior": advised}
        if not (found := unless_refused("no number of tests", simcore.plan, **asked)):
            continue
        n = found.n
        for shapes in rivals if advised is not built.prior_set else rivals[:1]:
            assert met(shapes, n, failures, theta_crit) >= options["level"] - SLACK, (
                f"{shapes} fails at {n} tests"
            )


def draw_hope(rng):
    tests = int(log_uniform(rng, 20, 1e4))
    failures = max(2, int(tests * log_uniform(rng, 0.005, 0.3)))
    share = failures / tests
    options = {"tests": tests, "failures": failures, "likely": log_uniform(rng, share / 20, share, 2)}
    options |= {"planned_tests": int(log_uniform(rng, 5, 2 * tests)), "level": rng.choice([0.8, 0.9, 0.95])}
    options["theta_crit"] = log_uniform(rng, share / 5, min(5 * share, 0.5), 2)
    return {"options": options, "failures": rng.choice([0, 0, 1, 2, 7])}


@check(draw_hope, cases=600, quick=12)
def a_hopeful_opinion_never_eases_acceptance_quietly(options, failures):
    built = simcore.build_prior(**options)
    asked = {key: options[key] for key in ("theta_crit", "level")}
    n = simcore.plan(**asked, failures=failures, prior=built.prior).n
    record = options["failures"], options["tests"] - options["failures"]
    if met(record, n, failures, asked["theta_crit"]) < asked["level"] - SLACK:
        assert any("makes acceptance easier" in text for text in built.warnings)
