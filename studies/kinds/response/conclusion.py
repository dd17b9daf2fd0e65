"""The sentences that open the summary of a response study."""

from simcore.response.printing import stress_text
from simcore.response.quoting import Evidence
from studies.kinds.response.answer import central_row, extrapolation, fitted_place, group_finding
from studies.kinds.response.views import ResponseResults
from studies.presentation.wording import percent, percent_at_least, percent_at_most


def _exact_claim(results: ResponseResults, group: Evidence) -> str:
    """At the mildest stress tested, or the harshest if all failed there. The best of many bounds would overstate."""
    tested, is_rising = group.sample.stress, results.model.sign > 0
    ends = tested[[0, -1] if is_rising else [-1, 0]]
    low, high = group.exact.on_probability(ends)
    is_safe = high[0] < 1 or low[1] == 0
    share = f"at most {percent_at_most(high[0])}" if is_safe else f"at least {percent_at_least(low[1])}"
    beyond = f" or {'below' if is_safe == is_rising else 'above'}" * group.exact.is_ordered
    units = f" of {group.sample.label}" * (len(results.groups) > 1)
    return (
        f"{share}{units} fail at {results.with_unit(stress_text(ends[0 if is_safe else 1], tested))}{beyond}"
    )


def _exact(results: ResponseResults, groups: list[Evidence]) -> str:
    if results.is_nominal:
        cause = "The test was adaptive, so" if results.is_adaptive else "The test looks adaptive. If it was,"
        return f"{cause} such limits can hold less often than they state."
    level, claims = percent((1 + results.model.level) / 2), [_exact_claim(results, group) for group in groups]
    return (
        f"With no curve assumed, the tests show with {level} confidence{' each' * (len(groups) > 1)} that "
        f"{', and that '.join(claims)}."
    )


def _order(results: ResponseResults, first: Evidence, second: Evidence) -> str:
    """Of two groups with fits, the first at the lower stress."""
    is_rising = results.model.sign > 0
    is_apart = first.quoted(central_row(first))[1] < second.quoted(central_row(second))[0]
    safer, pick = (second, min) if is_rising else (first, max)
    edge = pick(group.sample.stress[0 if is_rising else -1] for group in (first, second))
    if not is_apart:
        return "Their limits overlap, so they do not show which of the two is the safer there."
    return (
        f"So {safer.sample.label} is the safer there, but neither was tested {'below' if is_rising else 'above'} "
        f"{results.with_unit(stress_text(edge, safer.sample.stress))}, and the tests cannot say which is safer that "
        f"{'low' if is_rising else 'high'}."
    )


def _extremes(results: ResponseResults) -> list[Evidence]:
    """The groups that a conclusion names: those with the lowest and the highest fitted stress, or else the first."""
    fitted = sorted((g for g in results.groups if g.has_fit), key=lambda g: central_row(g)["stress_fit"])
    return [fitted[0], fitted[-1]] if fitted[1:] else results.groups[:2]


def conclusion(results: ResponseResults) -> list[str]:
    """Of the fit. Where there are claims, those come first."""
    groups, count = _extremes(results), len(results.groups)
    if count == 1 or not all(group.has_fit for group in groups):
        opening = [f"Fewer than two of the {count} groups have a fit, so they are not ranked."] * (count > 2)
        return [*opening, *(group_finding(results, group) for group in groups), _exact(results, groups)]
    share = percent(central_row(groups[0])["probability"])
    names = [group.sample.label + " (poorly fitted)" * group.fits_poorly for group in groups]
    low, high = (fitted_place(results, group, briefly=True) for group in groups)
    flags = "".join(extrapolation(group, results.of(group)) for group in groups)
    if count == 2:
        places = f"By the fit, {share} of {names[0]} fail at {low}, and {share} of {names[1]} at {high}."
        return [places + flags, _order(results, *groups), _exact(results, groups)]
    fitted = sum(group.has_fit for group in results.groups)
    among = f"all {count} groups" if fitted == count else f"the {fitted} of {count} groups that have a fit"
    places = (
        f"Of {among}, the stress at which {share} fail is lowest for {names[0]}, at {low}, and highest for "
        f"{names[1]}, at {high}."
    )
    return [places + flags, _exact(results, groups)]
