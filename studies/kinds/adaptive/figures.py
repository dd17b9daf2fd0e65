"""Figures of an adaptive study. Each design keeps its colour and its marker throughout."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from studies.kinds.adaptive.summary import MOST_PROBABILITIES
from studies.kinds.adaptive.views import Performance, point
from studies.kinds.selection import evenly
from studies.presentation.figure_style import legend_below, line_style, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import counted, percent, rounded

_MARKERS = "osD^v"
_MOST_TICKS = 8
_MOST_TRUTHS = 12
_MARGIN = "Margin of the claim (sigmas)"


def _style(place: int) -> dict[str, Any]:
    return line_style(place) | {"marker": _MARKERS[place], "markersize": 4}


def _with_legend(figure: Figure, found: Performance) -> Figure:
    legend_below(
        figure, [Line2D([], [], **_style(place)) for place in range(len(found.designs))], found.designs
    )
    return figure


def _spread_out(panels_in_row: Sequence[Any], heights: Sequence[float]) -> None:
    """Distances that differ severalfold get a logarithmic axis, and others one from 0."""
    finite, panel = [height for height in heights if np.isfinite(height)], panels_in_row[0]
    if finite and 0 < 6 * min(finite) < max(finite):
        panel.set(yscale="log", ylim=(min(finite) / 1.2, max(finite) * 1.2))
        steps = (1, 2, 5) if max(finite) < 1000 * min(finite) else (1,)
        panel.yaxis.set(
            major_locator=LogLocator(subs=steps),
            major_formatter=FuncFormatter(lambda value, _: f"{value:g}"),
            minor_formatter=NullFormatter(),
        )
    else:
        panel.set_ylim(min([0.0, *finite]), 1.08 * max([0.0, *finite]) or 1)


def _against_shots(found: Performance, labels: dict[str, str]) -> tuple[Figure, Any]:
    """A row of panels for each column in `labels`, and a column of them for each probability."""
    probabilities = sorted(found.probabilities[:MOST_PROBABILITIES])
    figure, axes = panels(len(labels), len(probabilities), sharex=True, sharey="row")
    for row, (name, label) in zip(axes, labels.items(), strict=True):
        drawn = []
        for panel, probability in zip(row, probabilities, strict=True):
            for place, design in enumerate(found.designs):
                heights = [found.worst(design, shots, probability, name)[name] for shots in found.shots]
                panel.plot(found.shots, heights, **_style(place))
                drawn += heights
        row[0].set_ylabel(label)
        if name in ("margin", "error_in_sigmas"):
            _spread_out(row, drawn)
        else:
            row[0].yaxis.set_major_formatter(PercentFormatter(1))
    for column, probability in zip(axes.T, probabilities, strict=True):
        column[0].set_title(point(probability).capitalize())
        ticks = [found.shots[place] for place in evenly(len(found.shots), _MOST_TICKS)]
        column[-1].set(xlabel="Shots", xticks=ticks)
    return _with_legend(figure, found), axes


def _coverage(found: Performance) -> Figure:
    figure, axes = _against_shots(
        found, {"coverage": "The claim holds", "lr_coverage": "The plain limit holds"}
    )
    lowest = min(found.confidence, *(min(row["coverage"], row["lr_coverage"]) for row in found.rows))
    for panel in axes.flat:
        panel.axhline(found.confidence, color="grey", linewidth=0.9, linestyle=(0, (6, 3)), zorder=1)
        panel.set_ylim(lowest - 0.05 * (1 - lowest), 1 + 0.03 * (1 - lowest))
    return figure


def _estimates(found: Performance) -> Figure:
    figure, axes = _against_shots(found, {"error_in_sigmas": "Error of the fit (sigmas)", "no_fit": "No fit"})
    most = max(0.01, *(row["no_fit"] for row in found.rows))
    axes[1, 0].set_ylim(-0.03 * most, 1.05 * most)
    return figure


def _by_truth(found: Performance) -> Figure:
    figure, ((panel,),) = panels(1, 1, extra_height=0.5)
    shown, drawn, bars = evenly(len(found.truths), _MOST_TRUTHS), [], []
    for place, design in enumerate(found.designs):
        rows = found.over_truths(design, found.shots[-1], found.probabilities[0])
        low, margin, high = (
            np.array([rows[truth][name] for truth in shown])
            for name in ("margin_low", "margin", "margin_high")
        )
        x = np.arange(shown.size) + 0.11 * (place - (len(found.designs) - 1) / 2)
        panel.plot(x, margin, **_style(place) | {"linestyle": "none"})
        bars.append((x, low, high))
        drawn += [*low, *margin, *high]
    labels = [f"{rounded(mu)}\n{rounded(sigma)}" for mu, sigma in (found.truths[truth] for truth in shown)]
    panel.set_xticks(range(shown.size), labels)
    panel.set(xlabel="True mu, and under it true sigma", ylabel=_MARGIN, xlim=(-0.5, shown.size - 0.5))
    panel.grid(visible=False, axis="x")
    _spread_out([panel], drawn)
    for place, (x, *ends) in enumerate(bars):
        panel.vlines(x, *np.clip(ends, *panel.get_ylim()), color=_style(place)["color"], linewidth=1)
    return _with_legend(figure, found)


def pictures(found: Performance) -> Iterator[Picture]:
    level = percent(found.confidence)
    gaps = " A point is missing where half of the tests or more give no claim." * any(
        row["margin"] == np.inf for row in found.rows
    )
    yield Picture(
        "margin",
        f"How far the median {level} claim lies to the safe side of the true stress{found.at_worst}. "
        f"Lower is better.{gaps}",
        _against_shots(found, {"margin": _MARGIN})[0],
    )
    if len(found.truths) > 1:
        yield Picture(
            "true-curves",
            f"The margin under each true curve, for {counted(found.shots[-1], 'shot')} and "
            f"{point(found.probabilities[0])}. Bars are the simulation's 95% limits; one that reaches the top "
            f"is unbounded.{gaps}",
            _by_truth(found),
        )
    yield Picture(
        "coverage",
        f"How often the claim is true, and how often the plain likelihood-ratio limit is{found.at_worst}. "
        f"Both state {level}, which is the grey line.",
        _coverage(found),
    )
    yield Picture(
        "estimates",
        f"The median error of the fitted stress, and the share of tests that end with no fit{found.at_worst}. "
        "Such a test counts as an unbounded error, so the error is missing where half or more have no fit.",
        _estimates(found),
    )
