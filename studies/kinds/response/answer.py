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


def _central_row(group: Evidence) -> dict[str, Any]:
    table = group.tables["quantiles"]
    place = abs(table["probability"] - 0.5).argmin()
    return {name: column.item(place) for name, column in table.items()}


def _fitted_place(results: ResponseResults, group: Evidence) -> str:
    """The stress at the probability nearest a half, and the limits to act on."""
    row, level = _central_row(group), percent(results.model.level)
    limits = group.quoted(row)
    best, low, high = results.stresses_shown(group, row["stress_fit"], *limits)
    kind = "exact limits" if group.needs_exact else "limits, the wider of likelihood-ratio and Bayesian"
    return f"{results.stress_name} {best} {results.unit}".strip() + f" ({level} {kind}: {low} and {high})"


def _extrapolation(group: Evidence) -> str:
    row = _central_row(group)
    figures = zip(
        ("estimate", "lower limit", "upper limit"), (row["stress_fit"], *group.quoted(row)), strict=True
    )
    outside = [name for name, value in figures if group.is_extrapolated(value)]
    if not outside:
        return ""
    verb = "are" if outside[1:] else "is"
    return f" The {' and the '.join(outside)} {verb} extrapolated: tests ran {group.tested_range}."


def _group_answer(results: ResponseResults, group: Evidence) -> Iterator[str]:
    fit, row = group.fit, _central_row(group)
    label, share = f"{fit['group']}: " * (len(results.groups) > 1), percent(row["probability"])
    opening = f"{label}{counted(fit['failures'], 'failure')} in {counted(fit['tests'], 'test')}"
    if group.has_fit:
        source = "By the fit, which is poor" if group.fits_poorly else "By the fit"
        yield f"{opening}. {source}, {share} fail at {_fitted_place(results, group)}.{_extrapolation(group)}"
    else:
        _, low, high = results.stresses_shown(group, math.nan, *group.quoted(row))
        limits = f"The exact {percent(results.model.level)} limits on where {share} fail: {low} and {high}."
        if low == high == "unbounded":
            limits = f"The tests cannot show where {share} fail."
        yield f"{opening}, and no fit exists ({fit['verdict']}). {limits}"
    yield label + group.exact_sentence()


def _ranking(results: ResponseResults) -> Iterator[str]:
    """Over every group, where only some are shown."""
    groups = results.groups
    yield f"Details are shown for the first {DETAILED_GROUPS} of {len(groups)} groups; the stored tables have all."
    fitted = sorted((g for g in groups if g.has_fit), key=lambda group: _central_row(group)["stress_fit"])
    if fitted[1:]:
        lowest, highest = (
            f"{group.sample.label}, at {_fitted_place(results, group)}.{_extrapolation(group)}"
            for group in (fitted[0], fitted[-1])
        )
        share = percent(_central_row(fitted[0])["probability"])
        yield (
            f"Of all {len(fitted)} groups with a fit, the stress at which {share} "
            f"fail is lowest for {lowest} It is highest for {highest}"
        )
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


def answer(results: ResponseResults) -> list[str]:
    return [
        *(
            sentence
            for group in results.groups[:DETAILED_GROUPS]
            for sentence in _group_answer(results, group)
        ),
        *_comparison_answer(list(records(results.tables["comparison"])), results.model.level),
        *(_ranking(results) if results.groups[DETAILED_GROUPS:] else ()),
    ]
