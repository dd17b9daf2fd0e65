"""The report on a system study."""

from collections.abc import Iterator
from dataclasses import replace

from studies.kinds.folder import ResultFolder
from studies.kinds.system import figures
from studies.kinds.system.phrases import allocation
from studies.kinds.system.summary import MOST_ROWS, search_table, sensitivity_table, span
from studies.kinds.system.views import Row, best_first, by_influence, is_precise, tests_of
from studies.presentation.picture import Picture
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, number
from studies.report.content import Report

_MOST_ROWS = 500
_MOST_CHARACTERS = 200


def _question(results: ResultFolder) -> str:
    study = results.study
    structure = " ".join(study["structure"].split())
    named = (
        structure
        if len(structure) <= _MOST_CHARACTERS
        else f"of {counted(len(study['components']), 'component')}"
    )
    questions = [
        f"How well is the failure probability (theta) of the system {named} known, and what limits that?"
    ]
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

    return TextTable(
        "Components"
        + (f": the first {_MOST_ROWS} of {len(components):,}" if len(components) > _MOST_ROWS else ""),
        ["component", "failure probability", "tests seen", "failures seen", "cost of a test"],
        [line(*entry) for entry in list(components.items())[:_MOST_ROWS]],
        text_columns=2,
        folded=len(components) > MOST_ROWS,
    )


def _tables(results: ResultFolder) -> Iterator[TextTable]:
    if "plans" in results.tables:
        plans = results.records("plans")
        yield TextTable(
            "Where each plan may end" + (f": the best {_MOST_ROWS}" if len(plans) > _MOST_ROWS else ""),
            ["plan", "tests", "mean", "variance"],
            [
                [
                    row["plan"],
                    allocation(tests_of(row), 30),
                    *(span(row[f"{n}_min"], row[f"{n}_max"]) for n in ("mean", "variance")),
                ]
                for row in best_first(plans, _MOST_ROWS)
            ],
            f"Ranges are over the {'sampled ' if 'replicates' in results.study else ''}outcomes"
            f"{'' if is_precise(results) else ' and the set of priors'}.",
            text_columns=2,
            folded=len(plans) > MOST_ROWS,
        )
    if "search" in results.tables and (
        len(results.study["components"]) > 6 or results.files.rows("search") > 10
    ):
        table = search_table(results, 100, _MOST_ROWS)
        yield replace(table, title=table.title.replace("budget", "budget, in full"), folded=True)
    rows = by_influence(results)
    if len(rows) > MOST_ROWS:
        table = sensitivity_table(rows, _MOST_ROWS)
        yield replace(table, title=table.title.replace("variance", "variance, in full"), folded=True)
    yield _components(results)


def _assumptions(results: ResultFolder) -> Iterator[str]:
    yield (
        "Each unit either works or fails, independently of the others once their failure probabilities are given. "
        "Common causes count only where the structure names them as components."
    )
    yield (
        "Each unknown failure probability has a beta distribution, independent of the others. A name used twice is "
        "one physical unit; units of the same type share one probability and their tests."
    )
    if "plans" in results.tables or "search" in results.tables:
        yield "Tests are of single components, are independent and rightly recorded, and represent service."
        yield "Tests are judged by how well theta would be known afterwards. They do not make the system more reliable."
    if not is_precise(results):
        yield "Each component's prior may lie anywhere in its ranges, whatever the others' do."
    if "distribution" in results.tables:
        yield "The distribution describes theta before any planned test. Its standard errors cover simulation alone."


def report(results: ResultFolder) -> Report:
    pictures: list[Picture | None] = [figures.structure(results)]
    if "distribution" in results.tables:
        pictures.append(figures.p_box(results))
    if "search" in results.tables:
        pictures.append(figures.best_allocation(results))
    if "plans" in results.tables and results.records("summary")[0]["variance_high"]:
        pictures += [figures.plans_compared(results), figures.mean_variance(results)]
    pictures.append(figures.sensitivity(results))
    drawn = [picture for picture in pictures if picture]
    return Report(_question(results), drawn, list(_tables(results)), list(_assumptions(results)))
