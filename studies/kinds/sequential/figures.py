"""Figures of a sequential study: the chart to follow, the tests that it takes, and its real risk."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Z_95
from studies.kinds.decision.grids import read_grid
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, shown_policies, study_axis
from studies.kinds.sequential.views import Course, courses
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels, short_labels
from studies.presentation.picture import Picture

_REGIONS = {
    "Accept": COLOURS[5],
    "Keep testing (at the last look: no decision)": "#e0e0e0",
    "Reject": COLOURS[4],
}
_MOST_PANELS = 9
_MOST_POINTS = 1000
_MARKED_POINTS = 25
_MOST_BARS = 40
_TICK_CHARACTERS = 40


def _policy_panels(chosen: Sequence[Course], y_title: str) -> tuple[Figure, list[Axes]]:
    columns = len(chosen) if len(chosen) < 4 else 2 if len(chosen) == 4 else 3
    figure, axes = panels(-(-len(chosen) // columns), columns, extra_height=0.5)
    titles = short_labels([course.label for course in chosen], 42 if columns > 1 else 80, lines=2)
    for panel, title in zip(axes.flat, titles, strict=False):
        panel.set_title(title, fontsize=9)
        panel.set_xlabel("Tests so far, n")
    for panel in axes.flat[len(chosen) :]:
        panel.remove()
    for row in axes:
        row[0].set_ylabel(y_title)
    return figure, list(axes.flat[: len(chosen)])


def _count_ticks(axis: Any, most: float) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter(EngFormatter(sep="") if most >= 1e5 else "{x:,.0f}")


def _is_crowded(values: Floats | Ints) -> bool:
    """Whether a linear scale would push most of these rising values into one end."""
    return bool(values[0] > 0 and np.median(values) < 0.15 * values[-1])


def _selection(results: ResultFolder, shown: int) -> str:
    count = results.files.rows("policies")
    return f" It shows {shown} of the {count:,} policies." if shown < count else ""


def _few(among: Sequence[Course]) -> list[Course]:
    return [among[place] for place in evenly(len(among), _MOST_PANELS)]


def _draw_chart(panel: Axes, course: Course) -> None:
    looks = evenly(course.n.size, _MOST_POINTS)
    n, accept_max, reject_min = course.n[looks], course.accept_max[looks], course.reject_min[looks]
    highest = max(accept_max.max() + 1, np.where(reject_min <= n, reject_min, 0).max())
    top = min(int(highest * 1.15) + 1, n[-1]) + 0.5
    # Each number of failures has a cell of its own, and none can exceed n.
    edges = np.minimum(np.array([0 * n, accept_max + 1, reject_min, n + 1]) - 0.5, top)
    is_every_test = bool((np.diff(course.n) == 1).all()) and n.size > _MARKED_POINTS
    has_bars = n.size <= _MOST_BARS and not is_every_test
    for low, high, colour in zip(edges, edges[1:], _REGIONS.values(), strict=False):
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
    chosen = _few(courses(results))
    figure, axes = _policy_panels(chosen, "Failures so far")
    for panel, course in zip(axes, chosen, strict=True):
        _draw_chart(panel, course)
    legend_below(figure, [Patch(color=colour) for colour in _REGIONS.values()], list(_REGIONS))
    caption = (
        "The chart to follow. At each of the study's looks, and only there, mark the failures so far, and stop on "
        "leaving the grey. The decision tables give the exact limits."
    )
    return Picture("sequential-chart", caption + _selection(results, len(chosen)), figure)


def expected_tests(results: ResultFolder) -> Picture:
    policies, theta = shown_policies(results), study_axis(results, "theta")
    labels, last = [policy["policy"] for policy in policies], int(study_axis(results, "n")[-1])
    wanted = {"policy": labels, "n": last}
    if theta.size > _MOST_POINTS:
        wanted["theta"] = theta[evenly(theta.size, _MOST_POINTS)]
    rows = results.table("cube", wanted).collect().to_pandas()

    figure, ((panel,),) = panels(1, 1, extra_height=0.8)
    for place, label in enumerate(labels):
        curve = rows[rows.policy == label]
        style = line_style(place)
        marker = "o" if theta.size <= _MARKED_POINTS else None
        panel.plot(curve.theta, curve.expected_tests, marker=marker, markersize=3.5, **style)
        if "expected_tests_se" in curve:
            low, high = (curve.expected_tests + z * curve.expected_tests_se for z in (-Z_95, Z_95))
            panel.fill_between(curve.theta, low, high, color=style["color"], alpha=0.25, linewidth=0)
    legend_below(figure, list(panel.lines), labels)
    for limit in sorted({policy["theta_crit"] for policy in policies})[:8]:
        if theta[0] <= limit <= theta[-1]:
            panel.axvline(limit, color="#666666", linestyle=":", linewidth=1)
    if _is_crowded(theta):
        panel.set_xscale("log")
    panel.set(xlabel="True failure probability, theta", ylabel="Expected tests")
    panel.set_ylim(0, 1.08 * max(rows.expected_tests.max(), 1))
    _count_ticks(panel.yaxis, rows.expected_tests.max())
    caption = (
        f"The mean number of tests until a decision, or until the last look at {last:,}. A dotted upright line, "
        "where drawn, is theta_crit."
    )
    if "expected_tests_se" in rows:
        caption += " Bands show the simulation's 95% limits."
    return Picture("expected-tests", caption + _selection(results, len(labels)), figure)


def real_risk(results: ResultFolder) -> list[Picture]:
    """Accepting by each look against accepting at it alone; nothing if no policy has a theta to judge it at."""
    chosen = _few([course for course in courses(results) if course.theta is not None and course.n.size > 1])
    if not chosen:
        return []
    policies = {policy["policy"]: policy for policy in shown_policies(results)}
    figure, axes = _policy_panels(chosen, "Probability of accepting")
    for panel, course in zip(axes, chosen, strict=True):
        looks = evenly(course.n.size, _MOST_POINTS)
        n, theta = course.n[looks], course.theta or 0.0
        values = read_grid(results, [policies[course.label]], n, np.array([theta])).values
        marker = "o" if n.size <= _MARKED_POINTS else None
        panel.plot(n, values["p_accept"].ravel(), marker=marker, drawstyle="steps-post", linewidth=1.6)
        alone = {"marker": "s", "linestyle": "", "markerfacecolor": "none"} if marker else {"linewidth": 0.8}
        panel.plot(n, course.alone(looks), **alone)
        if "p_accept_low" in values:
            low, high = values["p_accept_low"].ravel(), values["p_accept_high"].ravel()
            panel.fill_between(n, low, high, step="post", color=COLOURS[0], alpha=0.25, linewidth=0)
        panel.set_title(f"{panel.get_title()}\nat theta = {theta:.6g}", fontsize=9)
        panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
        _count_ticks(panel.xaxis, n[-1] if n[-1] > 1.1 * n[0] else 0)
        if _is_crowded(n):
            panel.set_xscale("log")
    legend_below(
        figure, list(axes[0].lines), ["By this look: the real risk", "At this look alone (binomial)"]
    )
    caption = (
        "The chance of accepting a product that is at or just past the limit. A look alone is a test of fixed "
        "size with that look's limit; in a sequential test, each look adds to the chances before it."
    )
    return [Picture("real-risk", caption + _selection(results, len(chosen)), figure)]
