"""A study's products and requirement in the user's own terms: failure probability, or reliability."""

from dataclasses import dataclass

from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import counted, percent, rounded
from studies.study_files.axes import complement


@dataclass(frozen=True)
class Terms:
    """`limit` is theta_crit, or None if the study has several."""

    is_reliability: bool
    limit: float | None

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
            return "a product right at the policy's limit"
        return f"a product right at the limit of {self.quality(self.limit)}"

    def product(self, theta: float, kind: str = "") -> str:
        return f"a {kind}{' ' * bool(kind)}product with {self.quality(theta)}"


def terms_of(results: ResultFolder) -> Terms:
    limits = study_axis(results, "theta_crit")
    return Terms("reliability" in results.study, float(limits[0]) if limits.size == 1 else None)


def tests(n: float) -> str:
    return counted(int(n), "test")
