"""The summary of a system study."""

from simcore.system.evidence import evidence_warnings
from studies.kinds.folder import ResultFolder
from studies.kinds.system.claim import bounds, bounds_table, claim_row, next_step
from studies.kinds.system.conclusion import findings_in_order
from studies.kinds.system.drivers import by_criticality, cut_set_table, importance_table, why_no_cut_sets
from studies.kinds.system.findings import Findings
from studies.kinds.system.phrases import MOST_ROWS, column_range, listed, selection
from studies.kinds.system.plan_findings import describe_even_split, describe_plans, describe_search
from studies.kinds.system.variance import describe_variance
from studies.kinds.system.views import (
    Row,
    bounds_of,
    cut_sets_of,
    importance_of,
    is_plain,
    is_planning,
    is_precise,
    is_tested,
    requirement_of,
)
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, lower_bound, number, upper_bound

MOST_DRIVERS = 10
_CONCLUDING = 3
_QUANTITIES = {
    "mean": "the mean",
    "variance": "the variance",
    "sensitivity": "the indices",
    "expected_variance": "the expected variance",
    "probability": "outcomes' probabilities",
}


def _error(row: Row, name: str) -> str:
    errors = row[f"{name}_low_se"], row[f"{name}_high_se"]
    return "unknown" if None in errors else f"{max(errors):.2g}"


def _distribution(results: ResultFolder, found: Findings) -> None:
    (now,), rows = results.records("summary"), results.records("distribution")
    settings = results.study["distribution"]
    aside = ", leaving the system's own tests aside" * bool(now.get("system_tests"))
    shown = rows[:: -(-len(rows) // MOST_ROWS)]
    entropy = "undefined, since some values repeat"
    if now["entropy_low"] is not None and now["entropy_high"] is not None:
        ends = dict.fromkeys(f"{now[name]:.3f}" for name in ("entropy_low", "entropy_high"))
        entropy = f"{' to '.join(ends)} nats (standard error {_error(now, 'entropy')})"
    found.tables.append(
        TextTable(
            f"Quantiles of the failure probability{selection(len(shown), len(rows), 'evenly spaced')}",
            ["quantile", "theta", "standard error"],
            [[number(row["quantile"]), column_range(row, "theta"), _error(row, "theta")] for row in shown],
            f"From {counted(settings['replicates'], 'draw')}{'' if is_precise(results) else ' for each prior'}{aside}. "
            f"Entropy: {entropy}.",
        )
    )
    if "theta_crit" in settings:
        found.answer.append(
            f"P(theta <= {number(settings['theta_crit'])}) is {column_range(now, 'p_meets')} by simulation{aside}; "
            "allowing for its error at 95%, "
            f"{lower_bound(now['p_meets_lower_limit'])} to {upper_bound(now['p_meets_upper_limit'])}."
        )


def kinds_of_range(results: ResultFolder) -> list[str]:
    """Which ranges over the set of priors are exact, and which may be too narrow."""
    if is_precise(results):
        return []
    kinds, grid = bounds_of(results), results.study["grid"]
    if importance := importance_of(results):
        kinds["importance"] = importance[0]["bound"]
    meanings = {
        "exact": "exact",
        "grid": f"inner bounds, from a grid of {grid} points along each range of a prior",
        "searched": f"inner bounds, from a local search of a grid of {grid} points along each range of a prior",
        "thinned": f"inner bounds, as are the hulls: a grid of {grid} points along each range of a prior gave too "
        "many vertices to keep, so some were dropped",
        "sampled": "inner bounds, from sampled priors",
        "simulated": "inner bounds, simulated at the corners of the set of priors",
    }
    names = dict(
        list(_QUANTITIES.items())[: None if "outcomes" in kinds else 3],
        distribution="the distribution",
        importance="the importance",
    )
    sentences = []
    for bound, meaning in meanings.items():
        quantities = [name for quantity, name in names.items() if kinds.get(quantity) == bound]
        if quantities:
            sentences.append(f"Ranges of {listed(quantities, 6)} are {meaning}.")
    unrefined = [
        names[name]
        for name in ("probability", "importance")
        if name in names and kinds.get(name, "exact") != "exact"
    ]
    if results.manifest.versions["simcore"] != "0.1.0" and kinds["variance"] != "simulated":
        sentences.append(
            "A search between the grid's points then refined the extremes"
            + ", except those of " * bool(unrefined)
            + listed(unrefined)
            + "."
        )
    return [" ".join([*sentences, "A true range may be wider than its inner bound."])]


def driver_tables(results: ResultFolder, most: int) -> list[TextTable]:
    ranked, cut_sets = by_criticality(importance_of(results)), cut_sets_of(results)
    count = results.records("summary")[0].get("cut_set_count")
    return [
        *([importance_table(ranked, most)] if ranked else []),
        *([cut_set_table(cut_sets, count, most, is_precise(results))] if cut_sets else []),
    ]


def summary(results: ResultFolder) -> Summary:
    now, found, plain = claim_row(results), Findings(), is_plain(results)
    if "upper_bound_high" in now:
        found.warnings += evidence_warnings(now)
    if not plain:
        describe_variance(results, found)
    # Where the question is what to test, these would crowd out the plans, so the report alone has them.
    if not is_planning(results):
        found.tables += driver_tables(results, MOST_DRIVERS)
    for table, describe in (
        ("plans", describe_plans),
        ("search", describe_search),
        ("distribution", _distribution),
    ):
        if table in results.tables and not plain:
            describe(results, found)
    describe_even_split(results, found)
    tested = is_tested(results)
    has_claim = bool(not plain and bounds(now, tested) and (tested or now["system_tests"]))
    if has_claim:
        found.tables.insert(0, bounds_table(now, tested))
    leading = findings_in_order(results, now)
    answer = [*leading[_CONCLUDING:], *found.answer, *kinds_of_range(results)]
    if now.get("cut_set_count", 0) is None and not cut_sets_of(results):
        answer.append(why_no_cut_sets(None))
    answer += next_step(now, requirement_of(results)) if has_claim else ()
    return Summary(answer, found.tables, found.warnings, conclusion=leading[:_CONCLUDING])
