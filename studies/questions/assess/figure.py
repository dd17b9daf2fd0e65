"""An assessment's bounds beside its requirement, and its priors overlaid."""

from dataclasses import replace
from typing import Any

import numpy as np

from simcore.estimation.assessment.results import (
    DEMONSTRATED,
    NOT_DEMONSTRATED,
    SHOWN_TO_MISS,
    Assessment,
    Finding,
)
from simcore.estimation.posterior_curves import p_box, theta_grid
from studies.presentation.figure_style import legend_below, line_style, panels, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import number, percent
from studies.questions.assess.groups import name_of, pooled
from studies.questions.assess.setting import scope
from studies.questions.assess.tables import finding_words, method_labels
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis, draw_belief, theta_axis
from studies.questions.requirement import Terms

_MOST_GROUPS = 15
_SHADES = {DEMONSTRATED: "#9fd8c5", NOT_DEMONSTRATED: "#d0d4d9", SHOWN_TO_MISS: "#f0b58a", None: "#a9cbe8"}


def _shape_bars(assessment: Assessment) -> list[tuple[str, Finding]]:
    lead = replace(assessment.results[0], estimate_high=None)
    return [
        (
            f"if the shape is {number(at.weibull_shape)}",
            replace(lead, upper_bound_high=at.upper_bound, finding=at.finding),
        )
        for at in assessment.other_shapes
    ]


def _bars(assessment: Assessment) -> list[tuple[str, Finding]]:
    if not assessment.groups:
        lead, *others = zip(method_labels(assessment), assessment.results, strict=True)
        return [lead, *_shape_bars(assessment), *others]
    groups = list(assessment.groups)
    if len(groups) > _MOST_GROUPS:
        groups = sorted(groups, key=lambda one: -one.results[0].upper_bound_high)[:_MOST_GROUPS]
    return [(name_of(one), one.results[0]) for one in groups] + [
        (str(one.group), one.results[0]) for one in pooled(assessment)
    ]


def draw_bounds(panel: Any, bars: list[tuple[str, Finding]]) -> dict[str, Any]:
    """Gives the legend's entries."""
    entries, dot = {}, {}
    for place, (_, found) in enumerate(bars):
        entries[finding_words(found) if found.finding else "up to the bound"] = panel.barh(
            place, found.upper_bound_high, 0.55, color=_SHADES[found.finding]
        )
        if found.estimate_high is not None:
            estimates = [found.estimate_low, found.estimate_high]
            (dot["estimate"],) = panel.plot(
                estimates, [place] * 2, "o-", color="black", markersize=4, clip_on=False
            )
    panel.set_yticks(range(len(bars)), short_labels([label for label, _ in bars], 24))
    panel.set_ylim(len(bars) - 0.4, -0.6)
    panel.grid(axis="y", visible=False)
    return entries | dot


def _draw_priors(panel: Any, assessment: Assessment, end: float) -> dict[str, Any]:
    entries, result = {}, (assessment.tests, assessment.failures)
    pairs = zip(method_labels(assessment), assessment.results, strict=True)
    bayesian = [(label, found.method) for label, found in pairs if found.approach != "classical"]
    for place, (label, name) in enumerate(bayesian):
        prior, colour = assessment._asked["prior"][name], line_style(place)["color"]
        theta = np.union1d(theta_grid(prior, *result, assessment.theta_crit), np.linspace(0, end, 100)[1:-1])
        panel.plot(theta, p_box(prior, 0, 0, theta)[0], color=colour, linestyle="--", linewidth=0.9)
        entries[f"with {label}"] = draw_belief(panel, theta, p_box(prior, *result, theta), color=colour)
    entries[f"{percent(assessment.level)} level"] = panel.axhline(
        assessment.level, linestyle=":", **LIMIT_STYLE
    )
    chance_axis(panel, "Probability of this or better")
    panel.set_title("Before (dashed) and after the tests", fontsize=9)
    return entries


def picture(assessment: Assessment) -> Picture:
    has_priors = bool(assessment._asked["prior"]) and not assessment.groups and not assessment.lot_size
    figure, (axes,) = panels(1, 1 + has_priors, sharex=True)
    bars = _bars(assessment)
    figure.set_size_inches(SIZE[0], 2.8 if has_priors else min(1.4 + 0.3 * len(bars), SIZE[1]))
    limit = assessment.theta_crit
    end = min(1.0, 1.3 * max(limit or 0, *(found.upper_bound_high for _, found in bars))) or 0.01
    entries = draw_bounds(axes[0], bars)
    axes[0].set_title(f"One-sided {percent(assessment.level)} bounds{scope(assessment)}", fontsize=9)
    caption = "Each bar ends at its bound."
    if limit is not None:
        caption += " The requirement is demonstrated where a bar stops short of the upright line."
    if len(assessment.groups) > _MOST_GROUPS:
        caption += f" Of {len(assessment.groups):,} groups, these {_MOST_GROUPS} have the worst bounds."
    if has_priors:
        entries |= _draw_priors(axes[1], assessment, end)
        reach = "reaches the level at its bound" if limit is None else "must reach the level by that line"
        caption += f" On the right, a solid curve {reach}; a band spans a set of priors."
    for panel in axes:
        if limit is not None:
            entries["requirement"] = panel.axvline(limit, **LIMIT_STYLE)
        theta_axis(panel, Terms.of(assessment._asked), end)
    legend_below(figure, list(entries.values()), list(entries))
    return Picture("bounds", caption, figure)
