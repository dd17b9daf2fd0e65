"""The two ways in which work can go wrong."""


class InputError(ValueError):
    """Something the user gave is wrong. Each problem names its place, its cause and the mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(RuntimeError):
    """The input was sound, but the work could not be done or its results cannot be trusted."""
