"""Figures of a system's test plans."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simcore.arrays import Floats
from simcore.batch import columns
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly
from studies.kinds.system.figures.bars import (
    BLUE,
    GREEN,
    MOST_BARS,
    ORANGE,
    THETA,
    draw_ranges,
    labelled_rows,
    range_key,
)
from studies.kinds.system.phrases import allocation
from studies.kinds.system.recommendation import recommendation
from studies.kinds.system.views import (
    Row,
    before_tests,
    best_first,
    bounds_of,
    is_precise,
    measures_of,
    tests_of,
)
from studies.presentation.figure_style import legend_below, panels, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import number

_MOST_PANELS = 12
_MOST_HULLS = 150
_MOST_POINTS = 1500


def _points(rows: Sequence[Row]) -> Floats:
    return np.array([(row["mean"], row["variance"]) for row in rows])


def _outcome_hulls(results: ResultFolder, plan: str, count: int, most: int) -> list[Floats]:
    """Runs of outcomes, so that few files are read however many there are. A run starts at each mark."""
    runs = 1 if count <= most else most if count <= 100_000 else 10
    length = count if runs == 1 else most // runs
    wanted = (evenly(count - length + 1, runs)[:, None] + np.arange(length)).ravel().tolist()
    rows = results.table("hulls", {"plan": plan, "outcome": wanted}).collect()
    points = np.column_stack([columns.as_numpy(rows[name]) for name in ("mean", "variance")])
    return np.split(points, np.flatnonzero(columns.as_numpy(rows["vertex"]) == 0)[1:])


def _traced(hull: Floats) -> Floats:
    """With points along each edge, crowded at its ends, so that it keeps its course on log axes."""
    shares = 1 / (1 + np.exp(-np.linspace(-9, 9, max(2, min(19, 600 // len(hull))))))
    edges = np.roll(hull, -1, axis=0) - hull
    return np.asarray((hull[:, None] + np.append(0, shares)[:, None] * edges[:, None]).reshape(-1, 2))


def _outcome_count(results: ResultFolder, plan: Row) -> int:
    tests = [count + 1 for count in tests_of(plan).values()]
    return int(results.study.get("replicates") or np.prod(tests))


def mean_variance(results: ResultFolder) -> Picture:
    every, precise = results.records("plans"), is_precise(results)
    plans, prior = best_first(every, _MOST_PANELS), _points(results.records("prior_hull"))
    most = _MOST_POINTS if precise else _MOST_HULLS
    across = min(len(plans), 2 if len(plans) == 4 else 4 if len(plans) in (7, 8) else 3)
    figure, grid = panels(-(-len(plans) // across), across, sharex=True, sharey=True)
    # On a reliable system the unlikely outcomes would crowd all the others into one corner.
    lowest = min(plan["variance_min"] for plan in plans)
    is_logarithmic = lowest > 0 and max(plan["mean_max"] for plan in plans) > 15 * float(prior[:, 0].max())
    shape = _traced if is_logarithmic else np.asarray
    titles = short_labels([plan["plan"] for plan in plans], 36)
    for axes, plan, title in zip(grid.flat, plans, titles, strict=False):
        hulls = _outcome_hulls(results, plan["plan"], _outcome_count(results, plan), most)
        outline = _points(results.records("plan_hulls", plan=plan["plan"]))
        outline = outline[evenly(len(outline), _MOST_POINTS)]
        axes.fill(*shape(outline).T, facecolor="none", edgecolor=GREEN, linestyle="--", zorder=3)
        if precise:
            axes.plot(*np.concatenate(hulls).T, "o", color=BLUE, markersize=3.5 if len(hulls) < 200 else 1.5)
            axes.plot(*prior.T, "*", color=ORANGE, markersize=12, markeredgecolor="white", zorder=4)
        else:
            shade, hulls = min(0.2, 3 / len(hulls)), list(map(shape, hulls))
            axes.add_collection(
                PolyCollection(hulls, facecolors=[(BLUE, shade)], edgecolors=[(BLUE, 0.6)], linewidths=0.5)
            )
            axes.fill(*shape(prior).T, facecolor="none", edgecolor=ORANGE, linewidth=2, zorder=4)
        axes.set_title(title)
        if is_logarithmic:
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5))
    for place in range(len(plans), grid.size):
        grid.flat[place].set_visible(False)
        grid.flat[place - across].tick_params(labelbottom=True)
    for place in range(len(plans) - across, len(plans)):
        grid.flat[place].set_xlabel(f"mean {THETA}")
    for axes in grid[:, 0]:
        axes.set_ylabel("variance")
    marks = (
        [
            Line2D([], [], marker="*", markersize=10, color=ORANGE, ls=""),
            Line2D([], [], marker="o", color=BLUE, ls=""),
        ]
        if precise
        else [
            Patch(facecolor="none", edgecolor=ORANGE, linewidth=2),
            Patch(facecolor=(BLUE, 0.2), edgecolor=BLUE),
        ]
    )
    is_sampled = bounds_of(results)["outcomes"] == "sampled"
    outlined = "all sampled outcomes" if is_sampled else "all outcomes"
    legend_below(
        figure,
        [*marks, Line2D([], [], color=GREEN, ls="--")],
        ["before the tests", "after an outcome", outlined],
    )
    caption = "Where each plan may leave the mean and the variance. Lower is better known. "
    caption += "" if precise else "Each shape is the convex hull of what the set of priors gives. "
    caption += "Both axes are logarithmic, which bends straight edges. " * is_logarithmic
    if any(_outcome_count(results, plan) > most for plan in plans):
        caption += f"At most {most:,} outcomes of a plan are drawn, spread through its list. "
    if len(plans) < len(every):
        caption += f"These are the {len(plans)} plans of {len(every):,} with the least expected variance."
    return Picture("mean-variance", caption.strip(), figure)


def plans_compared(results: ResultFolder) -> Picture:
    every, measures = results.records("plans"), measures_of(results)
    plans, (now,) = best_first(every, MOST_BARS), results.records("summary")
    before = before_tests(now)
    starts = {
        column: before[column] for column in measures if before[column] or any(plan[column] for plan in plans)
    }
    figure, row_of_axes = labelled_rows([plan["plan"] for plan in plans], len(starts))
    figure.set_figwidth(max(7.0, 2.1 * len(starts) + 1))
    advice = recommendation(results)
    colours = [ORANGE if advice and plan["plan"] == advice.plan.name else BLUE for plan in plans]
    keys: dict[str, Any] = {"recommended": range_key(ORANGE)} if ORANGE in colours else {}
    widest = 1.08 * max(now["variance_high"], *(plan["variance_max"] for plan in plans))
    for axes, (column, start) in zip(row_of_axes, starts.items(), strict=True):
        stem, _, end = column.rpartition("_")
        keys["before the tests, at its worst"] = axes.axvline(start, color="black", linestyle=":")
        lows = [plan[f"{stem}_{'low' if end == 'high' else 'min'}"] for plan in plans]
        draw_ranges(axes, lows, [plan[column] for plan in plans], colours)
        axes.set_title(measures[column].removeprefix("largest ").capitalize(), size=9)
        # The panels of variances have one scale.
        axes.set_xlim(0, None if column == "mean_imprecision_max" else widest)
    if advice and advice.even and advice.objective == "expected_variance":
        even = row_of_axes[0].axvline(advice.even.value, color=GREEN, linestyle="--")
        keys[f"an even split that costs {number(advice.even.cost)}, at its worst"] = even
    legend_below(figure, list(keys.values()), list(keys))
    is_sampled = bounds_of(results)["outcomes"] == "sampled"
    caption = (
        f"The plans side by side; further left is better. A line spans the plan's {'sampled ' * is_sampled}outcomes"
        f"{'' if is_precise(results) else ', or for the expected variance the set of priors'}."
    )
    caption += (
        f" These are the best {len(plans)} of {len(every):,} by expected variance."
        if len(plans) < len(every)
        else ""
    )
    return Picture("plans", caption, figure)


def best_allocation(results: ResultFolder) -> Picture:
    rows, advice = list(map(tests_of, results.records("search"))), recommendation(results)
    every = sorted(rows[0], key=lambda name: -rows[0][name])
    used = [name for name in every if len(every) <= MOST_BARS or any(row[name] for row in rows)]
    keys = used[:MOST_BARS] or every[:1]
    figure, (axes,) = labelled_rows(keys, 1)
    places = np.arange(len(keys))
    tests = np.array([[row[key] for key in keys] for row in rows])
    marks = {
        "the best plan": axes.barh(places, tests[0], height=0.6, color=(BLUE, 0.6)),
        f"range of the {len(rows):,} plans kept": axes.hlines(
            places, tests.min(axis=0), tests.max(axis=0), color="black"
        ),
    }
    if advice and advice.even:
        even = [advice.even.tests[key] for key in keys]
        (marks["an even split"],) = axes.plot(even, places, "D", color=GREEN, markeredgecolor="white")
    axes.set_xlabel("tests")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(visible=False, axis="y")
    legend_below(figure, list(marks.values()), list(marks))
    caption = f"The best use found for the budget: {allocation(rows[0])}."
    caption += (
        f" These are the {len(keys)} most tested components of {len(every):,}."
        if len(keys) < len(every)
        else ""
    )
    return Picture("search", caption, figure)
