"""What the summary says of the listed plans, the search and the even split."""

from simcore.system.cautions import sampled_outcomes
from simcore.system.plans.assurance import assurance_warnings
from studies.kinds.folder import ResultFolder
from studies.kinds.system.findings import Findings
from studies.kinds.system.phrases import (
    MOST_ROWS,
    allocation,
    column_range,
    figure,
    left_out,
    listed,
    selection,
)
from studies.kinds.system.recommendation import recommendation
from studies.kinds.system.views import MEASURES, best_first, bounds_of, is_precise, measures_of, tests_of
from studies.presentation.summary import TextTable
from studies.presentation.wording import number


def describe_even_split(results: ResultFolder, found: Findings) -> None:
    advice = recommendation(results)
    if advice and advice.even and advice.before is not None and advice.even.tests != advice.best.tests:
        plans = (advice.best.name or "the search's best", advice.best), ("an even split", advice.even)
        rows = [[name, allocation(p.tests, 6), number(p.cost), figure(p.value)] for name, p in plans]
        measure = MEASURES.get(advice.objective, "expected variance")
        found.tables.insert(
            0,
            TextTable(
                "Against an even split",
                ["plan", "tests", "cost", measure + " at its worst" * (not is_precise(results))],
                [*rows, ["no tests", "", "0", figure(advice.before)]],
                "An even split spends the same on each type that can be tested, as nearly as whole tests allow.",
                text_columns=2,
            ),
        )


def describe_plans(results: ResultFolder, found: Findings) -> None:
    plans, measures = results.records("plans"), measures_of(results)
    is_sampled, precise = bounds_of(results)["outcomes"] == "sampled", is_precise(results)
    columns = list(measures)[1:]
    sampled = " (sampled)" * is_sampled
    found.tables.append(
        TextTable(
            f"After each plan{selection(MOST_ROWS, len(plans), 'best')}",
            ["plan", "cost", "expected variance", *(measures[column] + sampled for column in columns)],
            [
                [
                    row["plan"],
                    number(row["cost"]),
                    column_range(row, "expected_variance"),
                    *(figure(row[c]) for c in columns),
                ]
                for row in best_first(plans, MOST_ROWS)
            ],
            "Largest: over the plan's outcomes."
            + " Imprecision: the width of a range over the priors." * (not precise)
            + left_out(MOST_ROWS, len(plans), "plans"),
        )
    )
    winners = []
    for column, measure in measures.items() if len(plans) > 1 else ():
        least = min(row[column] for row in plans)
        best = [row["plan"] for row in plans if row[column] <= least * (1 + 1e-9)]
        qualifier = sampled if column in columns else " at its worst" * (not precise)
        winners.append(f"by {measure}{qualifier}, {listed(best)} ({figure(least)})")
    if winners:
        found.answer.append(f"The best of the listed plans is, {winners[0]}.")
        found.answer.append(f"If every outcome counts, however unlikely, it is: {'; '.join(winners[1:])}.")
    if len(plans) == 1:
        expected = column_range(plans[0], "expected_variance")
        found.answer.append(f"After the plan {plans[0]['plan']}, the variance to expect is {expected}.")
    if len({row["cost"] for row in plans}) > 1:
        found.answer.append("The plans differ in cost, which this ranking leaves out.")
    if is_sampled:
        found.warnings.append(sampled_outcomes(results.study["replicates"]))


def search_table(results: ResultFolder, most: int, most_components: int) -> TextTable:
    rows, objective = results.records("search"), results.study["search"]["objective"]
    is_assurance, shown = objective == "assurance", rows[:most]
    measure = "assurance" if is_assurance else MEASURES.get(objective, "expected variance")
    has_errors = any(row.get("objective_se") for row in shown)
    is_cut = any(sum(map(bool, tests_of(row).values())) > most_components for row in shown)
    notes = [
        "Every outcome counts alike, however unlikely, so a plan with fewer tests, or none, may rank higher."
        * (objective in MEASURES),
        "Assurance is the chance that the plan's results will demonstrate the requirement. It leaves out results "
        "that pass too narrowly to be sure of." * is_assurance,
        "For the tests of every component: simcore export FOLDER search" * is_cut,
    ]
    return TextTable(
        f"Best uses of the budget{selection(most, len(rows), 'first')}",
        ["rank", "tests", "cost", measure, *["standard error"] * has_errors],
        [
            [
                str(row["rank"]),
                allocation(tests_of(row), most_components),
                number(row["cost"]),
                figure(row["objective"]),
                *([f"{row['objective_se']:.2g}"] if has_errors else []),
            ]
            for row in shown
        ],
        " ".join(filter(None, notes)),
        text_columns=2,
    )


def _describe_assurance(results: ResultFolder, found: Findings, aim: str) -> None:
    rows = results.records("search")
    best = rows[0]
    # What the components alone demonstrate, the system's own tests or the distribution may take back.
    has_other_judge = "system_tests" in results.study or "theta_crit" in results.study.get("distribution", ())
    if best["cost"] or not best["objective"] or not has_other_judge:
        columns = ([row[name] for row in rows] for name in ("objective", "objective_se", "cost"))
        found.warnings += assurance_warnings(*columns)
    if best["cost"] and results.study.get("system_tests", {}).get("failures"):
        found.warnings.append(
            "Assurance leaves out the whole-system tests and their failures. With those counted, the chance of "
            "demonstrating the requirement may be much lower."
        )
    if best["cost"] and best["objective"]:
        found.answer.append(
            f"No plan {aim} has a higher assurance."
            if best["proven_optimal"]
            else f"The search's best plan {aim} is not proven optimal: it could not rule out every other."
        )


def describe_search(results: ResultFolder, found: Findings) -> None:
    (best,) = results.records("search", rank=1)
    table, precise = search_table(results, 10, 6), is_precise(results)
    found.tables.append(table)
    aim = f"within the budget of {number(results.study['search']['budget'])}"
    if "objective_se" in best:
        _describe_assurance(results, found, aim)
        return
    found.answer.append(
        f"No plan {aim} has a lower {table.header[-1]}{'' if precise else ' at its own worst prior'}."
        if best["proven_optimal"]
        else f"The search's best plan {aim} is not proven optimal: there are too many plans or priors to try them all."
    )
