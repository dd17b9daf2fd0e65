"""Panels with a labelled row for each component or plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from studies.presentation.figure_style import COLOURS, panels, short_labels

MOST_BARS = 25
BLUE, ORANGE, GREEN = COLOURS[:3]
THETA = "system failure probability"


def draw_ranges(
    axes: Any, lows: Sequence[float], highs: Sequence[float], colours: Sequence[str], shift: float = 0
) -> None:
    """A row for each range: a pale bar up to it, and a line with a mark at each end."""
    places = np.arange(len(lows)) + shift
    axes.barh(places, lows, height=0.34 if shift else 0.55, color=[(colour, 0.18) for colour in colours])
    axes.hlines(places, lows, highs, colors=colours, linewidth=3)
    axes.scatter([*lows, *highs], np.tile(places, 2), c=[*colours, *colours], s=22, zorder=3)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(visible=False, axis="y")


def range_key(colour: str) -> Line2D:
    return Line2D([], [], color=colour, lw=3, marker="o")


def labelled_rows(labels: Sequence[str], across: int, most: int = 36) -> tuple[Any, Any]:
    figure, grid = panels(1, across, extra_height=0.26 * len(labels) - 2.3, sharey=True)
    grid[0, 0].set_yticks(range(len(labels)), short_labels(labels, most))
    grid[0, 0].set_ylim(len(labels) - 0.4, -0.6)
    figure.set_figheight(max(1.9, figure.get_figheight()))
    return figure, grid[0]
