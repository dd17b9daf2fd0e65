"""The summary of an adaptive study."""

from collections.abc import Callable, Iterator, Mapping

from studies.kinds.adaptive.conclusion import best_design, conclusion
from studies.kinds.adaptive.views import Performance, Row, point, sigmas
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import number, percent, percent_at_least, percent_at_most

MOST_PROBABILITIES = 3
_MOST_SHOTS = 6
_FEW_REPLICATES = 200

# Each column's heading and wording.
MEASURES: Mapping[str, tuple[str, Callable[[float], str]]] = {
    "margin": ("margin", sigmas),
    "error_in_sigmas": ("error", sigmas),
    "no_fit": ("no fit", percent_at_most),
    "no_claim": ("no claim", percent_at_most),
    "coverage": ("claim holds", percent_at_least),
    "lr_coverage": ("plain limit holds", percent_at_least),
}
_NOTE = (
    "Margin: how far the claim lies to the safe side of the true stress. Error: how far the fit lies from it. "
    "Both are medians, in true sigmas. A test with no claim counts as holding, with an unbounded margin."
)


def _table(found: Performance, probability: float) -> TextTable:
    rows = [
        [
            design,
            f"{shots:,}",
            *(
                words(found.worst(design, shots, probability, name)[name])
                for name, (_, words) in MEASURES.items()
            ),
        ]
        for design in found.designs
        for shots in (found.shots[place] for place in evenly(len(found.shots), _MOST_SHOTS))
    ]
    return TextTable(
        f"{percent(found.confidence)} claims on {point(probability)}{found.at_worst}",
        ["design", "shots", *(heading for heading, _ in MEASURES.values())],
        rows,
        _NOTE * (probability == found.probabilities[0]),
    )


def _case(row: Row) -> str:
    return f"{row['design']} with {row['shots']:,} shots, at mu {number(row['mu'])} and sigma {number(row['sigma'])}"


def _warnings(found: Performance) -> Iterator[str]:
    if short := list(filter(found.falls_short, found.rows)):
        row = min(short, key=lambda row: row["coverage"])
        yield (
            f"Claims fall short of {percent(found.confidence)} in {len(short):,} of the {len(found.rows):,} cases. The "
            f"worst is {_case(row)}, whose claim on {point(row['probability'])} held in "
            f"{percent_at_least(row['coverage'])} of tests."
        )
    if (row := max(found.rows, key=lambda row: row["no_fit"]))["no_fit"] > 0.1:
        yield (
            f"Up to {percent_at_most(row['no_fit'])} of tests end with no fit ({_case(row)}). The stored bias and "
            "rmse leave those out, so compare designs by their margins."
        )
    if row["replicates"] < _FEW_REPLICATES:
        yield f"With replicates = {row['replicates']}, every figure is rough. Use 2,000 before you choose a design."


def summary(results: ResultFolder) -> Summary:
    found = Performance(results)
    shown = found.probabilities[:MOST_PROBABILITIES]
    answer = [best_design(found, probability) for probability in shown[1:]]
    if more := len(found.probabilities) - len(shown):
        answer.append(f"The stored table has {more:,} more of the probabilities.")
    answer.append(
        f"This takes the true curve to be {found.study['link']}. Far from the median, a claim rests on that shape."
    )
    tables = [_table(found, probability) for probability in shown]
    return Summary(answer, tables, list(_warnings(found)), conclusion=conclusion(found))
