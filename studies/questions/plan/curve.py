"""A plan's chance of passing at given failure probabilities."""

from dataclasses import replace

from simcore.planning.result import Plan
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent, percent_about, probability

MOST_SPOKEN = 3
CURVE_TITLE = "The chance of passing"


def curve_table(found: Plan, title: str = CURVE_TITLE) -> TextTable:
    columns = {"failure probability": [number(theta) for theta in found.theta or ()]}
    if found.bad_units:
        columns["bad units"] = [f"{units:,}" for units in found.bad_units]
    columns["P(pass)"] = [probability(chance) for chance in found.p_accept or ()]
    if found.expected_tests:
        columns["mean tests"] = [f"{tests:,.1f}" for tests in found.expected_tests]
    is_rounded = any(
        abs(theta * found._lot_size - units) > 1e-6
        for theta, units in zip(found.theta or (), found.bad_units or (), strict=False)
    )
    note = f"Bad units are rounded up from a share of {number(found._stated_bad)} on, and down below it."
    return TextTable(title, list(columns), list(zip(*columns.values(), strict=True)), note * is_rounded, 0)


def _sentences(found: Plan) -> list[str]:
    thetas, chances = found.theta or (), found.p_accept or ()
    if len(thetas) > MOST_SPOKEN:
        return [f'The table "{CURVE_TITLE}" shows how {len(thetas):,} other products would fare.']
    subjects = (
        [f"A lot with {counted(units, 'bad unit')}" for units in found.bad_units]
        if found.bad_units
        else [f"A product with a failure probability of {percent(theta)}" for theta in thetas]
    )
    return [
        f"{subject} passes {percent_about(chance)} of the time."
        for subject, chance in zip(subjects, chances, strict=True)
    ]


def with_curve_shown(shown: Summary, found: Plan) -> Summary:
    if found.theta is None:
        return shown
    conclusion = [*shown.conclusion, *_sentences(found)]
    return replace(shown, conclusion=conclusion, tables=[curve_table(found), *shown.tables])
