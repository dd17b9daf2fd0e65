"""Ways to draw the chances of three outcomes: lines, stacks and bars for named policies, envelopes for many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator
from numpy.typing import NDArray

from simcore.arrays import Floats
from studies.presentation.figure_style import COLOURS, DASHES, legend_below, panels, short_labels

_MARKERS = "os^Dv<>"
_MARKED_POINTS = 25
_DASHED_POINTS = 100
_MOST_BARS = 5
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


def _scale_x(panel: Axes, chances: Chances, ticks: int) -> None:
    x = chances.x
    if chances.is_logarithmic and x[0] == 0:
        panel.set_xscale("symlog", linthresh=x[1], linscale=0.4)
    elif chances.is_logarithmic:
        panel.set_xscale("log")
    else:
        panel.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=x.dtype.kind == "i"))
        is_large = x[-1] >= 1e5 and x[-1] > 1.1 * x[0]
        panel.xaxis.set_major_formatter(EngFormatter(sep="") if is_large else "{x:,.10g}")
    if chances.is_logarithmic and (x[0] == 0 or x[-1] >= 30 * x[0]):
        panel.xaxis.get_major_locator().set_params(numticks=ticks + 1)  # type: ignore[call-arg]
        panel.minorticks_off()


def _mark(panel: Axes, chances: Chances, policies: slice, colour: str) -> None:
    marks = np.unique(chances.marks[policies]) if chances.marks is not None else np.empty(0)
    for mark in marks[(marks >= chances.x[0]) & (marks <= chances.x[-1])] if marks.size <= 8 else ():
        panel.axvline(mark, color=colour, linestyle=":", linewidth=1)


def _outcome_panels(chances: Chances) -> tuple[Figure, Any]:
    """A row for each case, and a column for each outcome."""
    figure, axes = panels(len(chances.cases), 3, sharex=True, sharey=True)
    for row, case in zip(axes, chances.cases, strict=True):
        row[0].set_ylabel(f"{case}\n{'Probability' if chances.x.size > 1 else 'Policies'}")
    for top, bottom, title in zip(axes[0], axes[-1], chances.outcomes.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel(chances.x_title if chances.x.size > 1 else "Probability")
    if chances.x.size > 1:
        _scale_x(axes[0, 0], chances, 5)
        axes[0, 0].set_ylim(-0.03, 1.03)
    return figure, axes


def lines(chances: Chances) -> Figure:
    """For no more policies than there are colours."""
    figure, axes = _outcome_panels(chances)
    x, handles = chances.x, {}
    for (case, place), panel in np.ndenumerate(axes):
        column = list(chances.outcomes)[place]
        for policy, y in enumerate(chances.values[column][:, case]):
            look: dict[str, Any] = {"color": COLOURS[policy], "linewidth": 0.9}
            # Dashes let a line show through another, but would garble the teeth of a long curve against n.
            if x.size <= _DASHED_POINTS or x.dtype.kind == "f":
                look.update(linestyle=DASHES[policy % len(DASHES)], linewidth=1.5)
            if x.size <= _MARKED_POINTS:
                look.update(marker=_MARKERS[policy], markersize=4)
            (handles[policy],) = panel.plot(x, y, drawstyle=chances.drawstyle, **look)
            if limits := chances.limits(column, policy, case):
                panel.fill_between(
                    x, limits[0], limits[1], step=chances.step, color=COLOURS[policy], alpha=0.25, linewidth=0
                )
        _mark(panel, chances, slice(None), "#666666")
    legend_below(figure, list(handles.values()), chances.policies)
    for line in figure.legends[0].get_lines():
        line.set_linewidth(2)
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


def _stack_legend(figure: Figure, chances: Chances, place: str) -> None:
    handles = [Patch(color=_FILLS[column], label=chances.outcomes[column]) for column in chances.stacked]
    figure.legend(handles=handles, loc=place, ncols=3)  # type: ignore[call-overload]


def _stack(panel: Axes, chances: Chances, policy: int, case: int) -> None:
    x = chances.x
    if x.size <= _MOST_BARS:
        places = np.arange(x.size)
        for bottom, height, colour in _layers(chances, policy, case):
            panel.bar(places, height, bottom=bottom, color=colour)
        for low, high in _edge_limits(chances, policy, case):
            panel.vlines(places, low, high, color="black")
        panel.set_xticks(places, [f"{value:,.10g}" for value in x])
        return
    for bottom, height, colour in _layers(chances, policy, case):
        panel.fill_between(x, bottom, bottom + height, step=chances.step, color=colour, linewidth=0)
    for limits in _edge_limits(chances, policy, case):
        panel.plot(x, np.transpose(limits), drawstyle=chances.drawstyle, color="black", linewidth=0.4)
    _mark(panel, chances, slice(policy, policy + 1), "black")
    _scale_x(panel, chances, 4)
    panel.set_xlim(x[0], x[-1])


def _with_last_step(chances: Chances) -> Chances:
    """Carries the last values a little further, since a step that ends where it starts would not be seen."""
    x = chances.x
    end = x[-1] * (x[-1] / max(x[0], 1)) ** 0.04 if chances.is_logarithmic else x[-1] + 0.04 * (x[-1] - x[0])
    values = {
        name: np.concatenate([array, array[..., -1:]], axis=-1) for name, array in chances.values.items()
    }
    return replace(chances, x=np.append(x, int(end) + 1), values=values)


def stacks(chances: Chances) -> Figure:
    """Small multiples: two policies abreast, each with a panel for each of one or two cases."""
    if chances.is_stepped and chances.x.size > _MOST_BARS:
        chances = _with_last_step(chances)
    count, cases = len(chances.policies), len(chances.cases)
    rows = -(-count // 2)
    # In inches. Placed here, because matplotlib's own layout takes seconds with so many panels.
    labels = short_labels(chances.policies, 72, lines=2)
    heading = 0.47 if any("\n" in label for label in labels) else 0.32
    width, left, top, tall = 10.8, 0.6, 0.55, 0.78 if rows > 6 else 1.2
    block, pitch = (width - left) / 2, tall + heading
    height = top + rows * pitch + 0.5
    figure = Figure(figsize=(width, height))
    for policy, label in enumerate(labels):
        row, side = divmod(policy, 2)
        x, y = left + side * block, height - top - (row + 1) * pitch
        figure.text(x / width, (y + tall + 0.05) / height, label)
        is_last = policy + 2 >= count
        for case, title in enumerate(chances.cases):
            step = (block - 0.1) / cases
            start, wide = x + case * step, step - 0.25
            panel = figure.add_axes((start / width, y / height, wide / width, tall / height), ylim=(0, 1))
            _stack(panel, chances, policy, case)
            panel.grid(False)
            panel.minorticks_off()
            panel.set_yticks([] if side or case else [0, 0.5, 1], [] if side or case else ["0", "0.5", "1"])
            panel.tick_params(labelsize=8)
            panel.axhline(0.5, color="white", linewidth=0.6, alpha=0.7)
            if is_last:
                panel.set_xlabel(chances.x_title)
            else:
                panel.set_xticks([])
            if row == 0:
                figure.text(
                    (start + wide / 2) / width, 1 - 0.4 / height, title, ha="center", va="top", weight="bold"
                )
    figure.supylabel("Probability", x=0.002, fontsize=9)
    _stack_legend(figure, chances, "upper center")
    return figure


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
        panel.set(xlim=(0, 1), xlabel="Probability")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.set_title(chances.cases[case], fontsize=9)
        panel.grid(False, axis="y")
    axes[0].set_yticks(places, short_labels(chances.policies, 52, lines=2))
    axes[0].set_ylim(places.size - 0.4, -0.6)
    _stack_legend(figure, chances, "outside lower center")
    return figure


def envelopes(chances: Chances) -> Figure:
    """The spread over policies: bands along x, or histograms where x has one value."""
    figure, axes = _outcome_panels(chances)
    x, colour = chances.x, COLOURS[0]
    for (case, place), panel in np.ndenumerate(axes):
        values = chances.values[list(chances.outcomes)[place]][:, case]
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
                marker="." if x.size <= _MARKED_POINTS else None,
            ),
        ]
    if x.size > 1:
        legend_below(figure, handles, ["Lowest to highest", "Middle half of the policies", "Median"])
    return figure
