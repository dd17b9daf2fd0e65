"""The tables of an assessment, with a row for each method, and the cells that other tables share."""

from simcore.estimation.assessment.mtbf import MtbfFinding
from simcore.estimation.assessment.results import DEMONSTRATED, NOT_DEMONSTRATED, Assessment, AtShape, Finding
from simcore.rules.arguments import complement
from studies.presentation.ranges import NOT_APPLICABLE, column_span
from studies.presentation.safe_digits import at_least, at_most, outwards, reliability_at_least
from studies.presentation.summary import TextTable
from studies.presentation.wording import percent

_LONGEST_LABEL = 20


def method_labels(assessment: Assessment) -> list[str]:
    """Long lists of keys would push the tables off the screen, so they are numbered."""
    names = [found.method for found in assessment.results]
    numbered = [found for found in assessment.results if len(found.method) > _LONGEST_LABEL]
    is_lone_mixture = len(numbered) == 1 and numbered[0].weights and "mixture" not in names
    return [
        ("mixture" if is_lone_mixture else f"prior {numbered.index(found) + 1}")
        if found in numbered
        else name + (" interval" if found.approach == "classical" else " prior") * (names.count(name) > 1)
        for name, found in zip(names, assessment.results, strict=True)
    ]


def legend(assessment: Assessment) -> str:
    pairs = zip(method_labels(assessment), assessment.results, strict=True)
    return "".join(
        f"\n{label}: {found.method}" for label, found in pairs if not label.startswith(found.method)
    )


def finding_words(found: Finding | AtShape | MtbfFinding) -> str:
    return (found.finding or "supported").replace("-", " ")


def bound_cells(low: float, high: float, finding: str | None, theta_crit: float | None) -> list[str]:
    """An upper bound's range: on the failure probability, and on reliability."""
    limit = 1.0 if theta_crit is None else theta_crit
    required = complement(limit)
    thetas, reliabilities = [low, high], [reliability_at_least(high), reliability_at_least(low)]
    if finding == DEMONSTRATED:  # a tie accepts, and may lie a rounding error beyond its limit
        thetas = [min(theta, limit) for theta in thetas]
        reliabilities = [max(value, required) for value in reliabilities]
    sides = (lambda theta: theta <= limit), (lambda value: value >= required)
    if thetas[0] == thetas[1]:
        return [at_most(thetas[0], sides[0]), at_least(reliabilities[0], sides[1], is_certain=thetas[0] == 0)]
    return [outwards(thetas[0], thetas[1], sides[0]), outwards(reliabilities[0], reliabilities[1], sides[1])]


def found_bounds(found: Finding, theta_crit: float | None) -> list[str]:
    return bound_cells(found.upper_bound_low, found.upper_bound_high, found.finding, theta_crit)


def confidence_cell(confidence: float | None, finding: str | None, level: float) -> str:
    if confidence is None:
        return NOT_APPLICABLE
    return at_least(max(confidence, level if finding == DEMONSTRATED else 0), lambda value: value >= level)


def _p_meets(found: Finding, level: float, reject_level: float | None) -> str:
    def side(value: float) -> tuple[bool, bool]:
        return value >= level, value >= (reject_level or level)

    if found.p_meets_low is None or found.p_meets_high is None:
        return confidence_cell(found.confidence, found.finding, level)
    least = level if found.decision == "accept" else 0
    low, high = max(found.p_meets_low, least), max(found.p_meets_high, least)
    if low == high:
        return at_least(low, side, is_certain=found.two_sided == (0, 0))
    return outwards(low, high, side)


def _decision_table(assessment: Assessment) -> TextTable:
    level, reject_level = assessment.level, assessment._asked.get("reject_level")
    rows = [
        [
            label,
            found.approach,
            str(found.decision),
            *found_bounds(found, assessment.theta_crit),
            _p_meets(found, level, reject_level),
        ]
        for label, found in zip(method_labels(assessment), assessment.results, strict=True)
    ]
    approaches = {found.approach for found in assessment.results}
    meanings = {}
    if "classical" in approaches:
        meanings["confidence"] = "the level at which a classical method just accepts."
    if approaches != {"classical"}:
        meanings["P(met)"] = "the probability that the requirement is met."
    has_refusal = any(found.finding == NOT_DEMONSTRATED for found in assessment.results)
    return TextTable(
        f"Decision, with one-sided {percent(level)} bounds",
        ["method", "approach", "decision", "failure prob. <=", "reliability >=", " or ".join(meanings)],
        rows,
        "\n".join(f"{name}: {meaning}" for name, meaning in meanings.items())
        + " A range runs over a set of priors." * ("robust" in approaches)
        + "\nA decision other than accept does not by itself say that the requirement is missed."
        * has_refusal
        + legend(assessment),
        text_columns=3,
    )


def _bound_table(assessment: Assessment) -> TextTable:
    pairs = zip(method_labels(assessment), assessment.results, strict=True)
    has_set = any(found.approach == "robust" for found in assessment.results)
    return TextTable(
        f"One-sided {percent(assessment.level)} bounds",
        ["method", "approach", "failure prob. <=", "reliability >="],
        [[label, found.approach, *found_bounds(found, None)] for label, found in pairs],
        ("A range runs over a set of priors." * has_set + legend(assessment)).strip(),
        text_columns=2,
    )


def method_tables(assessment: Assessment) -> list[TextTable]:
    names = ["estimate", "median", "mode"][: 1 if assessment.lifetimes else 2 if assessment.lot_size else 3]
    estimates = [
        [label, *(column_span(vars(found), name) for name in names), outwards(*found.two_sided)]
        for label, found in zip(method_labels(assessment), assessment.results, strict=True)
    ]
    return [
        _bound_table(assessment) if assessment.theta_crit is None else _decision_table(assessment),
        TextTable(
            "Estimates of the lot's share of bad units"
            if assessment.lot_size
            else "Estimates of the failure probability",
            ["method", *names, f"two-sided {percent(assessment.level)} interval"],
            estimates,
            "The estimate is the share that failed, carried back to one life."
            if assessment.lifetimes
            else f"The estimate is the sample proportion or the posterior mean; {NOT_APPLICABLE} does not apply.",
        ),
    ]
