"""What a reader must know before acting on the numbers, as sentences made from the finished tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from simcore.arrays import Bools, Floats
from simcore.response.model import Model
from simcore.response.samples import Sample

Table = Mapping[str, NDArray[Any]]

_MOST_NAMED = 6
_MOST_CROSSINGS = 3


def rows_of(table: Table, label: str) -> Table:
    chosen = table["group"] == label
    return {name: column[chosen] for name, column in table.items()}


def why_no_fit(sample: Sample, verdict: str, model: Model) -> str:
    """The cause, and the test that would help."""
    failed, survived = sample.stress[sample.failures > 0], sample.stress[sample.failures < sample.tests]
    rising = model.sign > 0
    if verdict == "one-outcome":
        what, upwards = ("survived", rising) if survived.size else ("failed", not rising)
        edge = f"above {sample.stress[-1]:.6g}" if upwards else f"below {sample.stress[0]:.6g}"
        return f"every unit {what}, so the curve could lie anywhere beyond. Test {edge} until both outcomes occur."
    if verdict == "one-level":
        return (
            f"every test was at the stress {sample.stress[0]:.6g}, which says nothing of the curve's slope. "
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
    where = (
        f"just either side of {lower[-1]:.6g}"
        if lower[-1] == upper[0]
        else f"between {lower[-1]:.6g} and {upper[0]:.6g} and just outside them"
    )
    return (
        f"the highest {names[0]} is at {lower[-1]:.6g} and the lowest {names[1]} at {upper[0]:.6g}, so a step fits "
        f"better than any curve and sigma has no estimate. Test {where}, until a {names[1]} occurs below a {names[0]}."
    )


def _stretches(values: Floats, chosen: Bools) -> str:
    if chosen.all() and values.size > 1:
        return "all reported"
    order = np.argsort(values)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen[order], [0]])))
    spans = [(values[order[first]], values[order[after - 1]]) for first, after in edges.reshape(-1, 2)]

    def shown(value: float) -> str:
        return f"{value:.12g}" if 0.999 < value < 1 else f"{value:.4g}"

    texts = [shown(low) if low == high else f"{shown(low)} to {shown(high)}" for low, high in spans]
    return ", ".join(texts[:3]) + ", ..." * (len(texts) > 3)


def _first_row(table: Table, label: str) -> dict[str, Any]:
    return {name: column[0] for name, column in rows_of(table, label).items()}


def _on_fit(sample: Sample, model: Model, tables: Mapping[str, Table]) -> Iterator[str]:
    fit = _first_row(tables["fits"], sample.label)
    if fit["verdict"] != "overlap":
        yield f"No fit ({fit['verdict']}): {why_no_fit(sample, fit['verdict'], model)}"
    else:
        for name in ("mu", "sigma"):
            if not fit[f"{name}_range_low"] <= fit[name] <= fit[f"{name}_range_high"]:
                yield (
                    f"The fitted {name}, {fit[name]:.4g}, is outside {name}_range, so the prior overrules the data. "
                    "The range is on the transformed scale; widen it or leave it out."
                )
        # The deviance follows its chi-square law only where levels hold several tests each.
        freedom = fit["levels"] - 2
        if freedom and np.median(sample.tests) >= 10 and special.chdtrc(freedom, fit["deviance"]) < 0.01:
            yield (
                f"The curve fits poorly (deviance {fit['deviance']:.4g} on {freedom:,} degrees of freedom), so every "
                "limit may be too narrow. Try another link or transform, and look for differences between batches."
            )
    simulated = _first_row(tables["coverage"], sample.label) if "coverage" in tables else None
    if simulated and simulated["no_fit"] > simulated["replicates"] / 2:
        yield (
            "Most simulated data sets had no fit, so these stresses say little about the simulated curve."
            + " Check that its mu and sigma are on the scale of the logarithm of stress." * model.is_log
        )


def _on_rows(sample: Sample, model: Model, tables: Mapping[str, Table]) -> Iterator[str]:
    fit = _first_row(tables["fits"], sample.label)
    curves, quantiles = rows_of(tables["curves"], sample.label), rows_of(tables["quantiles"], sample.label)
    places = [
        f"{noun} ({_stretches(table[axis], table['box_sensitive'])})"
        for noun, axis, table in (("stresses", "stress", curves), ("probabilities", "probability", quantiles))
        if table["box_sensitive"].any()
    ]
    if places:
        yield (
            f"The prior's box (mu {fit['mu_range_low']:.4g} to {fit['mu_range_high']:.4g}, sigma "
            f"{fit['sigma_range_low']:.4g} to {fit['sigma_range_high']:.4g}) shapes the Bayesian answer at "
            f"{' and '.join(places)}: a wider box moves it. Set mu_range and sigma_range from what you know, "
            "or use the likelihood-ratio limits."
        )
    if curves["extrapolated"].any() or quantiles["extrapolated"].any():
        yield (
            f"Tests ran from {sample.stress[0]:.6g} to {sample.stress[-1]:.6g}. Rows flagged as extrapolated lie "
            f"outside that range and rest on the {model.link} link's shape, which the data cannot check there."
        )


def _crossings(first: Table, second: Table) -> Iterator[str]:
    order = np.argsort(first["stress"])
    stress, a, b = first["stress"][order], first["predictive"][order], second["predictive"][order]
    # Differences within the integration's error have no sign.
    distinct = np.abs(a - b) > 1e-3 * np.minimum(a, 1 - a) + 1e-14 * a
    stress, a, b = stress[distinct], a[distinct], b[distinct]
    for place in np.flatnonzero(np.diff(a > b)):
        below, above = (first, second) if a[place] > b[place] else (second, first)
        yield (
            f"The predictive curves cross between the stresses {stress[place]:.4g} and {stress[place + 1]:.4g}: "
            f"{below['group'][0]} is likelier to fail just below, and {above['group'][0]} just above."
        )


def _at_most(sentences: Sequence[str], count: int, rest: str) -> list[str]:
    return [*sentences[:count], *([f"{len(sentences) - count:,} more {rest}"] * (len(sentences) > count))]


def _by_sentence(
    samples: Sequence[Sample],
    find: Callable[[Sample, Model, Mapping[str, Table]], Iterator[str]],
    model: Model,
    tables: Mapping[str, Table],
) -> list[str]:
    """Each sentence once, after the groups of which it is true unless that is all of them."""
    groups: dict[str, list[str]] = {}
    for sample in samples:
        for sentence in find(sample, model, tables):
            groups.setdefault(sentence, []).append(sample.label)
    return [
        f"For {', '.join(_at_most(labels, _MOST_NAMED, 'groups'))}: " * (len(labels) < len(samples))
        + sentence
        for sentence, labels in groups.items()
    ]


def cautions(
    samples: Sequence[Sample], model: Model, tables: Mapping[str, Table], outline: Table
) -> list[str]:
    """`outline` has curves at the default stresses; crossings are sought among those and the study's own."""
    on_fits, on_rows = (_by_sentence(samples, find, model, tables) for find in (_on_fit, _on_rows))
    both = {
        name: np.concatenate([outline[name], tables["curves"][name]])
        for name in ("group", "stress", "predictive")
    }
    curves = [rows_of(both, sample.label) for sample in samples]
    crossings = [sentence for pair in combinations(curves, 2) for sentence in _crossings(*pair)]
    found = [
        *_at_most(
            on_fits, 4 * _MOST_NAMED, "warnings on other groups: see the verdicts and deviances in the fits."
        ),
        *_at_most(
            on_rows, _MOST_NAMED, "warnings on the prior's box or extrapolation: see the tables' flags."
        ),
    ]
    if crossings:
        listed = _at_most(crossings, _MOST_CROSSINGS, "crossings are not listed.")
        found.append(
            f"{' '.join(listed)} In the tails, such an order reflects the link's shape and the doubt about sigma "
            "more than the data."
        )
    if not tables["comparison"]["both_fitted"].all():
        found.append(
            "A comparison with a group that has no fit uses that group's best step or flat curve. "
            "Its p-value is only a rough guide."
        )
    return found
