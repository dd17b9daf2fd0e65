"""What an answer adds for a finite lot, and for a test of several lives."""

from simcore.estimation.assessment.results import DEMONSTRATED, SHOWN_TO_MISS, Assessment, AtShape
from simcore.rounding import rounded_down
from simcore.rules.finite_lot import units_reaching
from simcore.rules.real_risk import result_words
from simcore.rules.verdicts import meets_requirement
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, number, percent, percent_about, percent_at_least
from studies.questions.assess.tables import bound_cells, confidence_cell, finding_words
from studies.questions.requirement import Terms


def scope(judged: Assessment) -> str:
    """Follows a reliability or a failure probability."""
    if judged.lot_size:
        return f" in this lot of {judged.lot_size:,}"
    return " over one life" if judged.lifetimes else ""


def seen(judged: Assessment) -> str:
    n, m = judged.tests, judged.failures
    if judged.lifetimes:
        return f"{result_words(m, n)} of {number(judged.lifetimes)} {'life' if judged.lifetimes == 1 else 'lives'}"
    return result_words(m, n) + (f" ({percent_about(m / n)})" if m else "")


def bad_units(judged: Assessment) -> str:
    """Follows the first method's bound."""
    if not judged.lot_size:
        return ""
    most = round(judged.results[0].upper_bound_high * judged.lot_size)
    units = f"at most {counted(most, 'bad unit')}" if most else "no bad unit"
    return f" ({units}{', those found included' * bool(judged.failures)})"


def census_at_the_limit(judged: Assessment) -> list[str]:
    """Nothing is left to infer from a lot that was tested whole, so the fact comes before any finding."""
    n, m, limit = judged.tests, judged.failures, judged.theta_crit
    if (
        limit is None
        or n != judged.lot_size
        or m != units_reaching(limit, n)
        or not meets_requirement(m / n, limit)
    ):
        return []
    return [
        f"The whole lot of {n:,} was tested, and with {counted(m, 'bad unit')} it is exactly at the limit: "
        f"{Terms.of(judged._asked).exactly(limit)}."
    ]


def confidence_words(confidence: float | None, finding: str | None, level: float) -> str:
    """Rounded down, but not past a level that was reached, and never to certainty."""
    reached = confidence or 0
    if finding == DEMONSTRATED and rounded_down(reached, 3) < level:
        return percent(level) if reached <= level * (1 + 1e-9) else f"over {percent(level)}"
    return percent_at_least(min(reached, 1 - 1e-12))


def shape_sentences(judged: Assessment) -> list[str]:
    """The shape is assumed and not tested, so it is never left unsaid."""
    if not judged.weibull_shape or not judged.other_shapes:
        return []
    (near, far), lead = judged.other_shapes, judged.results[0]
    opening = f"This rests on a Weibull shape of {number(judged.weibull_shape)}"
    if lead.finding == SHOWN_TO_MISS or lead.upper_bound_high == 1:
        worse, kinder = ("lower", "higher")[:: 1 if near.weibull_shape < judged.weibull_shape else -1]
        return [
            f"{opening}: a {worse} one leaves no better claim, and at a {kinder} one the failures count for less."
        ]
    if judged.theta_crit is None:
        terms = Terms.of(judged._asked)
        what, left = "claim", [terms.bound(other.upper_bound) for other in (near, far)]
    else:
        what, left = (
            "confidence",
            [confidence_words(other.confidence, other.finding, judged.level) for other in (near, far)],
        )
    return [
        f"{opening}: if it is really {number(near.weibull_shape)}, the {what} left is {left[0]}, "
        f"and if it is {number(far.weibull_shape)}, {left[1]}."
    ]


def shape_tables(judged: Assessment, parts: list[Assessment] | None = None) -> list[TextTable]:
    """`parts` are the groups, if there are any."""
    if not judged.weibull_shape or not judged.other_shapes:
        return []
    rows, has_requirement = [], judged.theta_crit is not None
    for one in parts or [judged]:
        lead = one.results[0]
        assumed = AtShape(judged.weibull_shape, lead.upper_bound_high, lead.confidence, lead.finding)
        for at in (assumed, *one.other_shapes):
            rows.append(
                [str(one.group)] * bool(parts)
                + [number(at.weibull_shape) + " (assumed)" * (at is assumed)]
                + [finding_words(at)] * has_requirement
                + bound_cells(at.upper_bound, at.upper_bound, at.finding, judged.theta_crit)
                + [confidence_cell(at.confidence, at.finding, judged.level)] * has_requirement
            )
    labels = [judged.by or "group"] * bool(parts) + ["Weibull shape"] + ["finding"] * has_requirement
    return [
        TextTable(
            f"What is left if the shape is {'lower' if (judged.lifetimes or 0) > 1 else 'higher'}",
            [*labels, "failure prob. <=", "reliability >=", *["confidence"] * has_requirement],
            rows,
            f"The bounds are for one life, and one-sided at {percent(judged.level)}, by {judged.results[0].method}.",
            text_columns=len(labels),
        )
    ]


def setting_notes(judged: Assessment) -> list[str]:
    if judged.lot_size:
        return ["This holds for units drawn at random from this one lot, and says nothing of other lots."]
    if judged.lifetimes:
        return [
            "Every unit must have run until it failed or the test ended, and every such failure must be counted."
        ]
    return []
