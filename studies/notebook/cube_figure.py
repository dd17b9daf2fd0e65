"""Arrays of shape (labels, n, theta) as lines: a row of panels for each quantity, over n or over theta."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simcore.arrays import Floats, Ints
from studies.kinds.selection import evenly
from studies.notebook.cubes import rising, some_thetas
from studies.presentation.figure_style import COLOURS, DASHES, legend_below, panels
from studies.presentation.wording import rounded

_MOST_PANELS = 3
_MOST_POINTS = 2000
_MOST_MARKED = 25
_FEWEST_FOR_A_CURVE = 5


@dataclass(frozen=True)
class Quantity:
    """`limits` gives a band around some values, and `mark` is a level to draw across each panel."""

    title: str
    values: Floats
    is_share: bool = True
    limits: Callable[[Floats], Sequence[Floats]] | None = None
    mark: float | None = None


def _outline(values: Floats) -> Ints:
    """Places to draw. Each stretch keeps its lowest and its highest, so that no tooth of a saw is lost."""
    if values.size <= _MOST_POINTS:
        return np.arange(values.size)
    # Short stretches at the start, where a curve changes fastest and a logarithmic axis spreads it out.
    spacings = (
        np.linspace(1, values.size, _MOST_POINTS // 2),
        np.geomspace(1, values.size, _MOST_POINTS // 4),
    )
    starts = np.unique(np.concatenate(spacings).astype(np.int64)) - 1
    stretches = zip(starts, np.split(values, starts[1:]), strict=True)
    return np.unique([start + pick(part) for start, part in stretches for pick in (np.argmin, np.argmax)])


def _draw(axes: Any, x: Floats, y: Floats, quantity: Quantity, style: dict[str, Any]) -> None:
    kept = _outline(y)
    axes.plot(x[kept], y[kept], marker="o" if x.size <= _MOST_MARKED else "", markersize=3, **style)
    if quantity.limits:
        band = axes.fill_between if x.size > 1 else axes.vlines
        band(
            x[kept], *quantity.limits(y[kept]), color=style["color"], alpha=0.25, linewidth=3 * (x.size == 1)
        )


def cube_figure(
    labels: Sequence[str],
    plural: str,
    n: Ints,
    theta: Floats,
    quantities: Sequence[Quantity],
    *,
    theta_crit: float | None,
    is_cumulative: bool = False,
) -> Figure:
    """The longer axis runs across. Cumulative values are shown at the last look, if theta can make a curve."""
    rows, columns = rising(n), rising(theta)
    over_theta = columns.size >= (min(rows.size, _FEWEST_FOR_A_CURVE) if is_cumulative else rows.size)
    if over_theta:
        x, chosen = theta[columns], rows[-1:] if is_cumulative else rows[evenly(rows.size, _MOST_PANELS)]
        cuts: list[Any] = [(row, columns) for row in chosen]
        titles = [f"{'by' if is_cumulative else 'with'} n = {n[row]:,}" for row in chosen]
        is_cut = chosen.size < rows.size and not is_cumulative
        left_out = [f"{chosen.size} of the {rows.size:,} values of n"] * is_cut
    else:
        x, chosen = n[rows].astype(float), some_thetas(theta, _MOST_PANELS, theta_crit)
        cuts = [(rows, column) for column in chosen]
        titles = [f"true failure probability {rounded(theta[column], theta_crit or 1)}" for column in chosen]
        left_out = [f"{chosen.size} of the {columns.size:,} values of theta"] * (chosen.size < columns.size)
    lines = evenly(len(labels), len(COLOURS))
    left_out += [f"{lines.size} of the {len(labels):,} {plural}"] * (lines.size < len(labels))
    # Lines often coincide, and dashes let the lower one show.
    styles: list[dict[str, Any]] = [
        {"color": COLOURS[k], "linestyle": DASHES[k % len(DASHES)]} for k in range(lines.size)
    ]

    def curves(quantity: Quantity, cut: Any) -> list[Floats]:
        return [quantity.values[line][cut] for line in lines]

    first, *others = quantities
    shown = [first, *(other for other in others if any(np.any(curves(other, cut)) for cut in cuts))]
    figure, grid = panels(len(shown), len(cuts), sharex=True, sharey="row")
    marks_limit = over_theta and theta_crit is not None and x[0] <= theta_crit <= x[-1]
    for quantity, row_of_axes in zip(shown, grid, strict=True):
        for axes, cut in zip(row_of_axes, cuts, strict=True):
            for y, style in zip(curves(quantity, cut), styles, strict=True):
                _draw(axes, x, y, quantity, style)
            if quantity.mark is not None:
                axes.axhline(quantity.mark, color="grey", linewidth=0.8)
            if marks_limit:
                axes.axvline(theta_crit, color="grey", linewidth=0.8)
        row_of_axes[0].set_ylabel(quantity.title)
        if quantity.is_share:
            low, high = row_of_axes[0].get_ylim()
            row_of_axes[0].set_ylim(max(low, -0.03), min(high, 1.03))
            row_of_axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    if x[0] > 0 and x[-1] > min(20 * np.median(x), 2000 * x[0]):
        grid[0, 0].set_xscale("log")
    elif not over_theta:
        grid[0, 0].xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    for top, bottom, title in zip(grid[0], grid[-1], titles, strict=True):
        top.set_title(title)
        bottom.set_xlabel("true failure probability" if over_theta else "number of tests")
    if left_out:
        figure.suptitle(f"Shown: {' and '.join(left_out)}", fontsize="medium")
    handles = [Line2D([], [], **style) for style in styles]
    handles += [Line2D([], [], color="grey", linewidth=0.8)] * bool(marks_limit)
    legend_below(figure, handles, [labels[line] for line in lines] + ["the requirement"] * bool(marks_limit))
    return figure
