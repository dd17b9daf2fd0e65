"""What makes the system fail: its components' importance, and its minimal cut sets."""

import math
from collections.abc import Sequence

from studies.kinds.system.phrases import left_out, listed, selection
from studies.kinds.system.views import Row
from studies.presentation.ranges import column_span
from studies.presentation.summary import TextTable
from studies.presentation.wording import percent_about, probability

_MEASURES = {
    "criticality": "criticality",
    "birnbaum": "Birnbaum",
    "diagnostic": "diagnostic",
    "achievement_worth": "achievement worth",
    "reduction_worth": "reduction worth",
}
_FORMULAS = (
    "Q is the system's mean failure probability, Q1 that with the component failed, Q0 that with it working, and q "
    "the component's own. Criticality = (Q - Q0) / Q, often called Fussell-Vesely. Birnbaum = Q1 - Q0. "
    "Diagnostic = q Q1 / Q. Achievement worth = Q1 / Q. Reduction worth = Q / Q0."
)


def by_criticality(rows: Sequence[Row]) -> list[Row]:
    """Empty if the system cannot fail. Rows that tie, to rounding, keep the study's order."""
    defined = [row for row in rows if row["criticality_high"] is not None]
    return sorted(defined, key=lambda row: -float(f"{row['criticality_low'] + row['criticality_high']:.9e}"))


def improvement(ranked: Sequence[Row]) -> str | None:
    """From the rows of `by_criticality`."""
    if not ranked or ranked[0]["criticality_high"] <= 0:
        return None
    first = ranked[0]
    tied = [
        row["label"]
        for row in ranked
        if all(math.isclose(row[c], first[c], rel_tol=1e-6) for c in ("criticality_low", "criticality_high"))
    ]
    fall = column_span(first, "criticality", percent_about)
    names, which = (f"any of {listed(tied)}", "one of them") if tied[1:] else (tied[0], "it")
    return (
        f"To make the system more reliable, start with {names}: if {which} never failed, the system would fail "
        f"{fall} less often."
    )


def _measure(value: float) -> str:
    if math.isinf(value):
        return "infinite"
    return probability(value, 3) if value < 1 else f"{value:.3g}" if value < 999 else f"{value:.2e}"


def importance_table(ranked: Sequence[Row], most: int) -> TextTable:
    return TextTable(
        f"Importance{selection(most, len(ranked), 'most critical')}",
        ["component", *_MEASURES.values()],
        [[row["label"], *(column_span(row, name, _measure) for name in _MEASURES)] for row in ranked[:most]],
        _FORMULAS + left_out(most, len(ranked), "importance"),
    )


def _count(count: float) -> str:
    return f"{count:,.0f}" if count < 1e15 else f"about {count:.3g}"


def members(cut_set: Row, most: int = 8) -> str:
    return listed(cut_set["components"], most)


def likeliest_cut_set(rows: Sequence[Row], count: float | None) -> str | None:
    if not rows or not rows[0]["size"]:
        return None
    first = rows[0]
    event = f"{members(first, 5)} failing {'together' if first['size'] > 1 else 'alone'}"
    chance = f"with probability {probability(first['probability'])}"
    if count == 1:
        return f"Its only minimal cut set is {event}, {chance}."
    ties = sum(math.isclose(row["probability"], first["probability"], rel_tol=1e-9) for row in rows[1:])
    # The table may end before the ties do.
    at_least = "at least " * (ties == len(rows) - 1 and count != len(rows))
    others = f"; {at_least}{ties:,} more {'is' if ties == 1 else 'are'} as likely" * bool(ties)
    return f"The likeliest of its {f'{_count(count)} ' if count else ''}minimal cut sets is {event}, {chance}{others}."


def cut_set_table(rows: Sequence[Row], count: float | None, most: int, precise: bool = True) -> TextTable:
    shown = rows[:most]
    which = "" if count == len(shown) else f": the {len(shown):,} likeliest"
    which += f" of {_count(count)}" if which and count else ""
    return TextTable(
        f"Minimal cut sets{which}",
        ["rank", "components", "probability"],
        [[str(row["rank"]), members(row), probability(row["probability"])] for row in shown],
        "A minimal cut set is a set of failures that stops the system, with none to spare. Sets can occur together, "
        "so their probabilities add up to more than their part of the system's."
        + " Each is at the high end of the priors." * (not precise)
        + " There are too many to count." * (count is None)
        + left_out(most, len(rows), "cut_sets"),
        text_columns=2,
    )
