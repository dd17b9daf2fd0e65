"""What a reader must know before acting on the numbers, as sentences made from the finished tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.response.printing import stress_text, to_scale
from simcore.response.quoting import Evidence
from simcore.response.tables import Table, rows_of

_MOST_NAMED = 6
_MOST_CROSSINGS = 3


def _why_no_fit(group: Evidence) -> str:
    """The cause, and the test that would help."""
    sample, verdict, model = group.sample, group.fit["verdict"], group.model
    failed, survived = sample.stress[sample.failures > 0], sample.stress[sample.failures < sample.tests]
    rising, (lowest, highest) = model.sign > 0, group.tested_ends
    if verdict == "one-outcome":
        what, upwards = ("survived", rising) if survived.size else ("failed", not rising)
        edge = f"above {highest}" if upwards else f"below {lowest}"
        return f"every unit {what}, so the curve could lie anywhere beyond. Test {edge} until both outcomes occur."
    if verdict == "one-level":
        return (
            f"every test was at the stress {lowest}, which says nothing of the curve's slope. "
            "Test at a second stress, well away from it."
        )
    if verdict == "reversed":
        return (
            f"failures came at stresses no {'higher' if rising else 'lower'}, on average, than survivals, so no "
            f"{model.direction} curve fits better than a flat one. Check which outcome is the failure, try "
            f"direction {'falling' if rising else 'rising'}, or test over a wider range."
        )
    lower, upper = (survived, failed) if rising else (failed, survived)
    names = ("survival", "failure") if rising else ("failure", "survival")
    last, first = (stress_text(end, sample.stress) for end in (lower[-1], upper[0]))
    where = (
        f"just either side of {last}"
        if last == first
        else f"between {last} and {first} and just outside them"
    )
    return (
        f"the highest {names[0]} is at {last} and the lowest {names[1]} at {first}, so a step fits "
        f"better than any curve and sigma has no estimate. Test {where}, until a {names[1]} occurs below a {names[0]}."
    )


def _stretches(values: Floats, chosen: Bools) -> str:
    if chosen.all() and values.size > 1:
        return "all reported"
    order = np.argsort(values)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen[order], [0]])))
    spans = [(values[order[first]], values[order[after - 1]]) for first, after in edges.reshape(-1, 2)]

    texts = [" to ".join(stress_text(end, values, 4) for end in dict.fromkeys(span)) for span in spans]
    return ", ".join(texts[:3]) + ", ..." * (len(texts) > 3)


def _on_fit(group: Evidence) -> Iterator[str]:
    fit = group.fit
    if not group.has_fit:
        yield f"No fit ({fit['verdict']}): {_why_no_fit(group)}"
    for name in ("mu", "sigma") * group.has_fit:
        if not fit[f"{name}_range_low"] <= fit[name] <= fit[f"{name}_range_high"]:
            yield (
                f"The fitted {name}, {to_scale(fit[name], fit[f'{name}_se'])}, is outside {name}_range, so the prior "
                "overrules the data. The range is on the transformed scale; widen it or leave it out."
            )
    if group.fits_poorly:
        yield (
            f"The curve fits poorly (deviance {fit['deviance']:.4g} on {fit['levels'] - 2:,} degrees of freedom), so "
            "every limit may be too narrow. Try another link or transform, and look for differences between batches."
        )


def _on_limits(group: Evidence) -> Iterator[str]:
    if group.is_adaptive:
        yield (
            "After an adaptive test, the likelihood-ratio, Bayesian and binomial limits can hold less often than "
            "they state. Quote only a claim."
        )
    elif not group.has_fit:
        yield (
            "With no fit, the likelihood-ratio and Bayesian limits can be far too narrow: do not quote them."
        )
        yield group.exact_sentence()
    elif group.is_rough and not group.fits_poorly:
        first = "a claim, or else " * ("claims" in group.tables)
        yield f"The tests leave sigma poorly known: quote {first}the wider of the likelihood-ratio and Bayesian limits."
        yield group.exact_sentence()
    elif group.fits_poorly or group.outdone.size:
        yield f"{group.exact_sentence()} Any tighter limit rests on the {group.model.link} curve's shape."


def _on_coverage(group: Evidence) -> Iterator[str]:
    if (rows := group.tables.get("coverage")) is None:
        return
    if rows["no_fit"][0] > rows["replicates"][0] / 2:
        yield (
            "Most simulated data sets had no fit, so these stresses say little about the simulated curve."
            + " Check that its mu and sigma are on the scale of the logarithm of stress." * group.model.is_log
        )
    level = group.model.level
    # Three standard errors, since many stresses are looked at.
    is_short = rows["coverage"] < level - 3 * np.sqrt(level * (1 - level) / rows["replicates"])
    for method, name in (("lr", "likelihood-ratio"), ("bayes", "Bayesian")):
        if (short := rows["coverage"][is_short & (rows["method"] == method)]).size:
            yield (
                f"In the simulation, the {100 * level:.12g}% {name} intervals held the true curve in as few as "
                f"{100 * short.min():.4g}% of data sets, so they are too narrow for these tests."
            )


def _on_box(group: Evidence) -> Iterator[str]:
    curves, quantiles = group.tables["curves"], group.tables["quantiles"]
    places = [
        f"{noun} ({_stretches(table[axis], table['box_sensitive'])})"
        for noun, axis, table in (("stresses", "stress", curves), ("probabilities", "probability", quantiles))
        if table["box_sensitive"].any()
    ]
    if places:
        yield (
            f"The prior's box shapes the Bayesian figures at {' and '.join(places)}. "
            "Set mu_range and sigma_range from what you know."
        )


def _on_extrapolation(group: Evidence) -> Iterator[str]:
    curves, quantiles = group.tables["curves"], group.tables["quantiles"]
    outside = ["rows flagged as extrapolated"] * bool(
        curves["extrapolated"].any() or quantiles["extrapolated"].any()
    )
    if (unflagged := group.has_extrapolated_limit(quantiles) & ~quantiles["extrapolated"]).any():
        limits = f"limits at probabilities ({_stretches(quantiles['probability'], unflagged)})"
        outside.append(limits if outside else f"the extrapolated {limits}")
    if outside:
        yield f"Tests ran {group.tested_range}, so {' and '.join(outside)} rest on the {group.model.link} shape."


def _crossings(first: Table, second: Table) -> Iterator[str]:
    order = np.argsort(first["stress"])
    stress, a, b = first["stress"][order], first["predictive"][order], second["predictive"][order]
    # Differences within the integration's error have no sign.
    distinct = np.abs(a - b) > 1e-3 * np.minimum(a, 1 - a) + 1e-14 * a
    stress, a, b = stress[distinct], a[distinct], b[distinct]
    for place in np.flatnonzero(np.diff(a > b)):
        below, above = (first, second) if a[place] > b[place] else (second, first)
        start, end = (stress_text(at, stress, 4) for at in stress[place : place + 2])
        yield (
            f"The predictive curves cross between {start} and {end}: "
            f"{below['group'][0]} is likelier to fail just below, and {above['group'][0]} just above."
        )


def _at_most(sentences: Sequence[str], count: int, rest: str) -> list[str]:
    return [*sentences[:count], *([f"{len(sentences) - count:,} more {rest}"] * (len(sentences) > count))]


def _by_sentence(groups: Sequence[Evidence], find: Callable[[Evidence], Iterator[str]]) -> list[str]:
    """Each sentence once, after the groups of which it is true unless that is all of them."""
    owners: dict[str, list[str]] = {}
    for group in groups:
        for sentence in find(group):
            owners.setdefault(sentence, []).append(group.sample.label)
    return [
        f"For {', '.join(_at_most(labels, _MOST_NAMED, 'groups'))}: " * (len(labels) < len(groups)) + sentence
        for sentence, labels in owners.items()
    ]


# What to look for, the most sentences to give, and words for the rest.
_SUBJECTS = (
    (_on_fit, 4 * _MOST_NAMED, "warnings on other groups: see the verdicts and deviances in the fits."),
    (
        _on_limits,
        4 * _MOST_NAMED,
        "warnings on limits that may be too narrow: fit those groups apart to see them.",
    ),
    (_on_coverage, _MOST_NAMED, "warnings on the simulation: see the table of coverage."),
    (_on_box, _MOST_NAMED, "warnings on the prior's box: see the tables' flags."),
    (
        _on_extrapolation,
        _MOST_NAMED,
        "warnings on extrapolation: compare each limit with the tested stresses.",
    ),
)


def cautions(groups: Sequence[Evidence], tables: Mapping[str, Table], outline: Table) -> list[str]:
    """`outline` has curves at the default stresses; crossings are sought among those and the study's own."""
    both = {
        name: np.concatenate([outline[name], tables["curves"][name]])
        for name in ("group", "stress", "predictive")
    }
    curves = [rows_of(both, group.sample.label) for group in groups]
    crossings = [sentence for pair in combinations(curves, 2) for sentence in _crossings(*pair)]
    found = [
        text for find, most, rest in _SUBJECTS for text in _at_most(_by_sentence(groups, find), most, rest)
    ]
    if crossings:
        listed = _at_most(crossings, _MOST_CROSSINGS, "crossings are not listed.")
        found.append(
            f"{' '.join(listed)} In the tails, that order owes more to the curve's shape than to the data."
        )
    if not tables["comparison"]["both_fitted"].all():
        found.append(
            "A comparison with a group that has no fit uses that group's best step or flat curve. "
            "Its p-value is only a rough guide."
        )
    return found
