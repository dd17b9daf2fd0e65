"""A requirement in words."""

from simcore.rules.arguments import complement
from studies.presentation.wording import number


def requirement_words(theta_crit: float) -> str:
    return (
        f"failure probability at most {number(theta_crit)} (reliability at least {complement(theta_crit)!r})"
    )
