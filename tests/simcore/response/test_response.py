"""Stress-response fits against statsmodels, and limits against optimisation and quadrature."""

from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from simcore.distributions.streams import stream
from simcore.response.api import fit_response
from simcore.response.coverage.counting import METHODS, fill_draws
from simcore.response.coverage.simulation import Coverage
from simcore.response.fit import condensing
from simcore.response.fit.likelihood import log_likelihood
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split
from tests.oracles import response as oracle

LIMITS = ("lr", "lr_band", "bayes", "bayes_band", "lr_extreme")
LINKS = list(oracle.LINKS)


def simulated(x, tests, mu, sigma, seed):
    x = np.asarray(x, float)
    return (
        x,
        np.full(x.size, tests),
        np.random.default_rng(seed).binomial(tests, special.ndtr((x - mu) / sigma)),
    )


# x, tests and failures
SETS = {
    "shots": simulated(np.linspace(-1, 0.6, 30), 1, -0.214, 0.383, 1),
    "narrow": simulated([2.0, 2.2, 2.4, 2.6], 20_000, 3.1, 0.3, 2),
    "no-overlap": ([1, 2, 3, 3.2, 4, 5], [1] * 6, [0, 0, 0, 1, 1, 1]),
    "tied": ([14, 16, 18], [1, 2, 1], [0, 1, 1]),
    "one-outcome": ([1, 2, 3], [4, 4, 4], [0, 0, 0]),
    "reversed": ([1, 2, 3, 4], [1] * 4, [0, 1, 1, 0]),
    "one-level": ([5], [400], [40]),
}


def group_of(x, tests, failures, **keys):
    model = Model(**{"transform": "none", **keys})
    return Group(split(model, x, failures, tests)[0][0], model)


def row(columns):
    return {name: values[0] for name, values in columns.items()}


@cache
def both(name, link, level):
    group, data = group_of(*SETS[name], link=link, level=level), oracle.Data(*SETS[name], link)
    fit = group.fit_row()
    box = [(fit[f"{key}_range_low"], fit[f"{key}_range_high"]) for key in ("mu", "sigma")]
    return group, data, oracle.Posterior(data, *box)


@pytest.mark.parametrize("link", ["probit", "logit"])
@pytest.mark.parametrize("z", [-700, -41, -39.99, -10, -1.234, 0, 3.21, 7.5])
def test_log_probabilities_hold_in_the_far_tail(link, z):
    shots = group_of([1], [1], [1], link=link).shots
    expected = (special.log_ndtr if link == "probit" else special.log_expit)(z)
    assert log_likelihood(shots, 0.0, float(z), 1.0)[0] == pytest.approx(
        expected, rel=1e-9 if z <= 0 else 1e-6, abs=0
    )


def test_the_probit_is_not_clipped():
    assert round(log_likelihood(group_of([1], [1], [1]).shots, 0.0, -10.0, 1.0)[0], 2) == -53.23


@pytest.mark.parametrize("link", ["probit", "logit"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(4))
def test_fits_agree_with_statsmodels(link, sign, seed):
    x, tests, failures = simulated(
        np.random.default_rng(seed + 9).uniform(4, 7, 25 * 4**seed), 1, 5.2, 0.7, seed
    )
    x = sign * x
    expected = (sm.Probit if link == "probit" else sm.Logit)(failures, sm.add_constant(x)).fit(
        disp=0, tol=1e-12
    )
    fit = group_of(x, tests, failures, link=link, direction="rising" if sign > 0 else "falling").fit_row()
    a, b = expected.params
    ours = [fit[name] for name in ("intercept", "slope", "mu", "sigma", "log_likelihood", "deviance")]
    assert ours == pytest.approx([a, b, -a / b, 1 / abs(b), expected.llf, -2 * expected.llf], rel=1e-7)
    gradient = np.array([-1 / b, a / b**2])
    errors = [*expected.bse, np.sqrt(gradient @ expected.cov_params() @ gradient), expected.bse[1] / b**2]
    assert [fit[f"{name}_se"] for name in ("intercept", "slope", "mu", "sigma")] == pytest.approx(
        errors, rel=1e-4
    )


@pytest.mark.parametrize("link", LINKS)
def test_a_sliver_of_overlap_among_far_shots_is_fitted(link):
    near = ([0, 1e-6, 2e-6, 3e-6], [1] * 4, [0, 1, 0, 1])
    alone = group_of(*near, link=link).fit_row()
    among = group_of([-1, *near[0], 5], [1] * 6, [0, *near[2], 1], link=link).fit_row()
    assert (among["mu"], among["sigma"]) == pytest.approx((alone["mu"], alone["sigma"]), rel=1e-5)


@pytest.mark.parametrize(
    ("link", "level"),
    [("probit", 0.95), ("logit", 0.8), ("probit", 1 - 1e-6), ("cloglog", 0.95), ("loglog", 0.9)],
)
@pytest.mark.parametrize("name", SETS)
def test_ratio_limits_agree_with_a_general_optimiser(name, link, level):
    group, data = group_of(*SETS[name], link=link, level=level), oracle.Data(*SETS[name], link)
    top, cdf = group.fit.top, group.link.cdf
    for x in (data.x[0] - 0.4, data.x[len(data.x) // 2], data.x[-1] + 0.3):
        ours = row(group.curves(np.array([x], float)))
        for kind, freedom in (("lr", 1), ("lr_band", 2)):
            limits = [ours[f"{kind}_low"], ours[f"{kind}_high"]]
            inside, reach = data.inverse(np.mean(limits)), group.link.reach
            expected = data.ratio_limits(
                top, level, freedom, lambda z, x=x: (x, z), min(inside, 36), (-reach, reach)
            )
            assert limits == pytest.approx(cdf(np.array(expected)), rel=1e-5, abs=1e-290)
    for p in (1e-6, 0.3, 0.99):
        ours, z = row(group.quantiles(np.array([p]))), data.inverse(p)
        limits = [ours["lr_low"], ours["lr_high"]]
        inside = np.clip(limits, -1e6, 1e6).mean()
        expected = data.ratio_limits(top, level, 1, lambda x, z=z: (x, z), inside, (-1e7, 1e7))
        assert limits == pytest.approx(expected, rel=1e-5, abs=1e-6)


def brackets(tail_at, value, tail, step):
    """Whether the point with this tail probability lies within `step` of `value`."""
    first, second = sorted(tail_at(value + offset) for offset in (-step, step))
    return first <= tail <= second


@pytest.mark.parametrize(
    ("name", "link", "level", "x"),
    [
        ("shots", "probit", 0.95, -1.2),
        ("shots", "probit", 1 - 1e-6, -0.5),
        ("shots", "logit", 0.9, -2.5),
        ("shots", "cloglog", 0.95, 0.3),
        ("shots", "loglog", 0.999, -0.9),
        ("narrow", "probit", 1 - 1e-6, 1.0),
        ("narrow", "loglog", 0.95, 1.8),
        ("no-overlap", "cloglog", 0.8, 3.05),
        ("no-overlap", "probit", 0.8, 3.05),
        ("tied", "logit", 0.95, 15.99),
        ("one-outcome", "probit", 0.95, 3.5),
        ("reversed", "probit", 0.999, 2.0),
        ("one-level", "probit", 0.95, 4.99),
    ],
)
def test_bayesian_limits_agree_with_quadrature(name, link, level, x):
    (group, data, posterior), tail = both(name, link, level), (1 - level) / 2
    ours = row(group.curves(np.array([x])))
    assert ours["predictive"] == pytest.approx(posterior.predictive(x), rel=1e-4, abs=0)
    for p, tail_beyond in ((ours["bayes_low"], posterior.below), (ours["bayes_high"], posterior.above)):
        if p == 0:
            assert posterior.below(x, data.inverse(1e-305)) > tail
        elif p == 1:
            assert posterior.above(x, data.inverse(1 - 1e-15)) > tail
        else:
            assert brackets(lambda p, f=tail_beyond: f(x, data.inverse(p)), p, tail, 1e-3 * min(p, 1 - p))
    ours, z = row(group.quantiles(np.array([1e-6]))), data.inverse(1e-6)
    step = 1e-4 * (ours["bayes_high"] - ours["bayes_low"])
    assert brackets(lambda x: posterior.above(x, z), ours["bayes_low"], tail, step)
    assert brackets(lambda x: posterior.below(x, z), ours["bayes_high"], tail, step)


@pytest.mark.parametrize(("x", "size"), [(1.0, 1e-11), (-3.0, 1e-70), (-8.0, 1e-150)])
def test_a_tiny_predictive_value_follows_the_posteriors_tail(x, size):
    group, _, posterior = both("narrow", "probit", 1 - 1e-6)
    ours = row(group.curves(np.array([x])))
    assert ours["p_fit"] < ours["predictive"] < size
    assert ours["predictive"] == pytest.approx(posterior.predictive(x), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("name", "level", "x"), [("shots", 0.95, -0.6), ("narrow", 1 - 1e-6, 1.0), ("no-overlap", 0.8, 2.5)]
)
def test_the_bayesian_band_touches_the_highest_density_region(name, level, x):
    group, data, posterior = both(name, "probit", level)
    ours = row(group.curves(np.array([x])))
    for p in filter(None, (ours["bayes_band_low"], ours["bayes_band_high"])):
        assert brackets(
            lambda p: posterior.less_dense(posterior.densest_through(x, data.inverse(p))),
            p,
            1 - level,
            1e-3 * p,
        )


@pytest.mark.parametrize(
    ("link", "sigma"),
    [("probit", 0.2), ("logit", 0.004), ("cloglog", 0.1), ("loglog", 0.004), ("probit", 1e-9)],
)
def test_condensing_many_stresses_changes_no_limit(link, sigma, monkeypatch):
    shots = simulated(np.random.default_rng(5).uniform(0, 2, 900), 1, 0.8, sigma, 6)
    at, level = 0.8 + max(sigma, 5e-4) * np.array([-4, 0.5]), 1 - 1e-6
    group = group_of(*shots, link=link, level=level)
    assert len(group.few_shots.points) < 300
    monkeypatch.setattr(condensing, "MOST_POINTS", 1000)
    ours, whole = group.curves(at), group_of(*shots, link=link, level=level).curves(at)
    for name in ("predictive", *(f"{kind}_{end}" for kind in LIMITS for end in ("low", "high"))):
        assert ours[name] == pytest.approx(whole[name], rel=2e-4, abs=1e-200), name


@pytest.mark.parametrize("link", LINKS)
def test_coverage_counts_the_sets_whose_reported_limits_hold_the_truth(link):
    x, tests, at, sets = np.linspace(-1, 1, 6), np.full(6, 2), np.array([-1.3, 0.2]), 40
    group = group_of(x, tests, [0, 0, 1, 1, 2, 2], link=link, level=0.7)
    counts = Coverage(0.1, 0.4, sets, 0).count(group, at, sets, stream(3))
    cdf, failures = group.link.cdf, np.empty((sets, 6), np.int64)
    fill_draws(stream(3), tests, cdf((x - 0.1) / 0.4), failures)
    held, no_fit, truth = np.zeros((4, 2), int), 0, cdf((at - 0.1) / 0.4)
    for one in failures:
        curves = group_of(x, tests, one, link=link, level=0.7).curves(at)
        held += [(curves[f"{m}_low"] <= truth) & (truth <= curves[f"{m}_high"]) for m in METHODS]
        no_fit += np.isnan(curves["p_fit"][0])
    assert 0 < no_fit == counts[-1]
    assert held[:3].max() < sets
    assert counts[:-1].reshape(4, 3)[:, :2].tolist() == held.tolist()


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 12), st.sampled_from([1, 3, 1000]), st.floats(0, 1)), min_size=1, max_size=6
    ),
    link=st.sampled_from(LINKS),
    transform=st.sampled_from(["log", "log10", "none"]),
    unit=st.sampled_from([1e-9, 25.4, 1e6]),
)
def test_any_data_give_ordered_limits_that_ignore_units_and_mirror(rows, link, transform, unit):
    stress, tests, shares = np.array(rows).T
    failures, at = np.round(tests * shares), np.array([0.5, 3.3, 7.7, 20])
    keys = {"failures": failures, "tests": tests, "link": link, "probabilities": [1e-6, 0.4], "jobs": 1}
    plain = fit_response(stress=stress, stresses=at, transform=transform, **keys)
    scaled = fit_response(stress=stress * unit, stresses=at * unit, transform=transform, **keys)
    mirror = np.negative if transform == "none" else np.reciprocal
    falling = fit_response(
        stress=mirror(stress), stresses=mirror(at), transform=transform, direction="falling", **keys
    )
    curves = plain.curves
    for kind in LIMITS:
        low, high = curves[f"{kind}_low"], curves[f"{kind}_high"]
        assert ((low >= 0) & (low <= high) & (high <= 1)).all()
        assert (np.diff([low, high]) >= -1e-6).all()
    assert ((curves["lr_band_low"] <= curves["lr_low"]) & (curves["lr_high"] <= curves["lr_band_high"])).all()
    for other in (scaled, falling):
        assert other.fits["verdict"] == plain.fits["verdict"]
        for name in ("p_fit", "predictive", *(f"{kind}_{end}" for kind in LIMITS for end in ("low", "high"))):
            assert other.curves[name] == pytest.approx(curves[name], rel=1e-3, abs=1e-100, nan_ok=True), name
    with np.errstate(divide="ignore", over="ignore"):
        for name, twin in (("lr_low", "lr_high"), ("bayes_high", "bayes_low")):
            limits = plain.quantiles[name].clip(-1e200, 1e200)
            for other in (scaled.quantiles[name] / unit, mirror(falling.quantiles[twin])):
                assert other.clip(-1e200, 1e200) == pytest.approx(limits, rel=1e-3, abs=1e-200)


@pytest.mark.parametrize("link", LINKS)
def test_a_vast_box_changes_nothing_for_ample_data(link):
    shots, at = (np.log([100, 200, 300]), [500] * 3, [50, 250, 450]), np.array([3.9, 4.6, 6.8, 690])
    usual = group_of(*shots, link=link, level=1 - 1e-6).curves(at)
    vast = group_of(*shots, link=link, level=1 - 1e-6, mu_range=(-1e4, 1e4), sigma_range=(1e-6, 1e6)).curves(
        at
    )
    for name in ("predictive", "bayes_low", "bayes_high", "bayes_band_low", "bayes_band_high"):
        assert vast[name] == pytest.approx(usual[name], rel=2e-4, abs=0), name
