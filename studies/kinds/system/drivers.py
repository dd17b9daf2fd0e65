"""What makes the system fail: its components' importance, and its minimal cut sets."""

import math
from collections.abc import Sequence

from studies.kinds.system.phrases import left_out, listed, selection
from studies.kinds.system.views import Row
from studies.presentation.ranges import column_span
from studies.presentation.summary import TextTable
from studies.presentation.wording import percent_about, probability

# A lower criticality makes no component worth singling out.
_TELLING_CRITICALITY = 0.02
_LONGEST_PLAIN_SET = 5
_MOST_MEMBERS = 20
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
    "Achievement worth = Q1 / Q. Reduction worth = Q / Q0. Diagnostic is the chance that it has failed when the "
    "system has: q Q1 / Q, unless other units share its type."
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
    names, which = (
        (f"any of {listed(tied)}", "one of those failures") if tied[1:] else (tied[0], "that failure")
    )
    if first["criticality_high"] < _TELLING_CRITICALITY:
        return (
            f"No single improvement helps much. The most comes from {names}: without {which}, the system would fail "
            f"only {fall} less often."
        )
    rivals = [
        row["label"]
        for row in ranked
        if row["criticality_high"] > first["criticality_low"] and row["label"] not in tied
    ]
    doubt = f"; under some priors, {listed(rivals, 3)} may matter more" * bool(rivals)
    return (
        f"To make the system more reliable, start with {names}: without {which}, the system would fail "
        f"{fall} less often{doubt}."
    )


def _measure(value: float) -> str:
    if math.isinf(value):
        return "infinite"
    if 1.00001 < value < 1.01:
        return f"{value:.{1 - math.floor(math.log10(value - 1))}f}"
    return (
        probability(value, 3) if value < 1 else f"{value:#.3g}".rstrip(".") if value < 999 else f"{value:.2e}"
    )


def importance_table(ranked: Sequence[Row], most: int) -> TextTable:
    return TextTable(
        f"Importance{selection(most, len(ranked), 'most critical')}",
        ["component", *_MEASURES.values()],
        [[row["label"], *(column_span(row, name, _measure) for name in _MEASURES)] for row in ranked[:most]],
        _FORMULAS + left_out(most, len(ranked), "importance"),
    )


def _count(count: float) -> str:
    return f"{count:,.0f}" if count < 1e15 else f"about {count:.3g}"


def set_labels(rows: Sequence[Row]) -> tuple[list[str], str]:
    """Long sets would look alike, so what they all share is left to a sentence, which is the second value."""
    sets = [row["components"] for row in rows]
    shared = [name for name in sets[0] if all(name in names for names in sets)]
    if len(sets) == 1 or not shared or max(map(len, sets)) <= _LONGEST_PLAIN_SET:
        return [listed(names, _MOST_MEMBERS) or "none" for names in sets], ""
    rests = [listed([name for name in names if name not in shared], _MOST_MEMBERS) for names in sets]
    return [f"... {rest}" for rest in rests], f" Each set shown also has {listed(shared, _MOST_MEMBERS)}."


def likeliest_cut_set(rows: Sequence[Row], count: float | None) -> str | None:
    if not rows or not rows[0]["size"]:
        return None
    first = rows[0]
    event = f"{listed(first['components'], 5)} failing {'together' if first['size'] > 1 else 'alone'}"
    chance = f"with probability {probability(first['probability'])}"
    if count == 1:
        return f"Its only minimal cut set is {event}, {chance}."
    ties = sum(math.isclose(row["probability"], first["probability"], rel_tol=1e-9) for row in rows[1:])
    # The table may end before the ties do.
    at_least = "at least " * (ties == len(rows) - 1 and count != len(rows))
    others = f"; {at_least}{ties:,} more {'is' if ties == 1 else 'are'} as likely" * bool(ties)
    return f"The likeliest of its {f'{_count(count)} ' if count else ''}minimal cut sets is {event}, {chance}{others}."


def why_no_cut_sets(count: float | None) -> str:
    if count is None:
        return "The minimal cut sets are too much work to find, so none is listed."
    return (
        "The system fails whatever its components do."
        if count
        else "The system cannot fail, so it has no cut sets."
    )


def cut_set_table(rows: Sequence[Row], count: float | None, most: int, precise: bool = True) -> TextTable:
    shown = rows[:most]
    labels, shared = set_labels(shown)
    which = "" if count == len(shown) else f": the {len(shown):,} likeliest"
    which += f" of {_count(count)}" if which and count else ""
    return TextTable(
        f"Minimal cut sets{which}",
        ["rank", "components", "probability"],
        [
            [str(row["rank"]), label, probability(row["probability"])]
            for row, label in zip(shown, labels, strict=True)
        ],
        f"A minimal cut set is a set of failures that stops the system, with none to spare.{shared} Sets can occur "
        "together, so the sum over all of them overstates the system's probability."
        + " Over a set of priors, each is the highest." * (not precise)
        + " There are too many to count." * (count is None)
        + f" For the {len(rows):,} likeliest: simcore export FOLDER cut_sets" * (most < len(rows)),
        text_columns=2,
    )
