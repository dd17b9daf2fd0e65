"""The sentences that open the summary of an adaptive study."""

import math

from simcore.response.printing import to_scale
from simcore.sweeps.cautions import some_of
from studies.kinds.adaptive.views import Performance, Row, point, sigmas
from studies.presentation.wording import counted, percent, percent_at_least

_MOST_NAMED = 4


def _margin(row: Row) -> str:
    return f"{sigmas(row['margin'])} sigma"


def _in_stresses(row: Row) -> str:
    gap = abs(row["median_claim"] - row["true_stress"])
    claim, true = (to_scale(row[name], gap, 3) for name in ("median_claim", "true_stress"))
    return f"a claim of {claim} where the truth is {true}"


def best_design(found: Performance, probability: float) -> str:
    """With the most shots. Designs whose margins the simulation cannot tell apart are named together."""
    shots = found.shots[-1]
    best, *others = found.ranked(shots, probability)
    claim = f"{percent(found.confidence)} claim on {point(probability)}"
    if best["margin"] == math.inf:
        who = "every design" if others else best["design"]
        return (
            f"With {counted(shots, 'shot')}, {who} ends with no {claim} in half of its tests or more"
            f"{found.at_worst}; try more shots."
        )
    close = [row["design"] for row in others if row["margin_low"] <= best["margin_high"]]
    return (
        f"With {counted(shots, 'shot')}, {best['design']} gives {'the tightest' if others else 'a'} {claim}: "
        f"typically {_margin(best)} to the safe side{found.at_worst} ({_in_stresses(best)})."
        + f" The simulation cannot tell it from {some_of(close, _MOST_NAMED)}."
        * bool(close)
    )


def _fewer_shots(found: Performance, probability: float) -> list[str]:
    fewer = found.shots[:-1]
    if not fewer or found.ranked(found.shots[-1], probability)[0]["margin"] == math.inf:
        return []
    rows = [
        found.ranked(shots, probability)[0] for shots in dict.fromkeys([fewer[len(fewer) // 2], fewer[0]])
    ]
    clauses = [
        f"with {row['shots']:,} "
        + (
            "half of the tests or more end with no claim"
            if row["margin"] == math.inf
            else f"it is {_margin(row)}" + f" ({row['design']})" * (len(found.designs) > 1)
        )
        for row in rows
    ]
    return [f"The {'best ' * (len(found.designs) > 1)}margin depends on the shots: {', and '.join(clauses)}."]


def _coverage(found: Performance) -> str:
    claims, plain = (
        percent_at_least(min(row[name] for row in found.rows)) for name in ("coverage", "lr_coverage")
    )
    count, level = found.rows[0]["replicates"], found.confidence
    is_noise = min(row["coverage"] for row in found.rows) < level and not any(
        map(found.falls_short, found.rows)
    )
    return (
        f"In every case the claims held in at least {claims} of {counted(count, 'simulated test')}"
        + f", which is {percent(level)} within the simulation's error" * is_noise
        + f"; plain likelihood-ratio limits held in {plain} at worst."
    )


def conclusion(found: Performance) -> list[str]:
    probability = found.probabilities[0]
    return [best_design(found, probability), *_fewer_shots(found, probability), _coverage(found)]
