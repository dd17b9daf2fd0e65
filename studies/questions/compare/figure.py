"""Each group's failure probability, and how sure each method is of each size of improvement."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from simcore.arrays import Floats
from simcore.distributions.prior import Prior
from simcore.estimation.comparison.api import GroupComparison
from simcore.estimation.comparison.bayesian import better_range
from simcore.estimation.comparison.classical import least_improvement, p_no_better
from simcore.estimation.comparison.groups import PLACES
from studies.presentation.figure_style import legend_below, line_style, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent
from studies.questions.compare.summary import group_limits
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis, draw_belief

_POINTS, _STRENGTHS = 41, 4
_OFF_THE_EDGE = 0.002


def _in_percent(axis: Any, sign: str) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(
        FuncFormatter(
            lambda share, _: np.format_float_positional(round(100 * share, 12) + 0.0, trim="-") + sign
        )
    )


def _draw_groups(panel: Any, found: GroupComparison) -> None:
    for place, (n, m) in enumerate(zip(found.tests, found.failures, strict=True)):
        panel.plot(
            [place, place],
            group_limits(found, place),
            color="#666666",
            marker="_",
            markersize=12,
            clip_on=False,
        )
        panel.plot(place, m / n, "o", color="black", clip_on=False)
    names = [""] * 2 if found.groups == PLACES else [f"\n{label}" for label in short_labels(found.groups, 14)]
    counts = [f"\n{m:,} of {n:,}" for n, m in zip(found.tests, found.failures, strict=True)]
    if max(map(len, counts)) > 16:
        counts = [count.replace(" of ", " of\n") for count in counts]
    panel.set_xticks([0, 1], ["".join(parts) for parts in zip(PLACES, names, counts, strict=True)])
    panel.set(xlim=(-0.5, 1.5), ylim=(0, None), ylabel="Failure probability")
    panel.grid(False, axis="x")
    _in_percent(panel.yaxis, "%")


def _margins(found: GroupComparison) -> Floats:
    """Close together where the curves fall, and out to 0 and the margin."""
    first, second = zip(found.tests, found.failures, strict=True)
    low, high = (
        least_improvement(first, second, _OFF_THE_EDGE),
        -least_improvement(second, first, _OFF_THE_EDGE),
    )
    start, stop = min(low, found.margin, 0), max(high, found.margin, 0)
    room = 0.05 * (stop - start)
    whole = np.linspace(start - room, stop + room, _POINTS // 2)
    return np.unique(np.r_[np.linspace(low, high, _POINTS), whole, 0, found.margin].clip(-1 + 1e-9, 1 - 1e-9))


def _coarse_search(value: Callable[[float], float], prior: Prior) -> float:
    """A whole search at every point would make the figure wait."""
    ends = math.log1p(prior.strength_low), math.log1p(prior.strength_high)
    strengths = np.expm1(np.linspace(*ends, _STRENGTHS)).clip(prior.strength_low, prior.strength_high)
    return max(map(value, set(strengths.tolist())))


def _draw_improvement(panel: Any, found: GroupComparison) -> dict[str, Any]:
    """Gives the legend's entries."""
    margins, (first, second) = _margins(found), zip(found.tests, found.failures, strict=True)
    confidence = [1 - p_no_better(first, second, margin) for margin in margins.tolist()]
    keys = {"confidence, with no prior": panel.plot(margins, confidence, color="black", linewidth=1.8)[0]}
    for place, result in enumerate(found.results):
        one, other = found._priors[result.method]
        box = np.array(
            [better_range((one, first), (other, second), d, _coarse_search) for d in margins.tolist()]
        )
        style = line_style(place)
        keys[f"prior {result.method}"] = draw_belief(panel, margins, box.T, **style)
        panel.plot(found.margin, result.p_better_low, "o", color=style["color"], markersize=4)
    panel.plot(found.margin, 1 - found.p_value_at_margin, "o", color="black", markersize=4)
    keys["margin" if found.margin else "no improvement"] = panel.axvline(found.margin, **LIMIT_STYLE)
    keys[f"level, {percent(found.level)}"] = panel.axhline(found.level, linestyle=":", **LIMIT_STYLE)
    panel.set(xlim=margins[[0, -1]], xlabel="Improvement: first less second, in percentage points")
    _in_percent(panel.xaxis, "")
    chance_axis(panel, "How sure of at least this much")
    return keys


def picture(found: GroupComparison) -> Picture:
    figure = Figure(figsize=SIZE, layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1, 2.2])
    _draw_groups(left, found)
    keys = _draw_improvement(right, found)
    legend_below(figure, list(keys.values()), list(keys))
    caption = (
        f"Left: each group's share of failures, with one-sided {percent(found.level)} bounds. These may overlap even "
        "where a difference is shown. Right: how sure each method is that the second group is better by at least "
        "each amount. The claim is shown where a dot is on or above the dotted line."
    )
    if any(result.approach == "robust" for result in found.results):
        caption += " A band spans a set of priors, at a few of its strengths."
    return Picture("comparison", caption, figure)
