"""The claims that a study asks for, and what each of them rests on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from simcore.arrays import Floats
from simcore.errors import InputError
from simcore.limits import check_probability, check_seed
from simcore.response.fit.links import LINKS
from simcore.response.group import Group
from simcore.response.limits.binomial import ExactBounds
from simcore.response.quoting import Evidence
from simcore.response.tables import OTHER_LINKS, records

MAX_CLAIMS = 30
_CONFIDENCES = (0.5, 1 - 1e-9)
# MIL-HDBK-1823A takes a90/95 from the two-sided 95% likelihood-ratio interval.
_HANDBOOK_LEVEL = 0.95
# In sigmas of a normal curve with the fit's quartiles.
_LITTLE_MOVE = 0.25


@dataclass(frozen=True, eq=False)
class ClaimRequest:
    """The seed has a fixed default, so that the same shots give everyone the same claim."""

    probabilities: Floats
    confidence: float = 0.95
    seed: int = 0

    @staticmethod
    def checked(claims: Floats | None, confidence: object, seed: object) -> "ClaimRequest | None":
        seed = ClaimRequest.seed if seed is None else check_seed(seed)
        if claims is None:
            if confidence is not None:
                raise InputError(
                    "`confidence` is that of `claims`; add those, or use `level` for the two-sided limits"
                )
            return None
        if claims.size > MAX_CLAIMS:
            raise InputError(f"`claims` can have at most {MAX_CLAIMS} probabilities, not {claims.size:,}")
        for extreme in (claims.min(), claims.max()):
            check_probability("`claims`", extreme)
        level = (
            ClaimRequest.confidence if confidence is None else check_probability("`confidence`", confidence)
        )
        if not _CONFIDENCES[0] <= level <= _CONFIDENCES[1]:
            raise InputError(f"`confidence` must be from 0.5 to 1 - 1e-9, such as 0.95, not {level:.15g}")
        return ClaimRequest(np.unique(claims), level, seed)

    def level_warnings(self, level: float, *, has_confidence: bool) -> list[str]:
        """They name keys in backticks."""
        if has_confidence or level == self.confidence:
            return []
        return [
            f"`level` has no effect on claims, which stay at {100 * self.confidence:.12g}% confidence. "
            "Set theirs with `confidence`."
        ]


@dataclass(frozen=True, eq=False)
class Claim:
    """A row of the table `claims`. `other_links` has the same claim's stress under each of them."""

    group: Evidence
    probability: float
    confidence: float
    stress: float
    side: str
    method: str
    extrapolated: bool
    other_links: dict[str, float]

    @property
    def outwards(self) -> float:
        """The direction in which the stress is more cautious."""
        return 1.0 if self.side == "above" else -1.0

    @property
    def is_at_most(self) -> bool:
        """Whether it says that at most its share fail, and not at least."""
        return self.outwards != self.group.model.sign

    def is_bounded(self, stress: float) -> bool:
        return self.group.model.least_stress < stress < math.inf

    @property
    def is_supported(self) -> bool:
        return self.is_bounded(self.stress)

    @property
    def most_cautious_link(self) -> tuple[str, float]:
        own = (self.group.model.link, self.stress)
        return max([own, *self.other_links.items()], key=lambda pair: self.outwards * pair[1])

    @property
    def needs_no_curve(self) -> bool:
        """Whether an exact binomial bound says as much. Those hold only for fixed stresses."""
        group = self.group
        if group.is_adaptive or not self.is_supported:
            return False
        model = replace(group.model, level=2 * self.confidence - 1)
        exact = ExactBounds(group.sample, model, group.fit["verdict"]).on_stress(self.probability)
        return self.method == "exact" or self.outwards * (self.stress - exact[self.side == "above"]) >= 0

    @property
    def is_beyond_counting(self) -> bool:
        """Whether the group has too few tests to show so rare an outcome, even if it never occurred in them."""
        rarer = min(self.probability, 1 - self.probability)
        return bool(self.group.fit["tests"] * math.log1p(-rarer) > math.log1p(-self.confidence))

    @property
    def rests_on_shape(self) -> bool:
        if not self.is_supported or self.needs_no_curve:
            return False
        model = self.group.model
        own, cautious = model.transformed(np.array([self.stress, self.most_cautious_link[1]]))
        quartiles = LINKS[model.link].inverse(np.array([0.25, 0.75]))
        moves_little = (
            abs(cautious - own) <= _LITTLE_MOVE * self.group.fit["sigma"] * np.ptp(quartiles) / 1.349
        )
        return self.extrapolated or self.is_beyond_counting or not moves_little


def claims_of(group: Evidence) -> Iterator[Claim]:
    if "claims" not in group.tables:
        return
    others = list(records(group.tables[OTHER_LINKS]))
    for row in records(group.tables["claims"]):
        same = [other for other in others if all(other[key] == row[key] for key in ("probability", "side"))]
        row["group"] = group
        yield Claim(**row, other_links={other["link"]: other["stress"] for other in same})


def handbook_limit(group: Evidence, probability: float) -> tuple[float, float]:
    """The fitted stress at this probability and its plain upper limit: a90 and a90/95, for an inspection."""
    row = Group(group.sample, replace(group.model, level=_HANDBOOK_LEVEL)).quantiles(np.array([probability]))
    return float(row["stress_fit"][0]), float(row["lr_high"][0])
