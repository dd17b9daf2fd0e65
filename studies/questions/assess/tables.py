"""The tables of an assessment: a row for each method, or for each group."""

from dataclasses import replace

from simcore.estimation.assessment import DEMONSTRATED, NOT_DEMONSTRATED, Assessment, Finding
from simcore.estimation.counts import UNLIKE_GROUPS
from simcore.rules.arguments import complement
from studies.presentation.ranges import NOT_APPLICABLE, column_span
from studies.presentation.safe_digits import at_least, at_most, outwards, reliability_at_least
from studies.presentation.summary import TextTable
from studies.presentation.wording import percent

_LONGEST_LABEL = 20


def method_labels(assessment: Assessment) -> list[str]:
    """Long lists of keys would push the tables off the screen, so they are numbered."""
    names = [found.method for found in assessment.results]
    numbered = [name for name in names if len(name) > _LONGEST_LABEL]
    return [
        f"prior {numbered.index(name) + 1}"
        if name in numbered
        else name + (" interval" if found.approach == "classical" else " prior") * (names.count(name) > 1)
        for name, found in zip(names, assessment.results, strict=True)
    ]


def _legend(assessment: Assessment) -> str:
    pairs = zip(method_labels(assessment), assessment.results, strict=True)
    return "".join(
        f"\n{label}: {found.method}" for label, found in pairs if not label.startswith(found.method)
    )


def finding_words(found: Finding) -> str:
    return found.finding.replace("-", " ")


def bound_cells(found: Finding, theta_crit: float) -> list[str]:
    """On the failure probability, and on reliability."""
    required = complement(theta_crit)
    thetas = [found.upper_bound_low, found.upper_bound_high]
    reliabilities = [reliability_at_least(theta) for theta in reversed(thetas)]
    if found.finding == DEMONSTRATED:  # a tie accepts, and may lie a rounding error beyond its limit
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


def method_tables(assessment: Assessment) -> list[TextTable]:
    level, reject_level = percent(assessment.level), assessment._asked.get("reject_level")
    decisions, estimates = [], []
    for label, found in zip(method_labels(assessment), assessment.results, strict=True):
        figures = [
            *bound_cells(found, assessment.theta_crit),
            _p_meets(found, assessment.level, reject_level),
        ]
        decisions.append([label, found.approach, found.decision, *figures])
        points = [column_span(vars(found), name) for name in ("estimate", "median", "mode")]
        estimates.append([label, *points, outwards(*found.two_sided)])
    has_refusal = any(found.finding == NOT_DEMONSTRATED for found in assessment.results)
    has_set = any(found.approach == "robust" for found in assessment.results)
    return [
        TextTable(
            f"Decision, with one-sided {level} bounds",
            ["method", "approach", "decision", "failure prob. <=", "reliability >=", "P(met)"],
            decisions,
            "P(met): the probability that the requirement is met."
            + " A range runs over a set of priors." * has_set
            + "\nA decision other than accept does not by itself say that the requirement is missed."
            * has_refusal
            + _legend(assessment),
            text_columns=3,
        ),
        TextTable(
            "Estimates of the failure probability",
            ["method", "estimate", "median", "mode", f"two-sided {level} interval"],
            estimates,
            f"The estimate is the sample proportion or the posterior mean; {NOT_APPLICABLE} does not apply.",
        ),
    ]


def pooled(assessment: Assessment) -> list[Assessment]:
    """All the groups as one more, unless they differ too much for that to mean anything."""
    is_alike = len(assessment.groups) > 1 and (assessment.p_value or 0) >= UNLIKE_GROUPS
    return [replace(assessment, group="all together")] * is_alike


def group_table(assessment: Assessment) -> TextTable:
    labels, rows = method_labels(assessment), []
    for one in (*assessment.groups, *pooled(assessment)):
        bounds = bound_cells(one.results[0], one.theta_crit)
        rows.append(
            [str(one.group), *map(finding_words, one.results), f"{one.tests:,}", f"{one.failures:,}", *bounds]
        )
    return TextTable(
        "Findings by group",
        ["group", *labels, "tests", "failures", "failure prob. <=", "reliability >="],
        rows,
        f"The bounds are one-sided, by {labels[0]}. Each holds at {percent(assessment.level)} for its own group, "
        f"not for all groups at once.{_legend(assessment)}",
        text_columns=1 + len(labels),
    )
