"""Figures of an estimation study. A set of priors is a band between its lowest and highest value."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from studies.kinds.estimation.views import FEWEST_FOR_A_CURVE, Shown, is_by_theta, is_set, shown
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, study_axis
from studies.presentation.figure_style import COLOURS, legend_below, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent, rounded

_MOST_POINTS = 1000
_MOST_COLUMNS = 3
_MARKED_BELOW = 25
_DASHES = ("-", "-.", ":")
_SHRINKING = ("error", "estimate", "upper_bound", "expected_upper_bound")


@dataclass(frozen=True)
class _Quantity:
    """A row of panels. `mark` is a level to draw across them."""

    column: str
    label: str
    mark: float | None = None


def _is_geometric(axis: NDArray[Any]) -> bool:
    return bool(axis[0] > 0 and axis[-1] > 100 * axis[0] and axis[axis.size // 2] < 0.1 * axis[-1])


def _columns(chosen: Shown, values: NDArray[Any]) -> list[tuple[Any, list[int], str]]:
    """Each column's value of the other axis, its estimators and the end of its title.

    Several bands would hide the lines, so they get columns of their own. The first interval is in both.
    """
    sets = [place for place, row in enumerate(chosen.estimators) if is_set(row)]
    single = [place for place in range(len(chosen.estimators)) if place not in sets]
    groups = (
        [(single, ""), ([0, *sets], ", sets of priors")] if len(sets) > 1 else [(sorted(single + sets), "")]
    )
    picked = values[evenly(values.size, _MOST_COLUMNS if len(groups) == 1 else 2)].tolist()
    return [(value, places, title) for value in picked for places, title in groups]


def _styles(chosen: Shown) -> list[dict[str, Any]]:
    """The first interval, which the others are measured against, is black, dashed and on top of any that equals it."""
    first = {"color": "black", "linestyle": (0, (3, 2)), "linewidth": 1.5, "zorder": 4}
    colours, others = COLOURS[:-1], range(len(chosen.labels) - 1)
    return [
        first,
        *({"color": colours[k % len(colours)], "linestyle": _DASHES[k // len(colours)]} for k in others),
    ]


def _draw(panel: Any, x: Any, low: Any, high: Any, style: dict[str, Any]) -> None:
    style = style | ({"marker": "o", "markersize": 3} if len(x) < _MARKED_BELOW else {})
    panel.plot(x, high, **style)
    if not np.array_equal(low, high, equal_nan=True):
        panel.plot(x, low, **style)
        panel.fill_between(x, low, high, color=style["color"], alpha=0.08, linewidth=0)


def _grid(
    results: ResultFolder, table: str, along: str, quantities: Sequence[_Quantity], x_label: str
) -> Figure | None:
    """None if there is nothing to draw but zeros."""
    chosen, across = shown(results), "n" if along == "theta" else "theta"
    x = study_axis(results, along)
    layout = _columns(chosen, study_axis(results, across))
    wanted = {along: x[evenly(x.size, _MOST_POINTS)], across: sorted({value for value, _, _ in layout})}
    frame = results.table(table, chosen.wanted(table) | wanted).collect().to_pandas()
    if table == "trajectories":
        frame["reliability_low"], frame["reliability_high"] = (
            1 - frame.upper_bound_high,
            1 - frame.upper_bound_low,
        )
    else:
        frame["error_low"], frame["error_high"] = frame.mse_low**0.5, frame.mse_high**0.5
        # A set of priors states its highest bound.
        frame["coverage_low"] = frame.coverage_high
    quantities = [
        quantity
        for quantity in quantities
        if quantity.column == "coverage"
        or frame[[f"{quantity.column}_low", f"{quantity.column}_high"]].any(axis=None)
    ]
    if not quantities:
        return None

    styles = _styles(chosen)
    figure, axes = panels(len(quantities), len(layout), sharex=True, sharey="row")
    for column, (value, places, title) in zip(axes.T, layout, strict=True):
        column[0].set_title(f"{across} = {f'{value:,}' if across == 'n' else rounded(value)}{title}")
        column[-1].set(xlabel=x_label, xscale="log" if _is_geometric(x) else "linear")
        for panel, quantity in zip(column, quantities, strict=True):
            for place in places:
                rows = frame[(frame.estimator == chosen.labels[place]) & (frame[across] == value)]
                _draw(
                    panel,
                    rows[along],
                    rows[f"{quantity.column}_low"],
                    rows[f"{quantity.column}_high"],
                    styles[place],
                )
            if quantity.mark is not None:
                panel.axhline(quantity.mark, color="grey", linewidth=0.9, linestyle=(0, (6, 3)), zorder=1)
    for row, quantity in zip(axes, quantities, strict=True):
        row[0].set_ylabel(quantity.label)
        _scale(row, quantity, x)
    legend_below(figure, [Line2D([], [], **style) for style in styles], chosen.labels)
    return figure


def _scale(row: Any, quantity: _Quantity, x: NDArray[Any]) -> None:
    """Of a row of panels, which share it. Keeps the first few tests from flattening all the rest."""
    panel = row[0]
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for each in row for line in each.lines)])
    along, heights = points[np.isfinite(points[:, 1])].T
    if _is_geometric(x):
        if quantity.column in _SHRINKING and (heights > 0).any():
            panel.set_yscale("log", nonpositive="mask")
    elif x.dtype.kind == "i" and (later := heights[along >= x[0] + 0.05 * (x[-1] - x[0])]).size:
        room, (bottom, top) = 0.6 * np.ptp(later), panel.get_ylim()
        if room > 0:
            panel.set_ylim(max(bottom, later.min() - room), min(top, later.max() + room))
    if quantity.column != "bias" and panel.get_yscale() == "linear":
        # The rest lie between 0 and 1, so the margins must not be wide enough for a tick outside.
        bottom, top = panel.get_ylim()
        margin = 0.02 * (min(top, 1) - max(bottom, 0))
        panel.set_ylim(max(bottom, -margin), min(top, 1 + margin))


def _drafts(results: ResultFolder) -> Iterator[tuple[str, str, Figure | None]]:
    chosen = shown(results)
    level, n = percent(chosen.level), study_axis(results, "n")
    along = "theta" if is_by_theta(results) else "n"
    x_labels: Mapping[str, str] = {"theta": "True failure probability, theta", "n": "Tests, n"}
    ending = (
        " A band spans a set of priors." * any(map(is_set, chosen.estimators)) + f" {chosen.remark}".rstrip()
    )
    bound = f"Upper bound on theta\n(one-sided {level})"

    errors = [_Quantity("error", "Root mean square error"), _Quantity("bias", "Bias", 0)]
    shared = " An interval's name stands for its estimate, the sample proportion."
    yield (
        "estimator-risk",
        f"The error of each estimate of the failure probability. Lower is better.{shared}{ending}",
        _grid(results, "risk", along, errors, x_labels[along]),
    )
    coverage = [
        _Quantity("coverage", "Coverage", chosen.level),
        _Quantity("expected_upper_bound", f"Expected upper bound on theta\n(one-sided {level})"),
    ]
    yield (
        "coverage",
        f"How often the one-sided {level} upper bound on the failure probability is at least the true value "
        f"(the grey line is its level), and how high it lies on average.{ending}",
        _grid(results, "risk", along, coverage, x_labels[along]),
    )
    if along == "theta":
        limits = [_Quantity("reliability", f"Lower limit on reliability\n(one-sided {level})")]
        yield (
            "lower-limits",
            f"The one-sided {level} lower limit on reliability that each method states for a given result.{ending}",
            _grid(results, "trajectories", "theta", limits, "Share of the tests that failed"),
        )
    if n.size >= FEWEST_FOR_A_CURVE or along == "n":
        paths = [
            _Quantity("estimate", "Estimate of theta"),
            _Quantity("upper_bound", bound, chosen.theta_crit),
        ]
        if chosen.theta_crit is not None and "prior" in results.study:
            paths.append(
                _Quantity(
                    "p_meets", f"Chance that theta is\nat most {percent(chosen.theta_crit)}", chosen.level
                )
            )
        marks = " Grey lines mark the requirement and the level." * (chosen.theta_crit is not None)
        yield (
            "trajectories",
            f"What each method concludes as tests accumulate, if exactly theta of them fail.{marks}{ending}",
            _grid(results, "trajectories", "n", paths, x_labels["n"]),
        )


def pictures(results: ResultFolder) -> Iterator[Picture]:
    return (Picture(name, caption, figure) for name, caption, figure in _drafts(results) if figure)
