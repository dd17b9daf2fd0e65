"""The look of every figure. Figures are built without pyplot, so they need no screen and leave no state."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

# Okabe and Ito's colours, which the colour-blind can tell apart, without the yellow that fades on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", ":", "-.")


def house_style() -> AbstractContextManager[None]:
    """Figures must be both built and saved within it."""
    settings: Any = {
        # A $ in a user's label is a dollar sign.
        "text.parse_math": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "grid.color": "#e6e6e6",
        "font.size": 9,
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "savefig.dpi": 130,
    }
    return matplotlib.rc_context(settings)


def line_style(number: int) -> dict[str, Any]:
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": DASHES[number // len(COLOURS) % len(DASHES)],
    }


def panels(rows: int, columns: int, *, extra_height: float = 0.0, **sharing: Any) -> tuple[Figure, Any]:
    """A figure and its two-dimensional array of axes."""
    figure = Figure(figsize=(max(7.0, 3.6 * columns), 2.8 * rows + 0.6 + extra_height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)
