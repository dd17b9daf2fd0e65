"""One group's analysis, between the user's units and the kernels' scale of t."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from simcore.arrays import Bools, Floats
from simcore.errors import InputError
from simcore.response.fit.condensing import condensed
from simcore.response.fit.likelihood import Shots, log_likelihood
from simcore.response.fit.links import LINKS
from simcore.response.fit.maximum import OVERLAP, VERDICTS, Fit, fill_points, fit_shots
from simcore.response.limits import likelihood_ratio
from simcore.response.limits.bayes import FINE, FINEST, ROUGH, Posterior, widened
from simcore.response.limits.posterior import Box, prior_box
from simcore.response.model import EXTREME_LEVEL, Model
from simcore.response.samples import Sample
from simcore.response.tables import ESTIMATES, Columns

# In spans of the data. Nothing is told apart beyond it, and nothing overflows within it.
_FARTHEST = 1e9


def _moved(limits: tuple[Floats, ...], others: tuple[Floats, ...], *, of_scores: bool) -> Bools:
    """Whether a limit moves by a twentieth of the interval or, for scores, of its own size if that is less."""
    moved = np.zeros(limits[0].size, np.bool_)
    for limit, other in zip(limits, others, strict=True):
        size = limits[1] - limits[0]
        if of_scores:
            size = np.minimum(size, np.maximum(np.abs(limit), 2))
        moved |= np.abs(limit - other) > 0.05 * size
    return moved


class Group:
    def __init__(self, sample: Sample, model: Model) -> None:
        self.sample, self.model, self.link = sample, model, LINKS[model.link]
        low, high = model.transformed(sample.stress[[0, -1]])
        # One stress sets no scale. A factor of e, or the stress itself, is still free of the units.
        lone = float(model.transformed(np.array(math.e))) if model.is_log else abs(low) or 1.0
        self.centre, self.span = float(low + high) / 2, float(high - low or lone)
        # Stresses that differ by a rounding error can have one logarithm.
        self.t, places = np.unique(self.scaled(model.transformed(sample.stress)), return_inverse=True)
        self.tests, self.failures = (
            np.bincount(places, counts).astype(np.int64) for counts in (sample.tests, sample.failures)
        )
        self.given_box = self._given_box()

    def scaled(self, x: Any) -> Floats:
        """From the transformed stress to t."""
        t: Floats = self.model.sign * (np.asarray(x, np.float64) - self.centre) / self.span
        return t

    def unscaled(self, t: Any) -> Floats:
        return self.centre + self.model.sign * self.span * np.asarray(t, np.float64)

    def to_t(self, stress: Floats) -> Floats:
        """A stress within rounding of a tested one is that one: without an overlap, limits jump there."""
        with np.errstate(over="ignore"):
            t = self.scaled(self.model.transformed(stress)).clip(-_FARTHEST, _FARTHEST)
        nearest = self.t[np.searchsorted((self.t[1:] + self.t[:-1]) / 2, t)]
        return np.where(np.abs(t - nearest) < 1e-12, nearest, t)

    def _given_box(self) -> Box:
        unset = (math.nan, math.nan)
        mu = sorted(self.scaled(self.model.mu_range or unset).tolist())
        sigma = [end / self.span for end in self.model.sigma_range or unset]
        if max(map(abs, mu)) > _FARTHEST or mu[1] - mu[0] < 1e-9 or sigma[0] < 1e-12 or sigma[1] > _FARTHEST:
            raise InputError(
                f"mu_range or sigma_range is out of all proportion to the data, whose transformed stresses span "
                f"{self.span:.4g}; give ranges within a factor of 1e9 of that, or leave them out"
            )
        return Box(*mu, *sigma)

    @cached_property
    def shots(self) -> Shots:
        points = fill_points(self.t, self.tests, self.failures, np.empty((2 * self.t.size, 3)))
        return Shots(points, self.link.table, self.link.code)

    @cached_property
    def fit(self) -> Fit:
        return fit_shots(self.shots)

    @cached_property
    def few_shots(self) -> Shots:
        """What limits are computed from: the shots, or a few hundred points with the same likelihood."""
        return self.shots._replace(points=condensed(self.shots.points, self.fit, self.link))

    @cached_property
    def few_fit(self) -> Fit:
        value = log_likelihood(self.few_shots, self.fit.x, self.fit.z, self.fit.b)[0]
        return self.fit._replace(top=value) if self.fit.verdict == OVERLAP else self.fit

    @cached_property
    def box(self) -> Box:
        return prior_box(self.fit, self.given_box)

    def _posteriors(self) -> tuple[Posterior, Posterior]:
        """In the prior's box, and roughly in a wider one."""
        shots, link, level = self.few_shots, self.link, self.model.level
        # With no fit, scores spread over decades, and a small error in a tail moves its limit far.
        tolerance = FINE if self.fit.verdict == OVERLAP else FINEST
        return Posterior(shots, link, self.box, level, tolerance), Posterior(
            shots, link, widened(self.box), level, ROUGH
        )

    def _estimates(self) -> dict[str, float]:
        fit = self.fit
        if fit.verdict != OVERLAP:
            return dict.fromkeys(ESTIMATES, math.nan)
        by_zz, by_zb, by_bb = log_likelihood(self.shots, fit.x, fit.z, fit.b)[3:]

        def error(by_z: float, by_b: float) -> float:
            """By the delta method, from the observed information."""
            shift = by_zb / by_zz
            return math.sqrt(-(by_z**2) / by_zz - (by_b - shift * by_z) ** 2 / (by_bb - shift * by_zb))

        origin = float(self.scaled(0.0)) - fit.x
        counts = (self.failures, self.tests - self.failures)
        saturated = sum(special.xlogy(count, count / self.tests).sum() for count in counts)
        return {
            "mu": float(self.unscaled(fit.x - fit.z / fit.b)),
            "sigma": self.span / fit.b,
            "mu_se": self.span * error(-1 / fit.b, fit.z / fit.b**2),
            "sigma_se": self.span * error(0, 1 / fit.b**2),
            "intercept": fit.z + fit.b * origin,
            "slope": self.model.sign * fit.b / self.span,
            "intercept_se": error(1, origin),
            "slope_se": error(0, 1 / self.span),
            "deviance": max(2 * (saturated - fit.top), 0.0),
        }

    def fit_row(self) -> dict[str, Any]:
        mu_low, mu_high = self.model.mu_range or sorted(self.unscaled(self.box[:2]))
        sigma_low, sigma_high = self.model.sigma_range or self.span * np.array(self.box[2:])
        return {
            "group": self.sample.label,
            "verdict": VERDICTS[self.fit.verdict],
            "log_likelihood": self.fit.top,
            "tests": self.tests.sum(),
            "failures": self.failures.sum(),
            "levels": self.t.size,
            **self._estimates(),
            "mu_range_low": mu_low,
            "mu_range_high": mu_high,
            "sigma_range_low": sigma_low,
            "sigma_range_high": sigma_high,
        }

    def _untested(self, t: Floats) -> Bools:
        return (t < float(self.t[0])) | (t > float(self.t[-1]))

    def _labels(self, count: int) -> NDArray[np.object_]:
        return np.array([self.sample.label] * count, object)

    def curves(self, stress: Floats) -> Columns:
        t, fit, link, level = self.to_t(stress), self.fit, self.link, self.model.level

        def limits(level: float, freedom: int) -> tuple[Floats, Floats]:
            return likelihood_ratio.score_limits(
                self.few_shots, link, self.few_fit, t, likelihood_ratio.allowed_drop(level, freedom)
            )

        posterior, wider = self._posteriors()
        (*interval, predictive), (*other_interval, other) = posterior.scores(t), wider.scores(t)
        pairs = {
            "lr": limits(level, 1),
            "lr_band": limits(level, 2),
            "bayes": interval,
            "bayes_band": posterior.band(t),
            "lr_extreme": limits(EXTREME_LEVEL, 1),
        }
        best = fit.z + fit.b * (t - fit.x) if fit.verdict == OVERLAP else np.full(t.size, np.nan)
        probabilities = {"p_fit": link.cdf(best), "predictive": predictive}
        for name, (low, high) in pairs.items():
            probabilities |= {f"{name}_low": link.cdf(low), f"{name}_high": link.cdf(high)}

        # Scores beyond these are all 0 or 1 to anyone.
        ends = link.inverse(np.array([1e-15, 1 - 1e-15]))
        own, others = (tuple(limit.clip(*ends) for limit in pair) for pair in (interval, other_interval))
        sensitive = _moved(own, others, of_scores=True)
        sensitive |= np.abs(predictive - other) > 0.1 * np.minimum(predictive, 1 - predictive) + 1e-15
        at_zero = (stress == 0) & self.model.is_log
        for values in probabilities.values():
            values[at_zero & ~np.isnan(values)] = self.model.sign < 0
        flags = {"extrapolated": self._untested(t), "box_sensitive": sensitive & ~at_zero}
        return {"group": self._labels(t.size), "stress": stress, **probabilities, **flags}

    def quantiles(self, probability: Floats) -> Columns:
        z, fit = self.link.inverse(probability), self.fit
        drop = likelihood_ratio.allowed_drop(self.model.level, 1)
        interval, other = (posterior.stresses(z) for posterior in self._posteriors())
        pairs = {
            "lr": likelihood_ratio.stress_limits(self.few_shots, self.link, self.few_fit, z, drop),
            "bayes": interval,
        }
        best = fit.x + (z - fit.z) / fit.b if fit.verdict == OVERLAP else np.full(z.size, np.nan)
        stresses = {"stress_fit": self.model.untransformed(self.unscaled(best))}
        for name, pair in pairs.items():
            low, high = np.sort(self.model.untransformed(self.unscaled(pair)), axis=0)
            stresses |= {f"{name}_low": low, f"{name}_high": high}
        # With no fit, the interval's middle stands in for it.
        middle = best if fit.verdict == OVERLAP else (interval[0] + interval[1]) / 2
        flags = {
            "extrapolated": self._untested(middle),
            "box_sensitive": _moved(interval, other, of_scores=False),
        }
        return {"group": self._labels(z.size), "probability": probability, **stresses, **flags}

    def deviances(self, mu: Floats, sigma: Floats) -> Floats:
        """Twice the log-likelihood's fall from its supremum, with a row for each sigma and a column for each mu."""
        t, sign, count = self.few_shots.points.T
        offsets, values = (t - self.scaled(mu)[:, None]) * self.span, np.zeros((sigma.size, mu.size))
        for own, log_chance in ((sign > 0, self.link.log_cdf), (sign < 0, self.link.log_sf)):
            values += [log_chance(offsets[:, own] / one) @ count[own] for one in sigma]
        deviances: Floats = np.maximum(2 * (self.few_fit.top - values), 0)
        return deviances
