"""The report on a system study."""

from collections.abc import Iterator
from dataclasses import replace

from studies.kinds.folder import ResultFolder
from studies.kinds.system.claim import bounds
from studies.kinds.system.drivers import by_criticality
from studies.kinds.system.figures import known, plans
from studies.kinds.system.phrases import MOST_ROWS, allocation, listed, span
from studies.kinds.system.plan_findings import search_table
from studies.kinds.system.summary import MOST_DRIVERS, driver_tables
from studies.kinds.system.variance import sensitivity_table
from studies.kinds.system.views import (
    Row,
    best_first,
    by_influence,
    cut_sets_of,
    importance_of,
    is_plain,
    is_planning,
    is_precise,
    is_tested,
    level_of,
    requirement_of,
    summary_row,
    tests_of,
)
from studies.presentation.picture import Picture
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, number
from studies.report.content import Report

_MOST_ROWS = 500
_MOST_CHARACTERS = 200
# The diagram of a larger system is mostly folded, so it does not lead the report.
_MOST_DRAWN = 40


def _question(results: ResultFolder) -> str:
    study = results.study
    structure = " ".join(study["structure"].split())
    # A block's name, or the top gate of a large tree, says nothing of the system.
    is_telling = len(structure) <= _MOST_CHARACTERS and structure not in study.get("blocks", ())
    is_telling &= len(study["components"]) <= _MOST_DRAWN
    named = structure if is_telling else f"of {counted(len(study['components']), 'component')}"
    if is_plain(results):
        return f"How likely is the system {named} to fail, and what makes it fail?"
    questions = [
        f"How well is the failure probability (theta) of the system {named} known, and what limits that?"
    ]
    if is_tested(results) or "system_tests" in study:
        questions.append("What reliability do the tests show?")
    if "plans" in results.tables:
        count = len(study["plans"])
        questions.append(
            f"Which of {count:,} test plans would help most?"
            if count > 1
            else "How much would the plan help?"
        )
    if "search" in study:
        questions.append(f"How is a budget of {number(study['search']['budget'])} best spent on tests?")
    if "theta_crit" in study.get("distribution", ()):
        questions.append(f"How likely is theta to be at most {number(study['distribution']['theta_crit'])}?")
    return " ".join(questions)


def _belief(component: Row) -> str:
    if "same_type_as" in component:
        return f"same type as {component['same_type_as']}"
    if "probability" in component:
        return f"known to be {number(component['probability'])}"
    if "prior" in component:
        return str(component["prior"])
    words = []
    for key in ("alpha", "beta", "mean", "strength"):
        values = [number(component[name]) for name in (key, f"{key}_low", f"{key}_high") if name in component]
        words += [f"{key} {' to '.join(values)}"] if values else []
    return ", ".join(words)


def _components(results: ResultFolder) -> TextTable:
    components = results.study["components"]

    def line(name: str, component: Row) -> list[str]:
        if "same_type_as" in component or "probability" in component:
            return [name, _belief(component), "", "", ""]
        seen = (f"{component.get(key, 0):,}" for key in ("tests", "failures"))
        return [name, _belief(component), *seen, number(component.get("cost", 1))]

    rows = [line(*entry) for entry in list(components.items())[:_MOST_ROWS]]
    header = ["component", "failure probability", "tests seen", "failures seen", "cost of a test"]
    width, is_cut = 2 if is_plain(results) else len(header), len(rows) < len(components)
    return TextTable(
        "Components" + f": the first {_MOST_ROWS} of {len(components):,}" * is_cut,
        header[:width],
        [row[:width] for row in rows],
        "The study under To reproduce has them all." * is_cut,
        text_columns=2,
        folded=len(components) > MOST_ROWS,
    )


def _common_causes(groups: Row) -> TextTable:
    return TextTable(
        "Common-cause groups",
        ["group", "members", "beta factor"],
        [
            [name, listed(group["members"], 30), number(group["beta_factor"])]
            for name, group in groups.items()
        ],
        "The beta factor is the share of a member's failure probability that comes from one event which fails them "
        "all. In importance and cut sets, that event has the group's name, and a member stands for its own failure.",
        text_columns=2,
        folded=len(groups) > MOST_ROWS,
    )


def _driver_tables(results: ResultFolder) -> Iterator[TextTable]:
    """Those that the summary lacks, or cuts short."""
    for table in driver_tables(results, _MOST_ROWS):
        if is_planning(results) or len(table.rows) > MOST_DRIVERS:
            is_long = len(table.rows) > MOST_DRIVERS
            title = table.title + ", in full" * (is_long and ":" not in table.title)
            yield replace(table, title=title, folded=is_long)


def _tables(results: ResultFolder) -> Iterator[TextTable]:
    if "plans" in results.tables:
        every = results.records("plans")
        yield TextTable(
            "Where each plan may end" + (f": the best {_MOST_ROWS}" if len(every) > _MOST_ROWS else ""),
            ["plan", "tests", "mean", "variance"],
            [
                [
                    row["plan"],
                    allocation(tests_of(row), 30),
                    *(span(row[f"{n}_min"], row[f"{n}_max"]) for n in ("mean", "variance")),
                ]
                for row in best_first(every, _MOST_ROWS)
            ],
            f"Ranges are over the {'sampled ' if 'replicates' in results.study else ''}outcomes"
            f"{'' if is_precise(results) else ' and the set of priors'}.",
            text_columns=2,
            folded=len(every) > MOST_ROWS,
        )
    if "search" in results.tables and (
        len(results.study["components"]) > 6 or results.files.rows("search") > 10
    ):
        table = search_table(results, 100, _MOST_ROWS)
        yield replace(table, title=table.title.replace("budget", "budget, in full"), folded=True)
    rows = by_influence(results)
    if len(rows) > MOST_ROWS and rows[0]["total_high"] is not None:
        table = sensitivity_table(rows, _MOST_ROWS)
        yield replace(table, title=table.title.replace("variance", "variance, in full"), folded=True)
    yield from _driver_tables(results)
    if results.study.get("common_cause"):
        yield _common_causes(results.study["common_cause"])
    yield _components(results)


def _assumptions(results: ResultFolder) -> Iterator[str]:
    groups = "in the groups listed, and " * bool(results.study.get("common_cause"))
    yield (
        "Each unit either works or fails, independently of the others once their failure probabilities are given. "
        f"Common causes count only {groups}where the structure names them as components."
    )
    if "system_tests" in results.study:
        yield (
            "The whole-system tests are independent, and none of them is also counted as a component's test. They do "
            "not enter the importance, the shares of the variance or the plans."
        )
    if is_plain(results):
        yield "Every failure probability is taken as exactly known. A name used twice is one physical unit."
        return
    yield (
        "Each unknown failure probability has a beta distribution, independent of the others. A name used twice is "
        "one physical unit; units of the same type share one probability and their tests."
    )
    if is_planning(results):
        yield "Tests are of single components, are independent and rightly recorded, and represent service."
        yield "Tests are judged by what would be known of theta afterwards. They do not make the system more reliable."
    if not is_precise(results):
        yield "Each component's prior may lie anywhere in its ranges, whatever the others' do."
    if "distribution" in results.tables:
        yield "The distribution describes theta before any planned test. Its standard errors cover simulation alone."


def _pictures(results: ResultFolder) -> Iterator[Picture | None]:
    """All but the diagram."""
    now, tested = summary_row(results), is_tested(results)
    if not is_plain(results) and len(shown := bounds(now, tested)) > 1:
        yield known.shown_bounds(shown, level_of(results), requirement_of(results))
    if "distribution" in results.tables and not is_plain(results):
        yield known.p_box(results)
    if "search" in results.tables:
        yield plans.best_allocation(results)
    if "plans" in results.tables and now["variance_high"]:
        yield from (plans.plans_compared(results), plans.mean_variance(results))
    if len(ranked := by_criticality(importance_of(results))) > 1:
        yield known.importance(ranked)
    yield known.sensitivity(results)
    # Bars of one length would add nothing to the table.
    if len({row["probability"] for row in (cut_sets_of(results))[: known.MOST_RANKED]}) > 1:
        yield known.cut_sets(cut_sets_of(results))


def report(results: ResultFolder) -> Report:
    drawn = [picture for picture in _pictures(results) if picture]
    drawn.insert(
        0 if len(results.study["components"]) <= _MOST_DRAWN else len(drawn), known.structure(results)
    )
    return Report(_question(results), drawn, list(_tables(results)), list(_assumptions(results)))
