"""Ways to draw the chances of three outcomes: lines and bars for named policies, envelopes for many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter
from numpy.typing import NDArray

from simcore.arrays import Floats
from studies.presentation.figure_style import COLOURS, DASHES, legend_below, panels, short_labels
from studies.presentation.wording import percent

_MARKERS = "os^Dv<>"
MARKED_POINTS = 25
_DASHED_POINTS = 100
BINOMIAL: dict[str, Any] = {"linestyle": "--", "linewidth": 0.9}
# A chance that stays below this is a line along the axis.
_INVISIBLE = 1e-9
_FILLS = {
    "p_correct": COLOURS[0],
    "p_wrong": COLOURS[1],
    "p_accept": COLOURS[5],
    "p_reject": COLOURS[4],
    "p_no_decision": "#e0e0e0",
}


@dataclass(frozen=True)
class Chances:
    """Each of `values` has the shape (policies, cases, x). No decision is the last of `outcomes`."""

    policies: Sequence[str]
    cases: Sequence[str]
    x: NDArray[Any]
    x_title: str
    is_logarithmic: bool
    outcomes: Mapping[str, str]
    values: Mapping[str, Floats]
    # A place along x to mark for each policy.
    marks: Floats | None = None
    # Values that hold from one x to the next, as between the looks of a sequential test.
    is_stepped: bool = False
    # Whether x is theta, and should be read as the reliability that it stands for.
    is_reliability: bool = False

    @property
    def step(self) -> Literal["post"] | None:
        return "post" if self.is_stepped else None

    @property
    def drawstyle(self) -> str:
        return "steps-post" if self.is_stepped else "default"

    @property
    def stacked(self) -> list[str]:
        """The outcomes from the bottom of a stack. Each decision has an edge of the panel to be read from."""
        first, second, neither = self.outcomes
        return [first, neither, second]

    def limits(self, column: str, *index: int | slice) -> list[Floats]:
        names = (f"{column}_low", f"{column}_high")
        return [self.values[name][index] for name in names if name in self.values]

    def is_zero(self, column: str, *index: int | slice | list[int]) -> bool:
        found = (self.values[name][index] for name in (column, f"{column}_binomial") if name in self.values)
        return not any((values > _INVISIBLE).any() for values in found)


def scale_x(panel: Axes, x: NDArray[Any], is_logarithmic: bool, ticks: int) -> None:
    if is_logarithmic and x[0] == 0:
        panel.set_xscale("symlog", linthresh=x[1], linscale=0.4)
    elif is_logarithmic:
        panel.set_xscale("log")
    else:
        panel.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=x.dtype.kind == "i"))
        is_large = x[-1] >= 1e5 and x[-1] > 1.1 * x[0]
        panel.xaxis.set_major_formatter(EngFormatter(sep="") if is_large else "{x:,.10g}")
    if is_logarithmic and (x[0] == 0 or x[-1] >= 30 * x[0]):
        panel.xaxis.get_major_locator().set_params(numticks=ticks + 1)  # type: ignore[call-arg]
        panel.minorticks_off()


def label_as_reliability(panel: Axes) -> None:
    """For an axis of theta."""
    panel.xaxis.set_major_formatter(lambda theta, _: percent(1 - theta))
    panel.xaxis.set_minor_formatter(NullFormatter())


def _scale(panel: Axes, chances: Chances) -> None:
    scale_x(panel, chances.x, chances.is_logarithmic, 5)
    if chances.is_reliability:
        label_as_reliability(panel)
    panel.set_ylim(-0.03, 1.03)


def _mark(panel: Axes, chances: Chances, policies: list[int]) -> None:
    marks = np.unique(chances.marks[policies]) if chances.marks is not None else np.empty(0)
    for mark in marks[(marks >= chances.x[0]) & (marks <= chances.x[-1])] if marks.size <= 8 else ():
        panel.axvline(mark, color="#666666", linestyle=":", linewidth=1)


def _outcome_panels(chances: Chances) -> tuple[Figure, list[tuple[Axes, str, int]]]:
    """A row for each case and a column for each outcome, without the panels that would be all zero."""
    cases = range(len(chances.cases))
    drawn = {
        (c, case) for c in chances.outcomes for case in cases if not chances.is_zero(c, slice(None), case)
    }
    outcomes = [column for column in chances.outcomes if any((column, case) in drawn for case in cases)]
    figure, axes = panels(len(cases), len(outcomes), sharex=True, sharey=True)
    figure.set_figwidth(10.8 if len(outcomes) > 1 else 7)
    kept = []
    for (case, place), panel in np.ndenumerate(axes):
        column = outcomes[place]
        if (column, case) not in drawn:
            panel.remove()
            continue
        kept.append((panel, column, case))
        panel.set_title(f"{chances.outcomes[column]}: {chances.cases[case]}", fontsize=9)
        if not any((earlier, case) in drawn for earlier in outcomes[:place]):
            panel.set_ylabel("Probability" if chances.x.size > 1 else "Policies")
            panel.tick_params(labelleft=True)
        if (column, case + 1) not in drawn:
            panel.set_xlabel(chances.x_title if chances.x.size > 1 else "Probability")
            panel.tick_params(labelbottom=True)
    if chances.x.size > 1:
        _scale(kept[0][0], chances)
    return figure, kept


def _overlay(panel: Axes, chances: Chances, column: str, case: int, policies: list[int]) -> list[Line2D]:
    """A line for each of no more policies than there are colours."""
    x, handles, binomial = chances.x, [], chances.values.get(f"{column}_binomial")
    for policy, colour, marker, dashes in zip(policies, COLOURS, _MARKERS, 2 * DASHES, strict=False):
        look: dict[str, Any] = {"color": colour, "linewidth": 0.9, "drawstyle": chances.drawstyle}
        if binomial is not None:
            panel.plot(x, binomial[policy, case], **look | BINOMIAL)
            look.update(linewidth=1.5)
        # Dashes let a line show through another, but would garble the teeth of a long curve against n.
        elif x.size <= _DASHED_POINTS or x.dtype.kind == "f":
            look.update(linestyle=dashes, linewidth=1.5)
        if x.size <= MARKED_POINTS:
            look.update(marker=marker, markersize=4)
        handles += panel.plot(x, chances.values[column][policy, case], **look)
        if limits := chances.limits(column, policy, case):
            panel.fill_between(
                x, limits[0], limits[1], step=chances.step, color=colour, alpha=0.25, linewidth=0
            )
    _mark(panel, chances, policies)
    return handles


def lines(chances: Chances) -> Figure:
    """All policies in each panel."""
    figure, kept = _outcome_panels(chances)
    for panel, column, case in kept:
        handles = _overlay(panel, chances, column, case, list(range(len(chances.policies))))
    keys = [Line2D([], [], color="#666666", **BINOMIAL)] * ("p_accept_binomial" in chances.values)
    legend_below(figure, handles + keys, [*chances.policies, *["Plain binomial"] * len(keys)])
    for line in figure.legends[0].get_lines()[: len(handles)]:
        line.set_linewidth(2)
    return figure


def grouped_lines(chances: Chances, column: str, groups: Sequence[list[int]]) -> Figure | None:
    """One outcome, with a row for each group of policies in which it happens, and a column for each case."""
    if not (groups := [group for group in groups if not chances.is_zero(column, group)]):
        return None
    figure, axes = panels(len(groups), len(chances.cases), sharex=True, sharey=True)
    figure.set_size_inches(10.8, 0.7 + 1.9 * len(groups))
    labels = short_labels(chances.policies, 50, lines=2)
    for row, group in zip(axes, groups, strict=True):
        for case, panel in enumerate(row):
            handles = _overlay(panel, chances, column, case, group)
        row[0].set_ylabel(chances.outcomes[column])
        # Older versions of matplotlib drop an entry whose label starts with an underscore.
        legend = row[-1].legend(
            handles, ["-"] * len(group), loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8
        )
        for entry, line, policy in zip(legend.get_texts(), legend.get_lines(), group, strict=True):
            entry.set_text(labels[policy])
            line.set_linewidth(2)
    for top, bottom, title in zip(axes[0], axes[-1], chances.cases, strict=True):
        top.set_title(title, fontsize=9)
        bottom.set_xlabel(chances.x_title)
    _scale(axes[0, 0], chances)
    return figure


def _layers(chances: Chances, *index: int | slice) -> list[tuple[Floats, Floats, str]]:
    """The bottom, height and colour of each layer of a stack."""
    heights = [chances.values[column][index] for column in chances.stacked]
    bottoms = np.cumsum([np.zeros_like(heights[0]), *heights[:-1]], axis=0)
    return list(zip(bottoms, heights, (_FILLS[column] for column in chances.stacked), strict=True))


def _edge_limits(chances: Chances, *index: int | slice) -> list[list[Floats]]:
    """Monte Carlo limits of a stack's two inner edges, if any."""
    first, second, _ = chances.outcomes
    edges = [chances.limits(first, *index), [1 - limit for limit in chances.limits(second, *index)]]
    return [edge for edge in edges if edge]


def bars(chances: Chances) -> Figure:
    """For one value of x: a bar for each policy, in a panel for each case."""
    places = np.arange(len(chances.policies))
    figure = Figure(figsize=(10.8, 1.4 + 0.38 * places.size), layout="constrained")
    axes = figure.subplots(1, len(chances.cases), squeeze=False, sharey=True)[0]
    for case, panel in enumerate(axes):
        for start, length, colour in _layers(chances, slice(None), case, 0):
            panel.barh(places, length, left=start, color=colour)
        for low, high in _edge_limits(chances, slice(None), case, 0):
            panel.hlines(places, low, high, color="black")
        if (binomial := chances.values.get(f"{chances.stacked[0]}_binomial")) is not None:
            panel.plot(binomial[:, case, 0], places, "D", color="white", markeredgecolor="black")
        panel.set(xlim=(0, 1), xlabel="Probability")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.set_title(chances.cases[case], fontsize=9)
        panel.grid(False, axis="y")
    axes[0].set_yticks(places, short_labels(chances.policies, 52, lines=2))
    axes[0].set_ylim(places.size - 0.4, -0.6)
    seen = [column for column in chances.stacked if not chances.is_zero(column)]
    legend_below(figure, [Patch(color=_FILLS[c]) for c in seen], [chances.outcomes[c] for c in seen])
    return figure


def envelopes(chances: Chances) -> Figure:
    """The spread over policies: bands along x, or histograms where x has one value."""
    figure, kept = _outcome_panels(chances)
    x, colour = chances.x, COLOURS[0]
    for panel, column, case in kept:
        values = chances.values[column][:, case]
        if x.size == 1:
            panel.hist(values[:, 0].clip(0, 1), bins=40, range=(0, 1), color=colour)
            continue
        least, low, median, high, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1], axis=0)
        handles = [
            panel.fill_between(x, least, most, step=chances.step, color=colour, alpha=0.18, linewidth=0),
            panel.fill_between(x, low, high, step=chances.step, color=colour, alpha=0.45, linewidth=0),
            *panel.plot(
                x,
                median,
                drawstyle=chances.drawstyle,
                color="black",
                linewidth=0.9,
                marker="." if x.size <= MARKED_POINTS else None,
            ),
        ]
    if x.size > 1:
        legend_below(figure, handles, ["Lowest to highest", "Middle half of the policies", "Median"])
    return figure
