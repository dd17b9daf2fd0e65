"""A figure for each result of a `System`."""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simcore.system.results import Allocations, Dispersion, Distribution, Moments, Sensitivity, VarianceRange
from studies.kinds.selection import evenly
from studies.notebook.systems import types_by_influence
from studies.presentation.figure_style import COLOURS, legend_below, panels, short_labels

_MOST_BARS = 25
_MOST_HULLS = 300
_BLUE, _ORANGE, _GREEN = COLOURS[:3]
_THETA = "system failure probability"


def _bars(labels: Sequence[str], ranges: Mapping[str, tuple[Any, Any]]) -> tuple[Figure, Any]:
    """A panel for each title. A bar is solid up to the low end of its range, and pale from there to the high."""
    figure, (row,) = panels(1, len(ranges), extra_height=0.26 * len(labels) - 2.3, sharex=True, sharey=True)
    places = np.arange(len(labels))
    for axes, (title, (low, high)) in zip(row, ranges.items(), strict=True):
        pale = axes.barh(places, high, height=0.6, color=(_BLUE, 0.3))
        solid = axes.barh(places, low, height=0.6, color=_BLUE)
        axes.set_xlabel(title)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.grid(visible=False, axis="y")
    row[0].set_yticks(places, short_labels(labels, 36))
    widest = max(np.max(high) for _, high in ranges.values()) or 1
    row[0].set(xlim=(0, 1.05 * widest), ylim=(len(labels) - 0.4, -0.6))
    if any(not np.array_equal(low, high) for low, high in ranges.values()):
        legend_below(figure, [solid, pale], ["lowest over the priors", "highest over the priors"])
    return figure, row


def _say_if_cut(figure: Figure, shown: int, count: int, what: str) -> None:
    if shown < count:
        figure.suptitle(f"Shown: {shown:,} of the {count:,} {what}", fontsize="medium")


@singledispatch
def system_figure(result: object) -> Figure:
    raise TypeError(f"{type(result).__name__} has no figure")


@system_figure.register
def _moments(result: Moments) -> Figure:
    lows, highs = (result.mean_low, result.variance_low**0.5), (result.mean_high, result.variance_high**0.5)
    deviation = "standard deviation" + " (sampled)" * (result.variance_high_se is not None)
    return _bars(["mean", deviation], {_THETA: (lows, highs)})[0]


@system_figure.register
def _expected_variance(result: VarianceRange) -> Figure:
    return _bars(["after the tests"], {f"expected variance of the {_THETA}": (result.low, result.high)})[0]


@system_figure.register
def _sensitivity(result: Sensitivity) -> Figure:
    labels = types_by_influence(result)
    top = list(labels)[:_MOST_BARS]
    share = "share" if result.total_high_se is None else "sampled share"
    ranges = {
        f"{share} of the variance, alone": (result.first_order_low, result.first_order_high),
        f"{share} with interactions": (result.total_low, result.total_high),
    }
    shown = {
        title: (np.nan_to_num(low[top]), np.nan_to_num(high[top])) for title, (low, high) in ranges.items()
    }
    figure, row = _bars([labels[place] for place in top], shown)
    row[0].xaxis.set_major_formatter(PercentFormatter(1))
    _say_if_cut(figure, len(top), len(labels), "components, the most influential first")
    return figure


@system_figure.register
def _allocations(result: Allocations) -> Figure:
    names = sorted(result.tests, key=lambda name: -result.tests[name][0])[:_MOST_BARS]
    tests = np.array([result.tests[name] for name in names])
    figure, (axes,) = _bars(names, {"tests": (tests[:, 0], tests[:, 0])})
    spans = axes.hlines(range(len(names)), tests.min(axis=1), tests.max(axis=1), color=_ORANGE, linewidth=2)
    axes.set_xlim(0, 1.05 * max(tests.max(), 1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_below(figure, [axes.containers[-1], spans], ["the best plan", "range of the plans kept"])
    _say_if_cut(figure, len(names), len(result.tests), "components, the most tested first")
    return figure


@system_figure.register
def _dispersion(result: Dispersion) -> Figure:
    figure, ((axes,),) = panels(1, 1, extra_height=0.6)
    hulls = [result.hulls[place] for place in evenly(len(result.hulls), _MOST_HULLS)]
    if all(len(hull) == 1 for hull in hulls):
        (each,) = axes.plot(*np.concatenate(hulls).T, "o", color=_BLUE, markersize=3.5)
    else:
        shade = min(0.2, 3 / len(hulls))
        each = axes.add_collection(
            PolyCollection(hulls, facecolors=[(_BLUE, shade)], edgecolors=[(_BLUE, 0.6)], linewidths=0.5)
        )
    (outline,) = axes.fill(*result.plan_hull.T, facecolor="none", edgecolor=_GREEN, linestyle="--")
    axes.set(xlabel=f"mean {_THETA}", ylabel="variance")
    outcomes = "outcomes" if result.seed is None else "sampled outcomes"
    legend_below(figure, [each, outline], ["after an outcome", f"all {outcomes}"])
    _say_if_cut(figure, len(hulls), len(result.hulls), outcomes)
    return figure


@system_figure.register
def _distribution(result: Distribution) -> Figure:
    figure, ((axes,),) = panels(1, 1, extra_height=0.6)
    order = np.argsort(result.quantile)
    shares, low, high = result.quantile[order], result.theta_low[order], result.theta_high[order]
    lines = axes.plot(low, shares, "o-", color=_BLUE, markersize=3)
    if not np.array_equal(low, high):
        lines += axes.plot(high, shares, "o--", color=_ORANGE, markersize=3)
        axes.fill_betweenx(shares, low, high, color=_BLUE, alpha=0.12, linewidth=0)
        legend_below(figure, lines, ["the most hopeful prior", "the least hopeful prior"])
    if high[-1] > 20 * np.median(low) and low[0] > 1e-6 * high[-1]:
        axes.set_xscale("log")
    else:
        axes.set_xlim(left=0)
    axes.set(xlabel=_THETA, ylabel="chance of being at most this", ylim=(0, 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
