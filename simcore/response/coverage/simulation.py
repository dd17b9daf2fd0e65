"""A coverage study's settings, its blocks of replicates, and the rows that their counts make."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, probability_error
from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_number, check_seed
from simcore.response.coverage.counting import BAYES_BAND, LR_BAND, METHODS, Trial, count_held, fill_draws
from simcore.response.fit.maximum import OVERLAP, VERDICTS
from simcore.response.group import Group
from simcore.response.limits.likelihood_ratio import allowed_drop
from simcore.response.tables import Columns

MAX_REPLICATES = 10**7
MAX_LEVELS = 20_000
MAX_STRESSES = 1000
_KEYS = ("mu", "sigma", "replicates", "seed")


@dataclass(frozen=True)
class Coverage:
    """Without `mu` and `sigma`, each group's own fit is the truth."""

    mu: float | None
    sigma: float | None
    replicates: int
    seed: int | None

    @staticmethod
    def checked(given: object) -> "Coverage":
        if not isinstance(given, Mapping):
            raise InputError(f"coverage must be a table of {', '.join(_KEYS)}, not {given!r:.60}")
        if unknown := [f"coverage: {unknown_name('key', key, _KEYS)}" for key in given if key not in _KEYS]:
            raise InputError(*unknown)
        if ("mu" in given) != ("sigma" in given):
            raise InputError("coverage needs both mu and sigma, or neither to simulate from the fitted curve")
        mu, sigma = (
            check_number(f"coverage: {key}", given[key]) if key in given else None for key in _KEYS[:2]
        )
        if sigma is not None and sigma <= 0:
            raise InputError(f"coverage: sigma must be above 0, not {sigma:.12g}")
        replicates = check_count(
            "coverage: replicates", given.get("replicates", 2000), least=1, most=MAX_REPLICATES
        )
        seed = given.get("seed")
        return Coverage(mu, sigma, replicates, None if seed is None else check_seed(seed))

    def truth(self, group: Group) -> tuple[float, float]:
        """mu and sigma on the scale of t."""
        if self.mu is not None and self.sigma is not None:
            mu, sigma = float(group.scaled(self.mu)), self.sigma / group.span
            if abs(mu) > 1e9 or not 1e-9 < sigma < 1e9:
                raise InputError(
                    "coverage: mu or sigma is out of all proportion to the data; both are on the transformed scale"
                )
            return mu, sigma
        if (fit := group.fit).verdict != OVERLAP:
            raise InputError(
                f"coverage: the group {group.sample.label!r} has no fit to simulate from "
                f"({VERDICTS[fit.verdict]}); give mu and sigma"
            )
        return fit.x - fit.z / fit.b, 1 / fit.b

    def check_against(self, group: Group, stresses: int) -> None:
        if group.t.size > MAX_LEVELS:
            raise InputError(
                f"coverage: the group {group.sample.label!r} has {group.t.size:,} distinct stresses, and the "
                f"limit is {MAX_LEVELS:,}; round the stresses"
            )
        if stresses > MAX_STRESSES:
            raise InputError(
                f"coverage is judged at up to {MAX_STRESSES:,} stresses, not {stresses:,}; use fewer"
            )
        self.truth(group)

    def count(self, group: Group, stress: Floats, replicates: int, state: Stream) -> Ints:
        """The sets that each method held, flat, and then the number with no fit."""
        (mu, sigma), level = self.truth(group), group.model.level
        failures = np.empty((replicates, group.t.size), np.int64)
        fill_draws(state, group.tests, group.link.cdf((group.t - mu) / sigma), failures)
        drops = allowed_drop(level, 1), allowed_drop(level, 2)
        trial = Trial(mu, sigma, group.to_t(stress), 1 - level, *drops, group.given_box)
        held = np.zeros((len(METHODS), stress.size + 1), np.int64)
        no_fit = count_held(group.t, group.tests, failures, group.shots, trial, held)
        return np.append(held, no_fit)

    def rows(self, group: Group, stress: Floats, counts: Ints) -> Columns:
        mu, sigma = self.truth(group)
        shares = counts[:-1].reshape(len(METHODS), -1) / self.replicates
        pointwise = shares[:, :-1].ravel()
        whole = np.where(np.isin(range(len(METHODS)), (LR_BAND, BAYES_BAND)), shares[:, -1], np.nan)
        error, low, high = probability_error(pointwise, self.replicates)
        return {
            "group": np.array([group.sample.label] * pointwise.size, object),
            "method": np.array(METHODS, object).repeat(stress.size),
            "stress": np.tile(stress, len(METHODS)),
            "p_true": np.tile(group.link.cdf((group.to_t(stress) - mu) / sigma), len(METHODS)),
            "coverage": pointwise,
            "coverage_se": error,
            "coverage_low": low,
            "coverage_high": high,
            "whole_curve": whole.repeat(stress.size),
            "whole_curve_se": np.sqrt(whole * (1 - whole) / self.replicates).repeat(stress.size),
            "replicates": np.full(pointwise.size, self.replicates, np.int64),
            "no_fit": np.full(pointwise.size, counts[-1], np.int64),
        }
