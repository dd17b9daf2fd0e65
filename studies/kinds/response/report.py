"""The report on a response study."""

from collections.abc import Iterator, Mapping

from studies.kinds.folder import ResultFolder
from studies.kinds.response import figures
from studies.kinds.response.answer import DETAILED_GROUPS
from studies.kinds.response.summary import curves_table, is_long, quantiles_table
from studies.kinds.response.views import ResponseResults
from studies.presentation.summary import TextTable
from studies.presentation.wording import number
from studies.report.content import Report

_TABLE_ROWS = 21
_ASKED_ROWS = 50
_LINKS = {
    "probit": "the standard normal distribution function",
    "logit": "the standard logistic distribution function",
    "cloglog": "the distribution function of the smallest extreme value, 1 - exp(-exp(z)),",
    "loglog": "the distribution function of the largest extreme value, exp(-exp(-z)),",
}


def _assumptions(results: ResponseResults, truth: Mapping[str, float] | None) -> Iterator[str]:
    model = results.model
    score = "(x - mu) / sigma" if model.sign > 0 else "(mu - x) / sigma"
    yield f"P(fail) = F({score}), where F is {_LINKS[model.link]} and x is {results.scale}."
    yield "Tests are independent and on fresh units, stresses are known exactly, and nothing else causes failures."
    if results.is_adaptive:
        yield (
            f"The stresses were chosen shot by shot, by the {results.design} design. Only claims allow for that: "
            "intervals, bands and exact bounds take the stresses to be fixed."
        )
    else:
        yield "The stresses were fixed before the test. If each depended on the outcomes before it, name the design."
    if results.claims:
        yield (
            "A claim is a one-sided profile-likelihood limit. Its critical value comes from simulating the same test "
            "on many curves, and not from the chi-square law. Its confidence holds if the link and the transform are "
            "right, and for one claim at a time."
        )
    yield f"Intervals are pointwise and {results.limit_words}. Bands are meant to hold at all stresses at once."
    yield (
        "Likelihood-ratio limits use the chi-square law, with 1 degree of freedom for intervals and 2 for bands. "
        "That is optimistic for few tests, and fails where there is no fit; a coverage study measures by how much."
    )
    yield (
        f"Exact bounds are binomial. They assume no curve, only that the probability of failure never "
        f"{'falls' if model.sign > 0 else 'rises'} as {results.stress_name} rises. Printed limits are rounded outwards."
    )
    yield (
        "The prior is flat in mu and has density 1/sigma in sigma, inside the box that the stored table of fits gives. "
        "Bayesian intervals have equal tails, and the band is the envelope of the highest-density region."
    )
    if truth:
        curve = (
            f"the curve with mu {number(truth['mu'])} and sigma {number(truth['sigma'])}"
            if "mu" in truth
            else "each group's fitted curve"
        )
        yield f"Coverage is simulated from {curve}, at the data's stresses held fixed, however they were chosen."


def _tables(results: ResponseResults) -> Iterator[TextTable]:
    """What the summary has folded away is open here, so that it is printed."""
    rows = _ASKED_ROWS if results.is_asked else _TABLE_ROWS
    for group in results.groups[:DETAILED_GROUPS]:
        if is_long(results):
            yield quantiles_table(results, group, _ASKED_ROWS)
        if is_long(results) or not results.is_asked:
            yield curves_table(results, group, rows)
        yield curves_table(results, group, rows, bands=True)


def report(folder: ResultFolder) -> Report:
    results = ResponseResults.stored_in(folder)
    pictures = [
        figures.curves(results, bands=False),
        figures.curves(results, bands=True),
        figures.predictive(results),
        figures.likelihood(results),
    ]
    if "coverage" in results.tables:
        pictures.append(figures.coverage(results))
    question = f"How does the probability of failure depend on {results.stress_name}, and how sure can we be?"
    return Report(
        question, pictures, list(_tables(results)), list(_assumptions(results, folder.study.get("coverage")))
    )
