"""The summary of a system study."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from simcore.system.cautions import sampled_outcomes
from studies.kinds.folder import ResultFolder
from studies.kinds.system.conclusion import conclusion
from studies.kinds.system.phrases import allocation, listed
from studies.kinds.system.recommendation import recommendation
from studies.kinds.system.views import (
    MEASURES,
    Row,
    best_first,
    bounds_of,
    by_influence,
    is_precise,
    main_sources,
    measures_of,
    tests_of,
)
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, lower_bound, number, probability, upper_bound

MOST_ROWS = 15
_QUANTITIES = {
    "mean": "the mean",
    "variance": "the variance",
    "sensitivity": "the indices",
    "expected_variance": "the expected variance",
    "probability": "outcomes' probabilities",
}


@dataclass
class _Findings:
    answer: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _figure(value: float) -> str:
    return probability(value) if value < 1 else f"{value:.4g}"


def span(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "undefined"
    if math.isclose(low, high, rel_tol=1e-9):
        return _figure(high)
    return f"{lower_bound(low)} to {upper_bound(high)}"


def _range(row: Row, name: str) -> str:
    return span(row[f"{name}_low"], row[f"{name}_high"])


def _selection(shown: int, count: int, which: str) -> str:
    return f": the {shown} {which} of {count:,}" if shown < count else ""


def sensitivity_table(rows: Sequence[Row], most: int) -> TextTable:
    return TextTable(
        f"Shares of the variance{_selection(most, len(rows), 'largest')}",
        ["component", "first order", "total"],
        [[row["label"], _range(row, "first_order"), _range(row, "total")] for row in rows[:most]],
        "First order: the share that knowing the component's probability would remove. Total: with interactions."
        + " Units of one type share a probability, and so a row."
        * any(row["units"] > 1 for row in rows[:most]),
    )


def _now(results: ResultFolder, found: _Findings) -> None:
    (now,) = results.records("summary")
    deviation = span(math.sqrt(now["variance_low"]), math.sqrt(now["variance_high"]))
    found.answer.append(
        f"The system's failure probability has mean {_range(now, 'mean')} and variance {_range(now, 'variance')} "
        f"(standard deviation {deviation})."
    )
    rows = by_influence(results)
    if not (sources := main_sources(results)):
        found.answer.append("It has no variance, so no test can reduce it and the indices are undefined.")
        return
    found.tables.append(sensitivity_table(rows, MOST_ROWS))
    if len(sources) == 1:
        source = f"comes from {sources[0]} (total index {_range(rows[0], 'total')})"
    elif is_precise(results):
        source = f"comes equally from {listed(sources)}"
    else:
        source = f"may come from any of {listed(sources)}: their indices overlap"
    found.answer.append(f"The largest share of the variance {source}.")


def _even_split(results: ResultFolder, found: _Findings) -> None:
    advice = recommendation(results)
    if advice and advice.even and advice.even.tests != advice.best.tests:
        plans = (advice.best.name or "the search's best", advice.best), ("an even split", advice.even)
        rows = [[name, allocation(p.tests, 6), number(p.cost), _figure(p.value)] for name, p in plans]
        measure = MEASURES.get(advice.objective, "expected variance")
        found.tables.insert(
            0,
            TextTable(
                "Against an even split",
                ["plan", "tests", "cost", measure + " at its worst" * (not is_precise(results))],
                [*rows, ["no tests", "", "0", _figure(advice.before)]],
                "An even split spends the same on each type that can be tested, as nearly as whole tests allow.",
                text_columns=2,
            ),
        )


def _plans(results: ResultFolder, found: _Findings) -> None:
    plans, measures = results.records("plans"), measures_of(results)
    is_sampled, precise = bounds_of(results)["outcomes"] == "sampled", is_precise(results)
    columns = list(measures)[1:]
    sampled = " (sampled)" * is_sampled
    found.tables.append(
        TextTable(
            f"After each plan{_selection(MOST_ROWS, len(plans), 'best')}",
            ["plan", "cost", "expected variance", *(measures[column] + sampled for column in columns)],
            [
                [
                    row["plan"],
                    number(row["cost"]),
                    _range(row, "expected_variance"),
                    *(_figure(row[c]) for c in columns),
                ]
                for row in best_first(plans, MOST_ROWS)
            ],
            "Largest: over the plan's outcomes."
            + " Imprecision: the width of a range over the priors." * (not precise),
        )
    )
    winners = []
    for column, measure in measures.items() if len(plans) > 1 else ():
        least = min(row[column] for row in plans)
        best = [row["plan"] for row in plans if row[column] <= least * (1 + 1e-9)]
        qualifier = sampled if column in columns else " at its worst" * (not precise)
        winners.append(f"by {measure}{qualifier}, {listed(best)} ({_figure(least)})")
    if winners:
        found.answer.append(f"The best of the listed plans is, {winners[0]}.")
        found.answer.append(f"If every outcome counts, however unlikely, it is: {'; '.join(winners[1:])}.")
    if len(plans) == 1:
        found.answer.append(
            f"After the plan {plans[0]['plan']}, the variance to expect is {_range(plans[0], 'expected_variance')}."
        )
    if len({row["cost"] for row in plans}) > 1:
        found.answer.append("The plans differ in cost, which this ranking leaves out.")
    if is_sampled:
        found.warnings.append(sampled_outcomes(results.study["replicates"]))


def search_table(results: ResultFolder, most: int, most_components: int) -> TextTable:
    rows, objective = results.records("search"), results.study["search"]["objective"]
    return TextTable(
        f"Best uses of the budget{_selection(most, len(rows), 'first')}",
        ["rank", "tests", "cost", MEASURES.get(objective, "expected variance")],
        [
            [
                str(row["rank"]),
                allocation(tests_of(row), most_components),
                number(row["cost"]),
                _figure(row["objective"]),
            ]
            for row in rows[:most]
        ],
        "Every outcome counts alike, however unlikely, so a plan with fewer tests, or none, may rank higher."
        * (objective in MEASURES),
        text_columns=2,
    )


def _search(results: ResultFolder, found: _Findings) -> None:
    (best,) = results.records("search", rank=1)
    table, precise = search_table(results, 10, 6), is_precise(results)
    found.tables.append(table)
    aim = f"within the budget of {number(results.study['search']['budget'])}"
    found.answer.append(
        f"No plan {aim} has a lower {table.header[-1]}{'' if precise else ' at its own worst prior'}."
        if best["proven_optimal"]
        else f"The search's best plan {aim} is not proven optimal: there are too many plans or priors to try them all."
    )


def _error(row: Row, name: str) -> str:
    errors = row[f"{name}_low_se"], row[f"{name}_high_se"]
    return "unknown" if None in errors else f"{max(errors):.2g}"


def _distribution(results: ResultFolder, found: _Findings) -> None:
    (now,), rows = results.records("summary"), results.records("distribution")
    settings = results.study["distribution"]
    shown = rows[:: -(-len(rows) // MOST_ROWS)]
    entropy = "undefined, since some values repeat"
    if now["entropy_low"] is not None and now["entropy_high"] is not None:
        ends = dict.fromkeys(f"{now[name]:.3f}" for name in ("entropy_low", "entropy_high"))
        entropy = f"{' to '.join(ends)} nats (standard error {_error(now, 'entropy')})"
    found.tables.append(
        TextTable(
            f"Quantiles of the failure probability{_selection(len(shown), len(rows), 'evenly spaced')}",
            ["quantile", "theta", "standard error"],
            [[number(row["quantile"]), _range(row, "theta"), _error(row, "theta")] for row in shown],
            f"From {counted(settings['replicates'], 'draw')}{'' if is_precise(results) else ' for each prior'}. "
            f"Entropy: {entropy}.",
        )
    )
    if "theta_crit" in settings:
        found.answer.append(
            f"P(theta <= {number(settings['theta_crit'])}) is {_range(now, 'p_meets')} by simulation; allowing for its "
            f"error at 95%, {lower_bound(now['p_meets_lower_limit'])} to {upper_bound(now['p_meets_upper_limit'])}."
        )


def kinds_of_range(results: ResultFolder) -> list[str]:
    """Which ranges over the set of priors are exact, and which may be too narrow."""
    if is_precise(results):
        return []
    bounds, grid = bounds_of(results), results.study["grid"]
    meanings = {
        "exact": "exact",
        "grid": f"inner bounds, from a grid of {grid} points along each range of a prior",
        "searched": f"inner bounds, from a local search of a grid of {grid} points along each range of a prior",
        "thinned": f"inner bounds, as are the hulls: a grid of {grid} points along each range of a prior gave too "
        "many vertices to keep, so some were dropped",
        "sampled": "inner bounds, from sampled priors",
    }
    names = dict(
        list(_QUANTITIES.items())[: None if "outcomes" in bounds else 3], distribution="the distribution"
    )
    sentences = []
    for bound, meaning in meanings.items():
        quantities = [name for quantity, name in names.items() if bounds.get(quantity) == bound]
        if quantities:
            sentences.append(f"Ranges of {listed(quantities, 6)} are {meaning}.")
    if results.manifest.versions["simcore"] != "0.1.0":
        sentences.append(
            "A search between the grid's points then refined the extremes"
            + ", except those of outcomes' probabilities" * ("outcomes" in bounds)
            + "."
        )
    return [" ".join([*sentences, "A true range may be wider than its inner bound."])]


def summary(results: ResultFolder) -> Summary:
    found = _Findings()
    _now(results, found)
    for table, describe in (("plans", _plans), ("search", _search), ("distribution", _distribution)):
        if table in results.tables:
            describe(results, found)
    _even_split(results, found)
    answer = [*found.answer, *kinds_of_range(results)]
    return Summary(answer, found.tables, found.warnings, conclusion=conclusion(results))
