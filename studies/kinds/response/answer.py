"""The sentences that answer a response study."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simcore.response.quoting import Evidence
from simcore.response.tables import records
from simcore.rounding import rounded_down, rounded_up
from studies.kinds.response.views import ResponseResults
from studies.presentation.wording import counted, lower_bound, percent, probability, upper_bound

DETAILED_GROUPS = 4


def chance(value: float, end: str = "") -> str:
    """Never 0 or 1, which here mean only that a float has run out of digits. A `low` or `high` rounds outwards."""
    if math.isnan(value):
        return "none"
    if value < 1e-300:
        return "< 1e-300"
    if value > 1 - 1e-14:
        return "> 1 - 1e-14"
    if value > 1 - 1e-6:
        rest = {"low": rounded_up, "high": rounded_down}[end](1 - value, 2) if end else 1 - value
        return f"1 - {rest:.1e}".replace("e-0", "e-")
    return {"low": lower_bound, "high": upper_bound, "": probability}[end](value)


def central_row(group: Evidence) -> dict[str, Any]:
    table = group.tables["quantiles"]
    place = abs(table["probability"] - 0.5).argmin()
    return {name: column.item(place) for name, column in table.items()}


def fitted_place(results: ResponseResults, group: Evidence, *, briefly: bool = False) -> str:
    """The stress at the probability nearest a half, and the limits to act on."""
    row, level = central_row(group), results.level_words
    limits = group.quoted(row)
    best, low, high = results.stresses_shown(group, row["stress_fit"], *limits)
    kind = (
        f"{'binomial' if results.is_nominal else 'exact'} limits"
        if group.needs_exact
        else "limits" + ", the wider of likelihood-ratio and Bayesian" * (not briefly)
    )
    return f"{results.with_unit(best)} ({level} {kind}: {low} and {high})"


def extrapolation(group: Evidence, whose: str = "") -> str:
    row = central_row(group)
    figures = zip(
        ("estimate", "lower limit", "upper limit"), (row["stress_fit"], *group.quoted(row)), strict=True
    )
    outside = [name for name, value in figures if group.is_extrapolated(value)]
    if not outside:
        return ""
    verb = "are" if outside[1:] else "is"
    return f" The {' and the '.join(outside)}{whose} {verb} extrapolated: tests ran {group.tested_range}."


def group_finding(results: ResponseResults, group: Evidence) -> str:
    fit, row = group.fit, central_row(group)
    label, share = results.label(group), percent(row["probability"])
    opening = f"{label}{counted(fit['failures'], 'failure')} in {counted(fit['tests'], 'test')}"
    if group.has_fit:
        source = "By the fit, which is poor" if group.fits_poorly else "By the fit"
        return f"{opening}. {source}, {share} fail at {fitted_place(results, group)}.{extrapolation(group)}"
    _, low, high = results.stresses_shown(group, math.nan, *group.quoted(row))
    kind = "exact " * (not results.is_nominal) + results.level_words
    limits = f"The {kind} limits on where {share} fail: {low} and {high}."
    if low == high == "unbounded":
        limits = f"The tests cannot show where {share} fail."
    return f"{opening}, and no fit exists ({fit['verdict']}). {limits}"


def _other_groups(results: ResponseResults) -> Iterator[str]:
    """Over every group, where only some are shown."""
    groups = results.groups
    yield f"Details are shown for the first {DETAILED_GROUPS} of {len(groups)} groups; the stored tables have all."
    if unfitted := [group.sample.label for group in groups if not group.has_fit]:
        yield f"Not ranked, for want of a fit: {', '.join(unfitted)}."
    if "coverage" in results.tables:
        worst = min(records(results.tables["coverage"]), key=lambda row: row["coverage"])
        yield f"The lowest simulated coverage of any limit is {worst['coverage']:.4g}, for {worst['group']}."


def _comparison_answer(pairs: Sequence[Mapping[str, Any]], level: float) -> Iterator[str]:
    differing = sum(pair["p_value"] < 1 - level for pair in pairs)
    if len(pairs) > 1:
        yield f"{differing:,} of {len(pairs):,} pairs of groups differ at the {percent(round(1 - level, 12))} level."
    elif pairs and not math.isnan(pairs[0]["p_value"]):
        finding = "follow different curves" if differing else "are not shown to differ"
        names = f"{pairs[0]['group']} and {pairs[0]['other_group']}"
        rough = ", a rough figure" * (not pairs[0]["both_fitted"])
        p_value = chance(pairs[0]["p_value"])
        yield f"The groups {names} {finding} (p {'= ' * p_value[0].isdigit()}{p_value}{rough})."


def answer(results: ResponseResults, said: Sequence[str]) -> list[str]:
    """What is left to say after the conclusion and the warnings, which are `said`."""
    sentences = []
    for group in results.groups[:DETAILED_GROUPS]:
        if (finding := group_finding(results, group)) not in said:
            sentences.append(finding)
        if not results.is_adaptive and not any(group.exact_sentence() in text for text in said):
            proviso = " That holds only if the stresses were fixed beforehand." * results.doubts_design
            sentences.append(results.label(group) + group.exact_sentence() + proviso)
    return [
        *sentences,
        *_comparison_answer(list(records(results.tables["comparison"])), results.model.level),
        *(_other_groups(results) if results.groups[DETAILED_GROUPS:] else ()),
    ]
