"""A study's products and requirement in the user's own terms: failure probability, or reliability."""

from dataclasses import dataclass

from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.lots import bad_units, real_theta
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import lot_size_of, study_axis
from studies.presentation.wording import counted, percent, rounded
from studies.study_files.axes import complement


@dataclass(frozen=True)
class Terms:
    """`limit` is theta_crit, or None if the study has several."""

    is_reliability: bool
    limit: float | None
    lot_size: int | None = None

    @property
    def name(self) -> str:
        return "reliability" if self.is_reliability else "theta"

    @property
    def axis_title(self) -> str:
        return "True reliability" if self.is_reliability else "True failure probability, theta"

    def value(self, theta: float, limit: float | None = None) -> str:
        """For a table or a figure, in enough digits to show which side of the limit it is on."""
        shown = rounded(theta, limit or self.limit or 1)
        return percent(complement(float(shown))) if self.is_reliability else shown

    def quality(self, theta: float) -> str:
        shown = self.value(theta)
        return f"{shown} reliability" if self.is_reliability else f"{percent(float(shown))} failures"

    @property
    def marginal(self) -> str:
        if self.limit is None:
            return (
                "a lot at or just past the policy's limit"
                if self.lot_size
                else "a product right at the policy's limit"
            )
        is_past = not meets_requirement(real_theta(self.limit, self.limit, self.lot_size), self.limit)
        where = "just past" if is_past else "right at"
        return f"a {self.noun} {where} the limit of {self.quality(self.limit)}{self.units(self.limit)}"

    @property
    def noun(self) -> str:
        return "lot" if self.lot_size else "product"

    def units(self, theta: float) -> str:
        """What theta comes to in a lot. With several limits it is below them all."""
        if not self.lot_size:
            return ""
        return f" ({bad_units(theta, self.limit or 1, self.lot_size):,.0f} bad in {self.lot_size:,})"

    def product(self, theta: float, kind: str = "") -> str:
        return f"a {kind}{' ' * bool(kind)}{self.noun} with {self.quality(theta)}{self.units(theta)}"


def terms_of(results: ResultFolder) -> Terms:
    limits = study_axis(results, "theta_crit")
    return Terms(
        "reliability" in results.study, float(limits[0]) if limits.size == 1 else None, lot_size_of(results)
    )


def lot_notes(results: ResultFolder) -> list[str]:
    if not (size := lot_size_of(results)):
        return []
    return [
        f"Units are drawn at random, without replacement, from one lot of {size:,}, and every chance is about that "
        f"lot alone. Its bad units are theta x {size:,}, rounded up from the limit on and down below it. The policies' "
        "limits on failures are those for an endless supply."
    ]


def tests(n: float) -> str:
    return counted(int(n), "test")
