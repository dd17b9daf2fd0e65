"""The summary of an estimation study."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.sweeps.cautions import some_of
from studies.kinds.estimation.conclusion import conclusion
from studies.kinds.estimation.views import (
    _MOST_ESTIMATORS,
    Lowest,
    Row,
    Shown,
    counts_failures,
    focus,
    is_set,
    shown,
)
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, study_axis
from studies.presentation.ranges import column_span
from studies.presentation.safe_digits import reliability_at_least
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import (
    counted,
    lower_bound,
    percent,
    probability,
    rounded,
    upper_bound,
)

# A coverage this close to the level is not called short of it.
_COVERAGE_SLACK = 1e-9
_MOST_RESULTS = 21


def _lowest_coverage(results: ResultFolder) -> dict[float, Lowest]:
    """At each level, for every estimator: its lowest over all n and theta, with where that is."""
    lowest: dict[float, Lowest] = {}
    for piece in results.table("risk", {}).pieces:
        texts, codes = label_codes(piece["estimator"])
        coverage, level, n, theta = (
            columns.as_numpy(piece[name]) for name in ("coverage_high", "level", "n", "theta")
        )
        changes = np.flatnonzero((np.diff(codes) != 0) | (np.diff(level) != 0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), codes.size]):
            row = start + coverage[start:stop].argmin()
            here = float(coverage[row]), int(n[row]), float(theta[row])
            found, label = lowest.setdefault(float(level[row]), {}), str(texts[codes[row]])
            found[label] = min(here, found.get(label, here))
    return lowest


def _short_of(level: float, lowest: Lowest) -> dict[str, None]:
    """Worst first."""
    ranked = sorted(lowest, key=lambda label: lowest[label][0])
    return dict.fromkeys(label for label in ranked if lowest[label][0] < level - _COVERAGE_SLACK)


def _least_error(results: ResultFolder, level: float, n: int, theta: float) -> Row | None:
    """Of all estimators. With no tests, only a prior has an estimate."""
    rows = results.table("risk", {"level": level, "n": n, "theta": theta}).collect()
    errors = columns.as_numpy(rows["mse_high"])
    return None if np.isnan(errors).all() else rows.slice(np.nanargmin(errors), 1).to_pylist()[0]


def _names(labels: Iterable[str]) -> str:
    return some_of(list(labels), _MOST_ESTIMATORS, "; ")


def _signed(value: float) -> str:
    return ("-" if value < 0 else "") + probability(abs(value), 3 if abs(value) >= 1e-3 else 4)


def _root(value: float) -> str:
    return probability(value**0.5)


def _answer(best: Row | None, by_level: dict[float, Lowest], chosen: Shown) -> Iterator[str]:
    if best:
        is_proportion = any(e["estimator"] == best["estimator"] and e["interval"] for e in chosen.estimators)
        yield (
            f"After {counted(best['n'], 'test')} at a true failure probability of {rounded(best['theta'])}, the "
            f"estimate with the least error is {'the sample proportion' if is_proportion else best['estimator']} "
            f"(root mean square {_root(best['mse_high'])})."
        )
    bound = f"one-sided {percent(chosen.level)} upper bound on the failure probability"
    short = _short_of(chosen.level, by_level[chosen.level])
    if holding := [label for label in by_level[chosen.level] if label not in short]:
        yield f"The {bound} holds its level at every n and theta of the study for: {_names(holding)}."
    if short:
        yield f"{'It' if holding else f'The {bound}'} falls short somewhere for: {_names(short)}."
    ever_short = {label for level, lowest in by_level.items() for label in _short_of(level, lowest)}
    if elsewhere := [label for label in holding if label in ever_short]:
        yield f"At another of the study's levels, the bound also falls short for: {_names(elsewhere)}."
    if chosen.remark:
        yield f"{chosen.remark} The findings above cover every estimator."


def _limits_table(results: ResultFolder, chosen: Shown, n: int) -> TextTable:
    every = study_axis(results, "theta")
    theta = every[evenly(every.size, _MOST_RESULTS)].tolist()
    rows = results.records("trajectories", **chosen.wanted("trajectories"), theta=theta)
    limits = [lower_bound(reliability_at_least(row["upper_bound_high"])) for row in rows]
    return TextTable(
        f"One-sided {percent(chosen.level)} lower limit on reliability after {counted(n, 'test')}",
        ["failures", *chosen.labels],
        [[f"{round(n * share):,}", *limits[place :: len(theta)]] for place, share in enumerate(theta)],
        text_columns=0,
    )


def summary(results: ResultFolder) -> Summary:
    chosen = shown(results)
    n, theta = focus(results, chosen)
    best, by_level = _least_error(results, chosen.level, n, theta), _lowest_coverage(results)
    lowest = by_level[chosen.level]
    # Each table also has the estimator that the answer singles out.
    with_best = [*chosen.labels, best and best["estimator"]]
    with_worst = dict.fromkeys([*chosen.labels, min(lowest, key=lambda label: lowest[label][0])])
    rows = results.records("risk", estimator=with_best, level=chosen.level, n=n, theta=theta)
    level = percent(chosen.level)
    at_focus = TextTable(
        f"At n = {n:,} and theta = {rounded(theta)}",
        ["estimator", "bias", "RMS error", "coverage", "expected bound"],
        [
            [
                row["estimator"],
                column_span(row, "bias", _signed),
                column_span(row, "mse", _root),
                column_span(row, "coverage", lower_bound),
                column_span(row, "expected_upper_bound", upper_bound),
            ]
            for row in rows
        ],
        f"Coverage: the chance that the one-sided {level} upper bound on the failure probability is at least theta.",
    )
    worst = TextTable(
        f"Lowest coverage of the one-sided {level} upper bound in the study",
        ["estimator", "coverage", "at n", "at theta"],
        [
            [name, lower_bound(lowest[name][0]), f"{lowest[name][1]:,}", rounded(lowest[name][2])]
            for name in with_worst
        ],
        "A set of priors is judged by its highest bound." * any(map(is_set, chosen.estimators)),
    )
    opening = conclusion(results, chosen, lowest, list(_short_of(chosen.level, lowest)))
    limits = [_limits_table(results, chosen, n)] if counts_failures(results) else []
    return Summary(list(_answer(best, by_level, chosen)), [*limits, at_focus, worst], conclusion=opening)
