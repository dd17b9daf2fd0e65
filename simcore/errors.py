"""The two ways in which work can go wrong."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. Each of `problems` names its place, its cause and the mend.

    >>> from simcore import Prior
    >>> try:
    ...     Prior(alpha=1)
    ... except InputError as error:
    ...     error.problems
    ('alpha and beta go together; add beta',)
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(RuntimeError):
    """The input was sound, but the work could not be done or its results cannot be trusted.

    >>> import simcore
    >>> result = simcore.run("second-chance", report=False)
    >>> next(result.folder.rglob("*.parquet")).unlink()
    >>> try:
    ...     simcore.load(result.folder)
    ... except RunError as error:
    ...     "run the study again" in str(error)
    True
    """


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest one that is."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return f"unknown {what} {name!r}; did you mean {by_lower_case[nearest[0]]!r}?"
    listed = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return f"unknown {what} {name!r}" + (f"; choose from {listed}" if choices else "")
