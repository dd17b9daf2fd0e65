"""The report on a response study."""

from collections.abc import Iterator

from studies.figures import response as figures
from studies.reports.content import Report
from studies.views.folder import ResultFolder
from studies.views.response import DETAILED_GROUPS, curves_table, is_long, quantiles_table
from studies.views.response_results import ResponseResults
from studies.views.summary import TextTable
from studies.wording import number

_TABLE_ROWS = 21
_ASKED_ROWS = 50


def _assumptions(results: ResponseResults) -> Iterator[str]:
    model = results.model
    link = "standard normal" if model.link == "probit" else "standard logistic"
    score = "(x - mu) / sigma" if model.sign > 0 else "(mu - x) / sigma"
    yield f"P(fail) = F({score}), where F is the {link} distribution function and x is {results.scale}."
    yield "Tests are independent and on fresh units, stresses are known exactly, and nothing else causes failures."
    yield f"Intervals are pointwise and {results.limit_words}. Bands are meant to hold at all stresses at once."
    yield (
        "Likelihood-ratio limits use the chi-square law, with 1 degree of freedom for intervals and 2 for bands. "
        "That is approximate for few tests; a coverage study measures by how much."
    )
    yield (
        "The prior is flat in mu and has density 1/sigma in sigma, inside the box that the stored table of fits gives. "
        "Bayesian intervals have equal tails, and the band is the envelope of the highest-density region."
    )
    if truth := results.study.get("coverage"):
        curve = (
            f"the curve with mu {number(truth['mu'])} and sigma {number(truth['sigma'])}"
            if "mu" in truth
            else "each group's fitted curve"
        )
        yield f"Coverage is simulated from {curve}, at the data's stresses held fixed, however they were chosen."


def _tables(results: ResponseResults) -> Iterator[TextTable]:
    """What the summary has folded away is open here, so that it is printed."""
    is_asked = "stresses" in results.study
    rows = _ASKED_ROWS if is_asked else _TABLE_ROWS
    for sample in results.samples[:DETAILED_GROUPS]:
        if is_long(results):
            yield quantiles_table(results, sample.label, _ASKED_ROWS)
        if is_long(results) or not is_asked:
            yield curves_table(results, sample.label, rows)
        yield curves_table(results, sample.label, rows, bands=True)


def report(folder: ResultFolder) -> Report:
    results = ResponseResults(folder)
    pictures = [
        figures.curves(results, bands=False),
        figures.curves(results, bands=True),
        figures.predictive(results),
        figures.likelihood(results),
    ]
    if "coverage" in results.tables:
        pictures.append(figures.coverage(results))
    question = f"How does the probability of failure depend on {results.stress_name}, and how sure can we be?"
    return Report(question, pictures, list(_tables(results)), list(_assumptions(results)))
