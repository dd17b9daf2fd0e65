"""Words that the answers share: the requirement, and the figures that are judged by it."""

from collections.abc import Sequence
from dataclasses import dataclass

from simcore.distributions.prior import Prior, prior_text
from simcore.rules.arguments import Asked, complement
from studies.presentation.safe_digits import reliability_at_least
from studies.presentation.wording import number, percent, percent_at_least, percent_at_most


def requirement_words(theta_crit: float) -> str:
    return (
        f"failure probability at most {number(theta_crit)} (reliability at least {complement(theta_crit)!r})"
    )


def prior_name(prior: Prior | str) -> str:
    return prior if isinstance(prior, str) else prior_text(prior)


def caveat(warnings: Sequence[str]) -> list[str]:
    """Closes a conclusion, which may be pasted somewhere without its warnings."""
    return [f"Read the warning{'s' * (len(warnings) > 1)} before you rely on this."] * bool(warnings)


def percent_within(value: float, limit: float | None) -> str:
    """Rounded up, but not past a `limit` that it is known to hold."""
    text = percent_at_most(value)
    is_past = limit is not None and text[0].isdigit() and float(text[:-1]) > 100 * limit
    return percent(limit) if limit is not None and is_past else text


@dataclass(frozen=True)
class Terms:
    """Prose speaks of reliability or of failure probability, whichever the user did."""

    is_reliability: bool

    @classmethod
    def of(cls, asked: Asked) -> "Terms":
        return cls("reliability" in asked or bool(asked.get("on_reliability")))

    @property
    def quantity(self) -> str:
        return "reliability" if self.is_reliability else "failure probability"

    def exactly(self, theta: float) -> str:
        return f"a {self.quantity} of {percent(complement(theta) if self.is_reliability else theta)}"

    def required(self, theta_crit: float) -> str:
        if self.is_reliability:
            return f"a reliability of at least {percent(complement(theta_crit))}"
        return f"a failure probability of at most {percent(theta_crit)}"

    def bound(self, theta: float, held: float | None = None) -> str:
        """An upper bound on theta, rounded to its safe side, but not past a requirement that has `held`."""
        if not self.is_reliability:
            return f"a failure probability of at most {percent_within(theta, held)}"
        text = percent_at_least(reliability_at_least(theta))
        if held is not None and text[0].isdigit() and float(text[:-1]) < 100 * complement(held):
            return self.required(held)
        return f"a reliability of at least {text}"
