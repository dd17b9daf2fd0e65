"""A figure with the words that go with it."""

from dataclasses import dataclass

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """`name` becomes a file's name."""

    name: str
    caption: str
    figure: Figure
