"""Prior and posterior for each prior of an assessment."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simcore.arrays import Floats
from simcore.batch.files import replacing
from simcore.distributions.prior import AnyPrior
from simcore.estimation.assessment.results import Assessment, Finding
from simcore.estimation.posterior_curves import density, p_box, theta_grid
from studies.presentation.figure_style import COLOURS, house_style, legend_below, panels, short_labels
from studies.presentation.ranges import column_span
from studies.presentation.safe_digits import at_most
from studies.presentation.wording import counted, number, percent
from studies.questions.assess.tables import finding_words
from studies.questions.drawing import LIMIT_STYLE

_STYLES: dict[str, dict[str, Any]] = {
    "prior": {"color": COLOURS[1], "linestyle": "--"},
    "posterior": {"color": COLOURS[0], "linestyle": "-"},
}


def _height_to_show(theta: Floats, heights: Floats) -> float:
    """A density that climbs without limit at an end must not flatten the rest."""
    inside = np.abs(theta / theta[-1] - 0.5) < 0.49
    return float(heights[inside].max() if heights.argmax() in (0, len(theta) - 1) else heights.max())


def _draw(cumulative: Any, densities: Any, prior: AnyPrior, assessment: Assessment) -> dict[str, Any]:
    """Gives the legend's entries. A set has no density, and so no panel for one."""
    theta = theta_grid(prior, assessment.tests, assessment.failures, assessment.theta_crit)
    entries, top = {}, 0.0
    for (name, style), data in zip(
        _STYLES.items(), ((0, 0), (assessment.tests, assessment.failures)), strict=True
    ):
        low, high = p_box(prior, *data, theta)
        (entries[name],) = cumulative.plot(theta, low, **style)
        if densities is None:
            cumulative.plot(theta, high, **style)
            cumulative.fill_between(theta, low, high, color=style["color"], alpha=0.18, linewidth=0)
        else:
            heights = density(prior, *data, theta)
            densities.plot(theta, heights, **style)
            top = max(top, _height_to_show(theta, heights))
    for panel in filter(None, (densities, cumulative)):
        if (limit := assessment.theta_crit) is not None:
            entries[f"requirement, {number(limit)}"] = panel.axvline(limit, **LIMIT_STYLE)
        panel.set(xlim=(0, theta[-1]), xlabel="Failure probability, theta")
        panel.ticklabel_format(axis="x", scilimits=(-3, 3))
    if densities is not None:
        densities.set(ylim=(0, 1.08 * top or 1), ylabel="Density")
    cumulative.set(ylim=(-0.02, 1.02), ylabel="P(theta or less)")
    level = cumulative.axhline(assessment.level, linestyle=":", **LIMIT_STYLE)
    return entries | {f"one-sided level, {percent(assessment.level)}": level}


def posteriors(assessment: Assessment) -> Figure:
    findings: list[Finding] = [found for found in assessment.results if found.approach != "classical"]
    figure, axes = panels(len(findings), 2)
    figure.set_figwidth(9)
    for (left, right), found, name in zip(
        axes, findings, short_labels([f.method for f in findings], 80), strict=True
    ):
        prior = assessment._asked["prior"][found.method]
        outcome = (
            f"P(met) {column_span(vars(found), 'p_meets')}: {finding_words(found)}"
            if found.finding
            else f"Upper bound {at_most(found.upper_bound_high)}"
        )
        if prior.is_precise:
            left.set_title(name, fontsize=9)
            right.set_title(outcome, fontsize=9)
        else:
            grid = left.get_subplotspec()
            left.remove()
            right.set_subplotspec(grid.get_gridspec()[grid.rowspan.start, :])
            right.set_title(f"{name}, as a p-box\n{outcome}", fontsize=9)
        entries = _draw(right, left if prior.is_precise else None, prior, assessment)
    figure.suptitle(
        f"Before and after {counted(assessment.failures, 'failure')} in {counted(assessment.tests, 'test')}"
    )
    legend_below(figure, list(entries.values()), list(entries))
    return figure


def save_posteriors(assessment: Assessment, target: Path) -> None:
    with house_style(), replacing(target) as draft:
        posteriors(assessment).savefig(draft, format=target.suffix[1:].lower())
