"""Which limits a group's data can support, and so which a summary quotes.

Likelihood-ratio limits lean on the chi-square law, which is optimistic in the tails even after hundreds of tests,
and fails with no fit. So a sound fit gets the wider of those and the Bayesian limits, and other data get exact
bounds. `python -m bench.response_coverage` measures how often these hold. All of them take the stresses to be
fixed. After an adaptive test, only a claim is to be quoted.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from simcore.arrays import Bools, Floats
from simcore.response.limits.binomial import ExactBounds
from simcore.response.model import Model
from simcore.response.printing import bound_text, stress_text
from simcore.response.samples import Sample
from simcore.response.tables import Table, records, rows_of

LIMITS_ON_STRESS = ("lr_low", "lr_high", "bayes_low", "bayes_high")
# A standard error above this share of sigma leaves it poorly known.
_ROUGH_SIGMA = 0.2
_MOST_ASKED = 3


class Evidence:
    """One group's data and finished rows. `is_asked` says that the user chose the curves' stresses."""

    def __init__(
        self,
        sample: Sample,
        model: Model,
        tables: Mapping[str, Table],
        *,
        is_asked: bool,
        is_adaptive: bool = False,
    ) -> None:
        self.sample, self.model, self.is_adaptive = sample, model, is_adaptive
        self.tables = {name: rows_of(table, sample.label) for name, table in tables.items()}
        (self.fit,) = records(self.tables["fits"])
        self.has_fit: bool = self.fit["verdict"] == "overlap"
        self.asked = self.tables["curves"]["stress"] if is_asked else np.empty(0)

    @cached_property
    def exact(self) -> ExactBounds:
        return ExactBounds(self.sample, self.model, self.fit["verdict"])

    @cached_property
    def fits_poorly(self) -> bool:
        # The deviance follows its chi-square law only where levels hold several tests each.
        freedom = self.fit["levels"] - 2
        can_tell = self.has_fit and freedom and np.median(self.sample.tests) >= 10
        return bool(can_tell and special.chdtrc(freedom, self.fit["deviance"]) < 0.01)

    @property
    def needs_exact(self) -> bool:
        return not self.has_fit or self.fits_poorly

    @property
    def is_rough(self) -> bool:
        return bool(self.fit["sigma_se"] > _ROUGH_SIGMA * self.fit["sigma"])

    def quoted(self, row: Mapping[str, Any]) -> tuple[float, float]:
        """The limits to act on, for a row of quantiles."""
        if self.needs_exact:
            return self.exact.on_stress(row["probability"])
        return min(row["lr_low"], row["bayes_low"]), max(row["lr_high"], row["bayes_high"])

    @property
    def tested_ends(self) -> tuple[str, str]:
        tested = self.sample.stress
        return stress_text(tested[0], tested), stress_text(tested[-1], tested)

    @property
    def tested_range(self) -> str:
        """To follow "tests ran"."""
        lowest, highest = self.tested_ends
        return f"only at {lowest}" if lowest == highest else f"from {lowest} to {highest}"

    def is_extrapolated(self, stress: Floats | float) -> Bools:
        """An unbounded limit claims nothing, and so is not."""
        at, tested = np.asarray(stress), self.sample.stress
        outside: Bools = (at < tested[0]) | (at > tested[-1])
        return outside & (at > self.model.least_stress) & (at < np.inf)

    def has_extrapolated_limit(self, quantiles: Mapping[str, Any]) -> Bools:
        """For a row, or for columns."""
        found: Bools = np.any([self.is_extrapolated(quantiles[name]) for name in LIMITS_ON_STRESS], axis=0)
        return found

    @cached_property
    def outdone(self) -> Floats:
        """The tested stresses, among those asked for, at which the curve's limits claim more than the exact."""
        if not self.asked.size:
            return self.asked
        rows, (low, high) = self.tables["curves"], self.exact.on_probability(self.asked)
        claims_more = np.minimum(rows["lr_high"], rows["bayes_high"]) < high
        claims_more |= np.maximum(rows["lr_low"], rows["bayes_low"]) > low
        return self.asked[claims_more & np.isin(self.asked, self.sample.stress)]

    def exact_sentence(self) -> str:
        """At the ends of the tested range, and at a few of the stresses asked for, the tested ones first."""
        low, high = self.exact.on_probability(self.asked)
        asked = dict.fromkeys([*self.outdone, *self.asked[(low > 0) | (high < 1)]])
        stress = np.unique([*list(asked)[:_MOST_ASKED], *self.sample.stress[[0, -1]]])
        places: dict[str, list[str]] = {}
        for at, least, most in zip(stress, *self.exact.on_probability(stress), strict=True):
            ends = bound_text(least, is_upper=False), bound_text(most, is_upper=True)
            words = "at most {1}" if least == 0 else "at least {0}" if most == 1 else "from {0} to {1}"
            places.setdefault(words.format(*ends), []).append(stress_text(at, stress))
        clauses = "; ".join(f"{bound} at {', '.join(texts)}" for bound, texts in places.items())
        return f"With no curve assumed, P(fail) is {clauses} (exact, one-sided {50 * (1 + self.model.level):.12g}%)."
