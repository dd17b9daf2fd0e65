"""Claims on the figure of a response study's curves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from simcore.arrays import Floats
from simcore.response.claiming import Claim
from simcore.response.group import Group
from simcore.response.tables import joined, rows_of
from studies.kinds.response.answer import DETAILED_GROUPS
from studies.kinds.response.claim_words import share_words, stress_shown, trade_name
from studies.kinds.response.views import ResponseResults
from studies.presentation.figure_style import COLOURS
from studies.presentation.wording import percent

# In widths of the usual figure. A claim farther out would squeeze the curves out of sight.
_MOST_WIDENING = 1.0
_MARGIN = 0.06
_ADDED_STRESSES = 25
_MOST_KEYS = 8


def _drawn(results: ResponseResults) -> list[tuple[int, Claim]]:
    numbered = (pair for same in results.claims for pair in enumerate(same[:DETAILED_GROUPS]))
    return [(number, claim) for number, claim in numbered if claim.is_supported]


def with_claims_in_view(results: ResponseResults) -> ResponseResults:
    """With an outline that goes on to just beyond the claims."""
    model, stress = results.model, results.outline["stress"]
    low, high = model.transformed(np.array([stress.min(), stress.max()]))
    width, x = high - low, model.transformed(np.array([claim.stress for _, claim in _drawn(results)]))
    x = x[(x > low - _MOST_WIDENING * width) & (x < high + _MOST_WIDENING * width)]
    if not x.size:
        return results
    ends = min(low, x.min() - _MARGIN * width), max(high, x.max() + _MARGIN * width)
    added = np.unique(np.linspace(ends, (low, high), _ADDED_STRESSES, endpoint=False))
    added = model.untransformed(added[(added < low) | (added > high)])
    added = added[(added > model.least_stress) & np.isfinite(added)]
    if not added.size:
        return results
    pieces = []
    for sample in results.samples[:DETAILED_GROUPS]:
        rows = joined(
            "curves", [dict(rows_of(results.outline, sample.label)), Group(sample, model).curves(added)]
        )
        pieces.append({name: column[np.argsort(rows["stress"])] for name, column in rows.items()})
    return replace(results, outline=joined("curves", pieces))


def draw_claims(
    axes: Any, results: ResponseResults, stress: Floats, titles: Sequence[str]
) -> list[tuple[Any, str]]:
    """Gives the legend's keys. `stress` spans the axis, and `titles` name the groups."""
    keys: list[tuple[Any, str]] = []
    low, high = stress.min(), stress.max()
    for number, claim in _drawn(results):
        is_below, is_in_view = claim.side == "below", low <= claim.stress <= high
        style: dict[str, Any] = {
            "color": COLOURS[number] if titles[1:] else "black",
            "marker": "<" if is_below else ">",
            "markersize": 8,
            "markeredgecolor": "black",
            "linestyle": "",
        }
        if is_in_view:
            axes.plot(claim.stress, claim.probability, zorder=5, **style)
            axes.axvline(claim.stress, color=style["color"], linewidth=0.8)
        owner, name = f"{titles[number]}: " * bool(titles[1:]), trade_name(claim)
        words = f"{share_words(claim)} fail {claim.side} {stress_shown(results, claim)}"
        notes = ", ".join(filter(None, (name, "off the scale" * (not is_in_view))))
        keys.append((Line2D([], [], **style), owner + words + f" ({notes})" * bool(notes)))
    if len(keys) <= _MOST_KEYS:
        return keys
    level = percent(results.claims[0][0].confidence)
    return [(Line2D([], [], color="black", marker="<", linestyle=""), f"claims, with {level} confidence")]
