"""Stress-response results against general-purpose oracles, and relations that need none."""

import itertools
import math
import random
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import special, stats

import simcore
import studies
from simcore.response.limits.binomial import ExactBounds
from simcore.response.model import Model
from simcore.response.samples import split
from simcore.response.shot_order import LOOKS_ADAPTIVE
from studies.kinds.folder import ResultFolder
from studies.kinds.response.summary import summary
from tests.oracles import response as oracle
from tests.soak.harness import assert_close, check
from tests.soak.stress_tests import draw_test, with_fewer_rows

on_tests = partial(check, simpler=with_fewer_rows)
PROBABILITIES = [
    f"{kind}_{end}" for kind in ("lr", "lr_band", "bayes", "bayes_band") for end in ("low", "high")
]


def fitted(case, **changes):
    return simcore.fit_response(**case | changes, jobs=1)


def first(table):
    return {name: column[0] for name, column in table.items()}


class Scaled:
    """A case for the oracles, which take a rising curve on a scale of about 1."""

    def __init__(self, case):
        self.transformed = {"log": np.log, "log10": np.log10, "none": np.asarray}[case["transform"]]
        x = self.transformed(case["stress"])
        self.origin, self.size = x.min(), np.ptp(x) or abs(x[0]) * (case["transform"] == "none") or 1.0
        self.sign = 1 if case["direction"] == "rising" else -1
        levels, places = np.unique(self.of_x(x), return_inverse=True)
        counts = (np.bincount(places, case[name]) for name in ("tests", "failures"))
        self.data = oracle.Data(levels, *counts, case["link"])

    def of_x(self, x):
        return self.sign * (x - self.origin) / self.size

    def of_stress(self, stress):
        with np.errstate(divide="ignore"):
            return self.of_x(self.transformed(stress))


@on_tests(partial(draw_test, most=400), cases=280, quick=6)
def fits_match_a_general_optimiser(**case):
    fit, scaled = first(fitted(case).fits), Scaled(case)
    assert fit["verdict"] == scaled.data.verdict()
    top = scaled.data.supremum()
    assert_close(fit["log_likelihood"], top, 1e-8, 1e-7, "the supremum")
    assert np.isnan(fit["mu"]) == (fit["verdict"] != "overlap")
    if fit["verdict"] == "overlap":
        mu, sigma = scaled.of_x(fit["mu"]), fit["sigma"] / scaled.size
        assert_close(scaled.data.log_likelihood(mu, sigma), top, 1e-8, 1e-7, "the fit's log-likelihood")
        if sigma < 1e3:
            for name, error in zip(
                ("mu_se", "sigma_se"), scaled.data.standard_errors(mu, sigma), strict=True
            ):
                assert_close(fit[name], error * scaled.size, 1e-3, what=name)


def assert_edge(is_admitted, limit, outwards, step, reach):
    """That curves are admitted just inside a limit and not just outside it, or all the way if it is infinite."""
    if abs(limit) > reach:
        assert is_admitted(math.copysign(reach, limit)) == (limit * outwards > 0), f"the limit is {limit}"
    else:
        assert is_admitted(limit - outwards * step), f"the limit {limit} is too wide"
        assert not is_admitted(limit + outwards * step), f"the limit {limit} is too narrow"


@on_tests(partial(draw_test, most=400), cases=330, quick=6)
def ratio_limits_are_where_the_profile_falls(**case):
    result, scaled = fitted(case), Scaled(case)
    data, curve, quantile = scaled.data, first(result.curves), first(result.quantiles)
    top, x, z = data.supremum(), scaled.of_stress(curve["stress"]), data.inverse(quantile["probability"])
    cuts = top - stats.chi2.ppf(case["level"], [1, 2]) / 2
    # A float holds no probability nearer to 1.
    ends = data.inverse(np.array([1e-10, 1 - 1e-10]))
    middle, reach = ends.mean(), np.ptp(ends) / 2
    for kind, cut in zip(("lr", "lr_band"), cuts, strict=True):
        low, high = data.inverse([curve[f"{kind}_low"], curve[f"{kind}_high"]]) - middle
        for limit, outwards in ((low, -1), (high, 1)):
            if abs(limit) < reach or (low < reach and high > -reach):
                assert_edge(
                    lambda z, cut=cut: data.profile(x, middle + z) >= cut, limit, outwards, 1e-4, reach
                )
    low, high = sorted(scaled.of_stress([quantile["lr_low"], quantile["lr_high"]]))
    # Under a logarithm, a stress beyond this leaves the range of a float.
    reach = min(1e4, math.inf if case["transform"] == "none" else 250 / scaled.size)
    for limit, outwards in ((low, -1), (high, 1)):
        if low < reach and high > -reach:
            step = min(1e-5 * (1 + abs(limit)), (high - low) / 2)
            if step > 1e-7:
                assert_edge(lambda x: data.profile(x, z) >= cuts[0], limit, outwards, step, reach)


@on_tests(partial(draw_test, most=20), cases=100, quick=2)
def bayesian_limits_leave_their_tails(**case):
    result, scaled, tail = fitted(case), Scaled(case), (1 - case["level"]) / 2
    fit, curve, quantile = map(first, (result.fits, result.curves, result.quantiles))
    mu, sigma = (np.array([fit[f"{name}_range_low"], fit[f"{name}_range_high"]]) for name in ("mu", "sigma"))
    posterior = oracle.Posterior(scaled.data, np.sort(scaled.of_x(mu)), sigma / scaled.size)
    x, inverse = scaled.of_stress(curve["stress"]), scaled.data.inverse
    assert_close(curve["predictive"], posterior.predictive(x), 2e-3, 1e-100, "predictive")
    for name, beyond in (("bayes_low", posterior.below), ("bayes_high", posterior.above)):
        if 1e-300 < curve[name] < 1 - 1e-10:
            assert_close(beyond(x, inverse(curve[name])), tail, 5e-3, what=f"the tail beyond {name}")
    limits = sorted(scaled.of_stress([quantile["bayes_low"], quantile["bayes_high"]]))
    for limit, beyond in zip(limits, (posterior.above, posterior.below), strict=True):
        if np.isfinite(limit):
            assert_close(beyond(limit, inverse(quantile["probability"])), tail, 5e-3, what="a stress's tail")


@on_tests(partial(draw_test, groups=2), cases=40, quick=1)
def a_comparison_is_the_gain_of_separate_curves(**case):
    row, labels = first(fitted(case).comparison), np.array(case["group"])
    one, other, both = (
        Scaled(case | {name: np.array(case[name])[chosen] for name in ("stress", "tests", "failures")}).data
        for chosen in (labels == labels[0], labels != labels[0], slice(None))
    )
    gain = 2 * (one.supremum() + other.supremum() - both.supremum())
    assert_close(row["statistic"], gain, 1e-6, 1e-5, "the statistic")
    freedom = min(one.x.size, 2) + min(other.x.size, 2) - min(both.x.size, 2)
    assert row["degrees_of_freedom"] == freedom
    assert row["both_fitted"] == (one.verdict() == other.verdict() == "overlap")
    if freedom:
        assert_close(
            row["p_value"], stats.chi2.sf(gain, freedom), 1e-3, 1e-3 * (gain < 1e-3) + 1e-300, "p_value"
        )


def exact_bounds(case):
    model = Model(transform=case["transform"], direction=case["direction"], level=case["level"])
    (sample,), _ = split(model, case["stress"], case["failures"], case["tests"])
    return sample, ExactBounds(sample, model, "overlap")


@on_tests(draw_test, cases=400, quick=8)
def exact_bounds_leave_a_binomial_tail(**case):
    (sample, bounds), tail = exact_bounds(case), (1 - case["level"]) / 2
    order = slice(None, None, 1 if case["direction"] == "rising" else -1)
    tests, failures = sample.tests[order], sample.failures[order]
    for level, (low, high) in enumerate(zip(*bounds.on_probability(sample.stress[order]), strict=True)):
        assert_close(
            high, oracle.exact_upper_bound(tests, failures, level, tail), 1e-8, what="the upper bound"
        )
        mirrored = tests[::-1], (tests - failures)[::-1], tests.size - 1 - level
        assert_close(1 - low, oracle.exact_upper_bound(*mirrored, tail), 1e-8, what="1 less the lower bound")


def draw_any_rising_truth(rng):
    count = rng.randint(1, 3)
    return {
        "tests": [rng.randint(1, 5) for _ in range(count)],
        "truth": sorted(rng.choice([0.3, 0.5, round(rng.random(), 2)]) for _ in range(count)),
        "level": rng.choice([0.5, 0.8, 0.95]),
    }


@check(draw_any_rising_truth, cases=300, quick=6)
def exact_bounds_hold_their_confidence(tests, truth, level):
    """Summed over every outcome. A limit on the stress is judged where that is hardest, just below a true value."""
    stress, truth = np.arange(len(tests), dtype=float), np.array(truth)
    keys = {"stress": stress, "tests": tests, "transform": "none", "direction": "rising", "level": level}
    misses = 0
    for failures in itertools.product(*(range(count + 1) for count in tests)):
        bounds = exact_bounds(keys | {"failures": failures})[1]
        low, high = bounds.on_probability(stress)
        too_high = [bounds.on_stress(p - 1e-9)[0] >= at for at, p in zip(stress, truth, strict=True)]
        too_low = [bounds.on_stress(p + 1e-9)[1] <= at for at, p in zip(stress, truth, strict=True)]
        chance = np.prod(
            special.comb(tests, failures) * truth**failures * (1 - truth) ** np.subtract(tests, failures)
        )
        misses += chance * np.array([low > truth, high < truth, too_high, too_low])
    assert misses.max() <= (1 - level) / 2 + 1e-9


def assert_same_probabilities(found, expected):
    assert found.fits["verdict"] == expected.fits["verdict"]
    for name in ("p_fit", "predictive", *PROBABILITIES):
        (one,), (other,) = found.curves[name], expected.curves[name]
        if not np.isnan([one, other]).all():
            # In the far tail, it is the logarithm that is accurate.
            assert_close(one, other, 2e-3 * max(1, -math.log(other or 1)), 1e-100, name)


@on_tests(draw_test, cases=80, quick=3)
def units_offset_and_direction_change_no_probability(**case):
    plain, is_log = fitted(case), case["transform"] != "none"
    turned = {"direction": "falling" if case["direction"] == "rising" else "rising"}
    changes = [(lambda x: 1024 * x, {}), (np.reciprocal if is_log else np.negative, turned)]
    # One stress takes its scale from its own size.
    if not is_log and len(set(case["stress"])) > 1:
        changes.append((lambda x: x - case["stress"][0], {}))
    for change, keys in changes:
        moved = {name: change(np.array(case[name])) for name in ("stress", "stresses")}
        assert_same_probabilities(fitted(case, **moved, **keys), plain)


@on_tests(draw_test, cases=60, quick=2)
def order_and_pooling_of_rows_change_nothing(**case):
    rows = []
    for stress, tests, failures in zip(case["stress"], case["tests"], case["failures"], strict=True):
        rows += [(stress, failures, failures), (stress, tests - failures, 0)]
    random.Random(0).shuffle(rows)
    plain = fitted(case)
    other = fitted(case, **dict(zip(("stress", "tests", "failures"), zip(*rows, strict=True), strict=True)))
    for table in ("fits", "curves", "quantiles"):
        for name, column in getattr(plain, table).items():
            assert str(getattr(other, table)[name].tolist()) == str(column.tolist()), name
    assert [text for text in plain.warnings if LOOKS_ADAPTIVE not in text] == [
        text for text in other.warnings if LOOKS_ADAPTIVE not in text
    ]


@on_tests(draw_test, cases=150, quick=3)
def one_more_failure_never_helps(**case):
    """At its own stress and in one prior's box; for the exact bounds, at every tested stress."""
    at = case["stress"][0]
    worse = case | {
        "stress": [*case["stress"], at],
        "tests": [*case["tests"], 1],
        "failures": [*case["failures"], 1],
    }
    before = fitted(case, stresses=at)
    fit = first(before.fits)
    box = {f"{name}_range": (fit[f"{name}_range_low"], fit[f"{name}_range_high"]) for name in ("mu", "sigma")}
    after = fitted(worse, stresses=at, **box)
    for name in ("predictive", "bayes_low", "bayes_high"):
        assert after.curves[name] >= before.curves[name] * (1 - 1e-3) - 1e-100, name
    tested = np.array(case["stress"])
    assert (
        exact_bounds(worse)[1].on_probability(tested)[1] >= exact_bounds(case)[1].on_probability(tested)[1]
    ).all()


def printed_value(text):
    """None for words, which stand for what a float cannot hold."""
    try:
        return 1 - float(text[4:]) if text.startswith("1 - ") else float(text)
    except ValueError:
        return None


@on_tests(draw_test, cases=30, quick=1)
def a_study_gives_and_safely_prints_what_python_gives(**case):
    result, data = fitted(case), {name: case[name] for name in ("stress", "tests", "failures")}
    keys = {name: value for name, value in case.items() if name not in data}
    with tempfile.TemporaryDirectory() as folder:
        stored = studies.run({"kind": "response", "data": data, **keys}, out=folder, jobs=1, report=False)
        for table in ("fits", "curves", "quantiles"):
            for name, column in stored.table(table).items():
                assert str(column.tolist()) == str(getattr(result, table)[name].tolist()), name
        kept = ResultFolder(Path(folder))
        shown = summary(kept)
    assert [*kept.manifest.warnings, *shown.warnings] == result.warnings
    fits, *tables = shown.tables
    if (fit := first(result.fits))["verdict"] == "overlap":
        assert_close(fits.rows[0][4], fit["mu"], 1e-15, 0.01 * fit["mu_se"], "the printed mu")
    for table, row in zip(tables, map(first, (result.quantiles, result.curves)), strict=True):
        for name, text in zip(
            ("lr_low", "lr_high", "bayes_low", "bayes_high"), table.rows[0][2:], strict=False
        ):
            if (value := printed_value(text)) is not None:
                outwards = (value - row[name]) * (1 if name.endswith("high") else -1)
                assert outwards >= -1e-13 * abs(value), f"{name} {row[name]!r} is printed as {text}"
    limits = np.array(
        [result.quantiles[name][0] for name in ("lr_low", "lr_high", "bayes_low", "bayes_high")]
    )
    limits = limits[np.isfinite(limits) & ((limits > 0) | (case["transform"] == "none"))]
    if ((limits < min(case["stress"])) | (limits > max(case["stress"]))).any():
        assert "E" in tables[0].rows[0][-1]
        assert any("extrapolated" in warning for warning in result.warnings)
