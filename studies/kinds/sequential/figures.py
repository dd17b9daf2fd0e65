"""Figures of a sequential study: the chart to follow, and the tests that it takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Z_95
from studies.kinds.decision.all_policies import binomial_chances, shown_limits
from studies.kinds.decision.figures import policies_left_out
from studies.kinds.decision.outcome_plots import BINOMIAL, MARKED_POINTS, label_as_reliability
from studies.kinds.decision.terms import terms_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, shown_policies, study_axis
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels, short_labels
from studies.presentation.picture import Picture

REGIONS = {
    "Accept": COLOURS[5],
    "Keep testing (at the last look: no decision)": "#e0e0e0",
    "Reject": COLOURS[4],
}
_MOST_PANELS = 9
_MOST_POINTS = 1000
_MOST_BARS = 40
_TICK_CHARACTERS = 40


@dataclass(frozen=True)
class ChartCourse:
    """One policy's looks, up to the first that always decides."""

    label: str
    n: Ints
    accept_max: Ints
    reject_min: Ints

    @property
    def top(self) -> float:
        """The failures that a chart needs room for."""
        highest = max(
            self.accept_max.max() + 1, np.where(self.reject_min <= self.n, self.reject_min, 0).max()
        )
        return float(min(int(highest * 1.15) + 1, self.n[-1]) + 0.5)


def _courses(results: ResultFolder) -> list[ChartCourse]:
    n, shown, found = study_axis(results, "n"), list(shown_limits(results).values()), []
    for limits in (shown[place] for place in evenly(len(shown), _MOST_PANELS)):
        used = slice(limits.last_looks()[0] + 1)
        found.append(
            ChartCourse(limits.labels[0], n[used], limits.accept_max[0, used], limits.reject_min[0, used])
        )
    return found


def _policy_panels(chosen: Sequence[ChartCourse]) -> tuple[Figure, list[Axes]]:
    columns = len(chosen) if len(chosen) < 4 else 2 if len(chosen) == 4 else 3
    figure, axes = panels(-(-len(chosen) // columns), columns, extra_height=0.5, sharey=True)
    titles = short_labels([course.label for course in chosen], 42 if columns > 1 else 80, lines=2)
    for panel, title in zip(axes.flat, titles, strict=False):
        panel.set_title(title, fontsize=9)
        panel.set_xlabel("Tests so far, n")
    for panel in axes.flat[len(chosen) :]:
        panel.remove()
    for row in axes:
        row[0].set_ylabel("Failures so far")
    return figure, list(axes.flat[: len(chosen)])


def _count_ticks(axis: Any, most: float) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter(EngFormatter(sep="") if most >= 1e5 else "{x:,.0f}")


def _is_crowded(values: Floats | Ints) -> bool:
    """Whether a linear scale would push most of these rising values into one end."""
    return bool(values[0] > 0 and np.median(values) < 0.15 * values[-1])


def draw_chart(panel: Axes, course: ChartCourse, top: float) -> None:
    looks = evenly(course.n.size, _MOST_POINTS)
    n, accept_max, reject_min = course.n[looks], course.accept_max[looks], course.reject_min[looks]
    # Each number of failures has a cell of its own, and none can exceed n.
    edges = np.minimum(np.array([0 * n, accept_max + 1, reject_min, n + 1]) - 0.5, top)
    is_every_test = bool((np.diff(course.n) == 1).all()) and n.size > MARKED_POINTS
    has_bars = n.size <= _MOST_BARS and not is_every_test
    for low, high, colour in zip(edges, edges[1:], REGIONS.values(), strict=False):
        if has_bars:
            panel.bar(np.arange(n.size), high - low, bottom=low, color=colour, width=0.6)
        else:
            panel.fill_between(n, low, high, step="mid", color=colour, linewidth=0)
    if has_bars:
        named = np.arange(n.size)[:: -math.ceil(n.size * (len(f"{n[-1]:,}") + 2) / _TICK_CHARACTERS)]
        panel.set_xticks(named, [f"{value:,}" for value in n[named]])
        panel.set_xlim(-0.7, n.size - 0.3)
    else:
        _count_ticks(panel.xaxis, n[-1] if n[-1] > 1.1 * n[0] else 0)
        panel.set_xlim(n[0], n[-1])
    _count_ticks(panel.yaxis, top)
    if top > 1000 and _is_crowded(n):
        panel.set_yscale("symlog", linthresh=10)
    panel.set_ylim(-0.5, top)
    panel.set_axisbelow(False)
    panel.grid(color="white", linewidth=0.5, alpha=0.6)
    panel.grid(not has_bars, axis="x")


def chart(results: ResultFolder) -> Picture:
    """The accept, continue and reject regions of each policy."""
    chosen = _courses(results)
    figure, axes = _policy_panels(chosen)
    for panel, course in zip(axes, chosen, strict=True):
        draw_chart(panel, course, max(course.top for course in chosen))
    legend_below(figure, [Patch(color=colour) for colour in REGIONS.values()], list(REGIONS))
    caption = (
        "The chart to follow. At each of the study's looks, and only there, mark the failures so far, and stop on "
        "leaving the grey. The decision tables give the exact limits."
    )
    return Picture("sequential-chart", caption + policies_left_out(results, len(chosen)), figure)


def expected_tests(results: ResultFolder) -> Picture:
    policies, theta = shown_policies(results), study_axis(results, "theta")
    labels, last = [policy["policy"] for policy in policies], int(study_axis(results, "n")[-1])
    wanted = {"policy": labels, "n": last}
    if theta.size > _MOST_POINTS:
        wanted["theta"] = theta[evenly(theta.size, _MOST_POINTS)]
    rows = results.table("cube", wanted).collect().to_pandas()

    figure, ((panel,),) = panels(1, 1, extra_height=0.8)
    terms, handles = terms_of(results), []
    for place, label in enumerate(labels):
        curve = rows[rows.policy == label]
        style = line_style(place)
        marker = "o" if theta.size <= MARKED_POINTS else None
        handles += panel.plot(curve.theta, curve.expected_tests, marker=marker, markersize=3.5, **style)
        if "expected_tests_se" in curve:
            low, high = (curve.expected_tests + z * curve.expected_tests_se for z in (-Z_95, Z_95))
            panel.fill_between(curve.theta, low, high, color=style["color"], alpha=0.25, linewidth=0)
            exact = binomial_chances(results, label, np.array([last]), curve.theta.to_numpy())[3, 0]
            panel.plot(curve.theta, exact, color=style["color"], **BINOMIAL)
    legend_below(figure, handles, labels)
    for limit in sorted({policy["theta_crit"] for policy in policies})[:8]:
        if theta[0] <= limit <= theta[-1]:
            panel.axvline(limit, color="#666666", linestyle=":", linewidth=1)
    if _is_crowded(theta):
        panel.set_xscale("log")
    if terms.is_reliability:
        label_as_reliability(panel)
    panel.set(xlabel=terms.axis_title, ylabel="Expected tests")
    panel.set_ylim(0, 1.08 * max(panel.dataLim.y1, 1))
    _count_ticks(panel.yaxis, rows.expected_tests.max())
    caption = (
        f"The mean number of tests until a decision, or until the last look at {last:,}. A dotted upright line, "
        "where drawn, is the limit."
    )
    if "expected_tests_se" in rows:
        caption += " Bands show the simulation's 95% limits, and thin dashed lines the plain binomial."
    return Picture("expected-tests", caption + policies_left_out(results, len(labels)), figure)
