"""The report on an adaptive study."""

from collections.abc import Iterator

from studies.kinds.adaptive.figures import pictures
from studies.kinds.adaptive.summary import MEASURES
from studies.kinds.adaptive.views import Performance, point
from studies.kinds.folder import ResultFolder
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, percent, rounded
from studies.report.content import Report

_MOST_ROWS = 300
_SCALES = {
    "log": "the natural logarithm of stress",
    "log10": "the base-10 logarithm of stress",
    "none": "stress",
}


def _assumptions(found: Performance) -> Iterator[str]:
    study, row = found.study, found.rows[0]
    yield (
        f"Each true curve is a {study['direction']} {study['link']} curve in {_SCALES[study['transform']]}, which is "
        "the scale of mu and sigma. The analysis assumes the same shape."
    )
    yield "Each shot takes a fresh unit, at exactly the stress that the design advises."
    yield (
        f"A claim is the one-sided {percent(found.confidence)} limit that simcore fit gives for the test's shots when "
        "it is told the design. It lies away from the median; for the median itself, it is the lower stress."
    )
    yield (
        "The plain limit is the likelihood-ratio limit by the chi-square law, at the same one-sided level. "
        "Tests with no fit count in both coverages, and an unbounded limit holds."
    )
    yield (
        f"Each case has {counted(row['replicates'], 'simulated test')}, and every case meets the same units. Margins "
        f"and the share with no claim come from the first {row['margin_replicates']:,}."
    )


def _by_truth(found: Performance) -> Iterator[TextTable]:
    probability = found.probabilities[0]
    rows = [row for row in found.rows if row["probability"] == probability]
    if len(found.truths) > 1 and len(rows) <= _MOST_ROWS:
        cells = [
            [
                *(row["design"], f"{row['shots']:,}", rounded(row["mu"]), rounded(row["sigma"])),
                *(words(row[name]) for name, (_, words) in MEASURES.items()),
            ]
            for row in rows
        ]
        header = ["design", "shots", "mu", "sigma", *(heading for heading, _ in MEASURES.values())]
        yield TextTable(f"Claims on {point(probability)}, under each true curve", header, cells, folded=True)


def report(results: ResultFolder) -> Report:
    found = Performance(results)
    return Report(
        "How should the stresses be chosen, and how many shots does a useful claim take?",
        list(pictures(found)),
        list(_by_truth(found)),
        list(_assumptions(found)),
    )
