"""The next stress, for testers who round the advice, now and then overrule it, and guess badly."""

import json
import math
import random
from dataclasses import asdict

import numpy as np

import simcore
from simcore.distributions.streams import stream
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import draw_scores, replay, run_tests
from studies.questions.next.summary import advice_text, summary
from tests.oracles import designs as oracle
from tests.soak.harness import assert_close, check, log_uniform


def draw_test(rng):
    transform, low = rng.choice(["none", "none", "log", "log10"]), log_uniform(rng, 1e-3, 1e5, 2)
    high = float(f"{low * rng.choice([1.2, 1.5, 2, 3, 10]):.3g}")
    span = {"none": high - low, "log": math.log(high / low), "log10": math.log10(high / low)}[transform]
    settings = {
        "design": rng.choice(DESIGNS),
        "low": low,
        "high": high,
        "sigma_guess": log_uniform(rng, span / 30, span / 3, 2),
        "probability": rng.choice([1e-6, 0.001, 0.1, 0.5, 0.9, 0.999]),
        "transform": transform,
        "direction": rng.choice(["rising", "rising", "falling"]),
        "resolution": rng.choice([None, 10.0 ** math.floor(math.log10((high - low) / 1000))]),
    }
    truth = {"offset": round(rng.gauss(0, 3), 1), "ratio": log_uniform(rng, 0.2, 4, 2)}
    return {"settings": settings, "shots": rng.randint(1, 40), **truth, "seed": rng.randrange(1000)}


def _design(settings):
    return Design.checked(
        settings["design"], **{key: value for key, value in settings.items() if key != "design"}
    )


def _thresholds(design, shots, offset, ratio, seed, tests):
    return design.centre + design.spread * (offset + ratio * draw_scores("logit", shots, stream(seed), tests))


@check(draw_test, cases=200, quick=8)
def advice_follows_the_published_rule(settings, shots, offset, ratio, seed):
    design, rng, applied, failed = _design(settings), random.Random(seed), [], []
    for threshold in _thresholds(design, shots, offset, ratio, seed, 1)[0]:
        result = simcore.next_stress(stress=applied, failures=failed, **settings)
        assert summary(result).conclusion
        json.dumps(asdict(result), allow_nan=False)
        stress = float(advice_text(result))
        assert abs(design.to_x(stress) - design.to_x(result.stress)) < 1e-3 * design.spread
        applied.append(float(f"{stress:.2g}") if rng.random() < 0.1 else stress)
        failed.append(bool(design.to_x(applied[-1]) >= threshold))

    # Without the rig's rounding, which the published rules know nothing of.
    found = simcore.next_stress(stress=applied, failures=failed, **settings | {"resolution": None})
    x, own, guess = design.to_x(applied), design.to_x(found.stress), settings["sigma_guess"]
    low, high = sorted(design.to_x([settings["low"], settings["high"]]))
    if design.name == "bayes":
        candidates = [own, *np.linspace(low - 10 * guess, high + 10 * guess, 150)]
        gain, *others = oracle.variance_removed(
            x, failed, candidates, low, high, guess, settings["probability"]
        )
        assert gain > 0.8 * max(others) or found.warnings, f"it removes {gain / max(others):.0%} of the most"
    elif design.name == "bruceton":
        assert_close(own, oracle.bruceton(x, failed, design.centre, guess), 1e-12, 1e-3 * guess)
    elif design.name == "langlie":
        assert_close(own, oracle.langlie(x, failed, low, high), 1e-12, 1e-12 * guess)
    else:
        assert_close(own, oracle.neyer(x, failed, low, high, guess), 0, 1e-5 * max(guess, np.ptp(x)))


@check(draw_test, cases=500, quick=8)
def simulated_tests_take_the_advice(settings, shots, offset, ratio, seed):
    design = _design(settings)
    thresholds = _thresholds(design, shots, offset, ratio, seed, 200)
    x, failed = run_tests(design, thresholds)
    assert np.isfinite(x).all()
    assert (failed == (x >= thresholds)).all()
    for test in range(0, 200, 20):
        assert np.array_equal(replay(design, x[test], failed[test])[0][:-1], x[test])
    # Through the user's units and back.
    said = simcore.next_stress(stress=design.to_stress(x[0, :-1]), failures=failed[0, :-1], **settings)
    assert_close(design.to_x(said.stress), x[0, -1], 1e-9, 1e-6 * design.spread)
