"""Adaptive studies against tests that are run shot by shot, and analysed one at a time."""

import math
import tempfile

import numpy as np
from scipy import optimize, stats

import simcore
import studies
from simcore.distributions.streams import stream
from simcore.response.claims.limit import claims
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import draw_scores
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split
from tests.oracles import response as oracle
from tests.soak.harness import assert_close, check


def draw_study(rng):
    transform = rng.choice(["none", "none", "log", "log10"])
    low = rng.choice([0.6, 20, 1500])
    high = low * rng.choice([2, 4])
    ends = Model(transform=transform).transformed(np.array([low, high]))
    guess = float(f"{np.ptp(ends) / rng.choice([4, 8]):.2g}")
    return {
        "designs": rng.choice(["bruceton", "langlie", "neyer", "fixed", "bayes"]),
        "shots": rng.choice([12, 20, 25]),
        "mu": float(f"{ends.mean() + guess * rng.uniform(-2, 2):.5g}"),
        "sigma": guess * rng.choice([0.4, 1, 2]),
        "probabilities": rng.choice([0.001, 0.1, 0.5, 0.9, 0.999]),
        "low": low,
        "high": high,
        "sigma_guess": guess,
        "link": rng.choice(list(oracle.LINKS)),
        "transform": transform,
        "direction": rng.choice(["rising", "rising", "falling"]),
        "confidence": rng.choice([0.6, 0.8, 0.95]),
        "replicates": rng.choice([2, 3]),
        "seed": rng.randrange(1000),
    }


def run_by_hand(study, model, thresholds, settings):
    """One test's stresses and outcomes, as someone at the rig would get them."""
    levels = model.untransformed(np.linspace(*model.transformed(np.array([study["low"], study["high"]])), 5))
    stress, failed = [], []
    for shot, threshold in enumerate(thresholds):
        if study["designs"] == "fixed":
            stress.append(levels[shot % 5])
        else:
            log = {"stress": stress, "failures": failed} if shot else {}
            stress.append(simcore.next_stress(design=study["designs"], **log, **settings).stress)
        failed.append(int(model.sign * (model.transformed(stress[-1]) - threshold) >= 0))
    return np.array(stress), np.array(failed)


def plain_limit_holds(data, score, upwards, confidence):
    """On a scale where the true curve has mu 0 and sigma 1, so that the true stress is its score."""
    cut = data.supremum() - stats.norm.ppf(confidence) ** 2 / 2
    beyond = score + upwards * np.concatenate([[0], np.geomspace(1e-2, 1e7, 120), upwards * (data.x - score)])
    return any(data.profile(x, score) >= cut for x in beyond[upwards * (beyond - score) >= 0])


def fitted_error(data, score):
    if data.verdict() != "overlap":
        return math.nan
    options = {"xatol": 1e-9, "fatol": 1e-13, "maxiter": 2000}
    a, b = optimize.minimize(
        lambda curve: -data.of_scores(curve[0] + curve[1] * data.x),
        [0, 1],
        method="Nelder-Mead",
        options=options,
    ).x
    return (score - a) / b - score


@check(draw_study, cases=8, quick=1)
def a_row_sums_up_tests_that_are_run_one_by_one(**study):
    with tempfile.TemporaryDirectory() as folder:
        result = studies.run({"kind": "adaptive", **study}, out=folder, jobs=1, report=False)
        (row,) = result.table("performance").to_dict("records")
    model, p = Model(study["link"], study["transform"], study["direction"]), study["probabilities"]
    mu, sigma, score = study["mu"], study["sigma"], oracle.LINKS[study["link"]][2](p)
    settings = {key: study[key] for key in ("low", "high", "sigma_guess", "transform", "direction")}
    settings |= {"probability": p} if study["designs"] == "bayes" else {}
    true, outwards = mu + model.sign * sigma * score, 1 if model.sign * (p - 0.5) > 0 else -1
    errors, margins, plain = [], [], []
    for scores in draw_scores(study["link"], study["shots"], stream(study["seed"]), study["replicates"]):
        stress, failed = run_by_hand(study, model, mu + model.sign * sigma * scores, settings)
        x = np.round(model.sign * (model.transformed(stress) - mu) / sigma, 9)
        levels, places = np.unique(x, return_inverse=True)
        data = oracle.Data(levels, np.bincount(places), np.bincount(places, failed), study["link"])
        errors.append(model.sign * sigma * fitted_error(data, score))
        plain.append(plain_limit_holds(data, score, model.sign * outwards, study["confidence"]))
        design = None if study["designs"] == "fixed" else Design.checked(study["designs"], **settings)
        group = Group(split(model, stress, failed, np.ones_like(failed))[0][0], model)
        claim = claims(group, design, np.array([p]), study["confidence"], 0)
        assert claim["side"][0] == row["side"]
        margins.append(outwards * (model.transformed(claim["stress"])[0] - true) / sigma)

    errors, margins, middle = np.array(errors), np.array(margins), study["replicates"] // 2
    assert_close(model.transformed(row["true_stress"]), true, 1e-12, 1e-12, "the true stress")
    assert row["no_fit"] == np.isnan(errors).mean()
    assert row["coverage"] == (margins >= 0).mean()
    assert row["lr_coverage"] == np.mean(plain)
    # Under a logarithm, a claim can be too far out for a float.
    assert row["no_claim"] == np.isinf(margins).mean() or model.is_log
    sizes = np.sort(np.nan_to_num(np.abs(errors), nan=np.inf))
    np.testing.assert_allclose(row["median_error"], sizes[middle], 1e-4, 1e-5 * sigma)
    np.testing.assert_allclose(min(row["margin"], 200), min(np.sort(margins)[middle], 200), 1e-5, 1e-6)
    if (errors := errors[~np.isnan(errors)]).size:
        assert_close(row["bias"], errors.mean(), 1e-4, 1e-5 * sigma, "the bias")
        assert_close(row["rmse"], math.sqrt((errors**2).mean()), 1e-4, 1e-5 * sigma, "the rmse")
