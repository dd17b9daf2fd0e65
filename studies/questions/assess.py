"""How an assessment is shown."""

from collections.abc import Iterator, Sequence

from simcore.estimation.assessment import Assessment, Finding
from simcore.limits import MAX_TESTS
from simcore.rules.acceptance import decision
from simcore.rules.arguments import complement
from simcore.rules.definitions import Classical
from studies.presentation.ranges import NOT_APPLICABLE, column_span
from studies.presentation.safe_digits import at_least, at_most, outwards, reliability_at_least
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent
from studies.questions.requirement import requirement_words

_LONGEST_LABEL = 20


def _labels(assessment: Assessment) -> list[str]:
    """Long lists of keys would push the tables off the screen, so they are numbered."""
    names = [found.method for found in assessment.results]
    numbered = [name for name in names if len(name) > _LONGEST_LABEL]
    return [
        f"prior {numbered.index(name) + 1}"
        if name in numbered
        else name + (" interval" if found.approach == "classical" else " prior") * (names.count(name) > 1)
        for name, found in zip(names, assessment.results, strict=True)
    ]


def _bounds(found: Finding, theta_crit: float) -> list[str]:
    """On the failure probability, and on reliability."""
    required = complement(theta_crit)
    thetas = [found.upper_bound_low, found.upper_bound_high]
    reliabilities = [reliability_at_least(theta) for theta in reversed(thetas)]
    if found.decision == "accept":  # a tie accepts, and may lie a rounding error beyond its limit
        thetas = [min(theta, theta_crit) for theta in thetas]
        reliabilities = [max(value, required) for value in reliabilities]
    sides = (lambda theta: theta <= theta_crit), (lambda value: value >= required)
    if thetas[0] == thetas[1]:
        return [at_most(thetas[0], sides[0]), at_least(reliabilities[0], sides[1], is_certain=thetas[0] == 0)]
    return [outwards(thetas[0], thetas[1], sides[0]), outwards(reliabilities[0], reliabilities[1], sides[1])]


def _p_meets(found: Finding, level: float, reject_level: float | None) -> str:
    def side(value: float) -> tuple[bool, bool]:
        return value >= level, value >= (reject_level or level)

    if found.p_meets_low is None or found.p_meets_high is None:
        return NOT_APPLICABLE
    least = level if found.decision == "accept" else 0
    low, high = max(found.p_meets_low, least), max(found.p_meets_high, least)
    if low == high:
        return at_least(low, side, is_certain=found.two_sided == (0, 0))
    return outwards(low, high, side)


def _tables(assessment: Assessment, reject_level: float | None) -> list[TextTable]:
    level = percent(assessment.level)
    decisions, estimates, legend = [], [], []
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        figures = [*_bounds(found, assessment.theta_crit), _p_meets(found, assessment.level, reject_level)]
        decisions.append([label, found.approach, found.decision, *figures])
        points = [column_span(vars(found), name) for name in ("estimate", "median", "mode")]
        estimates.append([label, *points, outwards(*found.two_sided)])
        legend += [f"\n{label}: {found.method}"] * (not label.startswith(found.method))
    has_set = any(found.approach == "robust" for found in assessment.results)
    return [
        TextTable(
            f"Decision, with one-sided {level} bounds",
            ["method", "approach", "decision", "failure prob. <=", "reliability >=", "P(met)"],
            decisions,
            "P(met): the probability that the requirement is met."
            + " A range runs over a set of priors." * has_set
            + "".join(legend),
            text_columns=3,
        ),
        TextTable(
            "Estimates of the failure probability",
            ["method", "estimate", "median", "mode", f"two-sided {level} interval"],
            estimates,
            f"The estimate is the sample proportion or the posterior mean; {NOT_APPLICABLE} does not apply.",
        ),
    ]


def _answer(assessment: Assessment) -> Iterator[str]:
    level = percent(assessment.level)
    exact = Classical(theta_crit=assessment.theta_crit, level=assessment.level)
    is_shown_exactly = decision(exact, assessment.tests, assessment.failures) == "accept"
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        if found.decision == "accept":
            if found.approach == "classical" and not is_shown_exactly:
                yield f"{label}: accept, but only by approximation. The exact bound does not accept at {level}."
            else:
                yield f"{label}: accept. The requirement is demonstrated at {level}."
            continue
        more = f"Over {MAX_TESTS:,}" if found.more_tests is None else f"{found.more_tests:,}"
        verdict = "reject (not demonstrated)" if found.decision == "reject" else "no decision"
        tests = "test" if found.more_tests == 1 else "tests"
        yield f"{label}: {verdict}. {more} more failure-free {tests} would bring acceptance."
    if any(found.approach == "classical" and found.more_tests for found in assessment.results):
        yield "Adding tests after seeing a result lowers the real confidence; a sequential study says how far."


def summary(assessment: Assessment, reject_level: float | None = None, notes: Sequence[str] = ()) -> Summary:
    """`notes` say how a data file was read, and stand in place of the counts."""
    result = f"{counted(assessment.failures, 'failure')} in {counted(assessment.tests, 'test')}."
    opening = [*(notes or [result]), f"Requirement: {requirement_words(assessment.theta_crit)}."]
    return Summary(list(_answer(assessment)), _tables(assessment, reject_level), assessment.warnings, opening)
