"""Where a result stands on its plan's chart, and after a stop its bound beside the requirement."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from simcore.estimation.by_plan import PlanAssessment
from studies.presentation.figure_style import legend_below, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent
from studies.questions.assess.figure import draw_bounds
from studies.questions.drawing import LIMIT_STYLE, SIZE, theta_axis
from studies.questions.requirement import Terms

_MOST_MARKED = 40


def draw_chart(panel: Any, judged: PlanAssessment) -> dict[str, Any]:
    plan, entries = judged._plan, {}
    is_dense = plan.looks.size > _MOST_MARKED
    for label, limit, applies, colour, marker in (
        ("accept at or below", plan.accept_max, plan.accept_max >= 0, "#009e73", "v"),
        ("reject at or above", plan.reject_min, plan.reject_min <= plan.looks, "#d55e00", "^"),
    ):
        style = {"drawstyle": "steps-mid"} if is_dense else {"marker": marker, "linestyle": ""}
        (entries[label],) = panel.plot(plan.looks, np.where(applies, limit, np.nan), color=colour, **style)
    if len(judged._rows) > 1:
        tests, failures = np.cumsum([(0, 0), *judged._rows], axis=0).T
        (entries["the tests"],) = panel.plot(tests, failures, color="#555555", linewidth=1)
    (entries["the result"],) = panel.plot(
        judged.tests, judged.failures, "o", color="black", fillstyle="none", markersize=11, clip_on=False
    )
    panel.set(xlabel="Tests", ylabel="Failures", xlim=(0, 1.04 * plan.looks[-1]))
    panel.set_ylim(-0.06 * max(panel.get_ylim()[1], 1), max(panel.get_ylim()[1], 1) * 1.05)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    panel.set_title("The plan", fontsize=9)
    return entries


def picture(judged: PlanAssessment) -> Picture:
    figure, (axes,) = panels(1, 1 + judged.stopped)
    figure.set_size_inches(*SIZE)
    entries = draw_chart(axes[0], judged)
    caption = "Testing stops at the first look where the failures reach either boundary."
    if judged.stopped:
        found = judged.results[0]
        entries |= draw_bounds(axes[1], [("", found)])
        entries["requirement"] = axes[1].axvline(judged.theta_crit, **LIMIT_STYLE)
        end = min(1.0, 1.3 * max(judged.theta_crit, found.upper_bound_high))
        theta_axis(axes[1], Terms.of(judged._asked), end)
        axes[1].set(ylim=(1.5, -1.5), yticks=[])
        axes[1].set_title(f"One-sided {percent(judged.level)} bound after stopping", fontsize=9)
        caption += " The requirement is demonstrated if the bar stops short of the upright line."
    legend_below(figure, list(entries.values()), list(entries))
    return Picture("plan", caption, figure)
