"""A plan whose units are tested for more or less than one life, and what it is worth if the shape is wrong."""

from dataclasses import replace

from simcore.notices import quietly
from simcore.planning.api import plan
from simcore.planning.request import consumers_limit
from simcore.planning.result import OtherShape, Plan
from simcore.rounding import rounded_up
from simcore.rules.arguments import complement
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import number, percent, percent_about, percent_at_least, percent_at_most
from studies.questions.requirement import Terms


def as_printed(found: Plan) -> Plan:
    """Lives that were solved for are rounded up, and every figure in print is that of the rounded test."""
    if found.lifetimes is None or "lifetimes" in found._asked:
        return found
    asked = {key: value for key, value in found._asked.items() if key != "tests"}
    for digits in range(4, 16):
        with quietly():
            rounded: Plan = plan(**asked, theta=found.theta, lifetimes=rounded_up(found.lifetimes, digits))
        if rounded.n == found.n:
            return replace(rounded, warnings=found.warnings)
    return found


def lives_words(lifetimes: float) -> str:
    lives = number(rounded_up(lifetimes, 12))
    return "1 life" if lifetimes == 1 else f"{lives} {'lives' if lifetimes > 1 else 'of a life'}"


def _left(found: Plan, row: OtherShape) -> str:
    if "theta_bad" in found._asked:
        return f"the bad product passes up to {percent_at_most(1 - row.confidence)} of the time"
    return f"the confidence is only {percent_at_least(row.confidence)}"


def _assumption(found: Plan) -> str:
    if not found.other_shapes:
        return "At one life, the Weibull shape makes no difference."
    first, second = (f"{row.weibull_shape:.6g}, {_left(found, row)}" for row in found.other_shapes)
    return (
        f"This assumes a Weibull shape of {number(found.weibull_shape or 0)}. "
        f"If the shape is really {first}; if it is {second}."
    )


def _shapes_table(found: Plan, rows: tuple[OtherShape, ...]) -> TextTable:
    terms, level = Terms.of(found._asked), percent(complement(consumers_limit(found._asked)))
    cells = [
        [f"{row.weibull_shape:.6g}", percent_at_least(row.confidence), terms.bound(row.theta_bad)]
        for row in rows
    ]
    header = ["shape", "confidence in the same claim", f"or, at {level} confidence"]
    if (found.lifetimes or 0) > 1:
        return TextTable("What a pass shows if the Weibull shape is lower", header, cells)
    note = (
        "In a test shorter than one life, a higher shape is the danger. With a lower one, a pass shows more."
    )
    return TextTable("What a pass shows if the Weibull shape is higher", header, cells, note)


def with_life_shown(shown: Summary, found: Plan) -> Summary:
    if found.lifetimes is None:
        return shown
    bad = found._in_test([found.theta_bad])[0]
    meaning = (
        "A life is the time, or the number of cycles, for which the reliability is stated. Every figure here is for "
        f"one life: a product that fails {percent_about(found.theta_bad)} of the time in one life "
        f"fails {percent_about(bad)} of these tests."
    )
    length = f"{'Each unit is tested' if found._is_given else 'Test each unit'} for {lives_words(found.lifetimes)}."
    return replace(
        shown,
        conclusion=[length, *shown.conclusion, _assumption(found)],
        answer=[*shown.answer, meaning],
        tables=[*shown.tables, *([_shapes_table(found, found.other_shapes)] if found.other_shapes else [])],
    )
