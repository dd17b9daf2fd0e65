"""Warnings from the ranked plans, so that a result folder gives the same ones as Python does."""

import math
from collections.abc import Sequence

from simcore.rounding import rounded_down

POOR_CHANCE = 0.5
_NO_CHANCE = 0.01
_NOTABLE_ERROR = 0.01


def assurance_warnings(
    chances: Sequence[float], errors: Sequence[float], costs: Sequence[float]
) -> list[str]:
    """From the columns `objective`, `objective_se` and `cost`, the best plan first."""
    best, error = chances[0], errors[0]
    if best == 1 and costs[0] == 0:
        return ["The requirement is already demonstrated, so no more tests are needed."]
    mend = "Raise the budget, or improve the design."
    if best + 2 * error < _NO_CHANCE:
        return [
            "No plan that was found has a real chance of demonstrating the requirement: each has less than "
            f"{_NO_CHANCE:.0%}, so their order means little. {mend}"
        ]
    found = []
    if best < POOR_CHANCE:
        found.append(
            "Even the best plan found is more likely to miss than to demonstrate the requirement: its chance is "
            f"{100 * rounded_down(best, 2):.2g}%. {mend}"
        )
    if error >= _NOTABLE_ERROR:
        found.append(
            f"The best plan's chance is rough: its standard error is {100 * error:.2g} percentage points."
        )
    rivals = [
        rank
        for rank, (chance, own) in enumerate(zip(chances, errors, strict=True), 1)
        if rank > 1 and best - chance < 2 * math.hypot(error, own)
    ]
    if rivals:
        who = (
            f"the plan ranked {rivals[0]}"
            if len(rivals) == 1
            else f"{len(rivals):,} of the other plans listed"
        )
        found.append(
            f"The best plan is not told apart from {who}: the difference is within the error of the simulation. "
            "Choose among them by cost or convenience."
        )
    return found
