"""What a saved plan records that a study has no key for: lives in its title, and a prior in a comment."""

import re

from simcore.errors import InputError

LIFE_TITLE = "Failure probabilities in a test of"
_PRIOR_COMMENT = "# The limits come from the prior"
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def life_title(lives: str, shape: float) -> str:
    return f"{LIFE_TITLE} {lives}, at a Weibull shape of {shape:.12g}"


def read_life(title: str) -> tuple[float, float] | None:
    """The lives and the Weibull shape."""
    if LIFE_TITLE not in title:
        return None
    found = re.search(
        rf"{LIFE_TITLE} ({_NUMBER}) (?:lives|life|of a life), at a Weibull shape of ({_NUMBER})", title
    )
    if found:
        return float(found[1]), float(found[2])
    if re.search(r"\bli(fe|ves)\b", title):
        raise InputError(
            "the plan's title speaks of lives, but does not give their number and the Weibull shape; save the plan "
            f'again, or write the title like "{life_title("2 lives", 1.5)}"'
        )
    return None


def prior_comment(prior: str, level: float) -> str:
    return f"{_PRIOR_COMMENT} {prior} at the level {level!r}"


def read_prior(text: str) -> tuple[str, float | None] | None:
    """The prior and its level. The prior is shown in a command, so it has nothing that a shell expands in quotes."""
    found = re.search(
        rf"""^{_PRIOR_COMMENT} ([^"$`\\!\n]+?)(?: at the level ({_NUMBER}))?\s*$""", text, re.MULTILINE
    )
    return (found[1], float(found[2]) if found[2] else None) if found else None
