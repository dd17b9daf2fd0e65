"""How a summary words a chance that may be simulated, and says that it is."""

import math
from collections.abc import Mapping
from typing import Any

from simcore.decision.truth import Truth
from studies.views.folder import ResultFolder
from studies.wording import counted, number, probability


def with_error(value: float, error: float) -> str:
    """Both to the error's second digit."""
    places = max(0, 1 - math.floor(math.log10(error))) if error else 0
    return f"{value:,.{places}f} +/- {error:,.{places}f}"


def chance(row: Mapping[str, Any], column: str) -> str:
    """A probability in a row of `curves`. One simulated as 0 or 1 is given by its 95% limit."""
    value, error = row[column], row.get(f"{column}_se")
    if error is None:
        return probability(value)
    if value == 0:
        return f"below {probability(row[f'{column}_high'], 3)}"
    return f"above {probability(row[f'{column}_low'])}" if value == 1 else with_error(value, error)


def departures(results: ResultFolder) -> list[str]:
    """The keys of `[truth]` that differ from the binomial model's, with their values."""
    truth, binomial = results.study.get("truth", {}), vars(Truth())
    return [
        f"{key} = {number(truth[key])}" for key in binomial if truth.get(key, binomial[key]) != binomial[key]
    ]


def simulation_notes(results: ResultFolder) -> list[str]:
    """Nothing for an exact study."""
    if "replicates" not in results.study:
        return []
    in_force = ", ".join(departures(results))
    return [
        f"These figures are simulated, from {counted(results.study['replicates'], 'replicate')} at each theta "
        f'with seed {results.manifest.seed}. After +/- comes one standard error; "below" and "above" give '
        "the 95% limit of an outcome seen never or always.",
        f"[truth] in force: {in_force}. Decisions are judged by the stated theta."
        if in_force
        else "No [truth] is in force: tests are independent, alike and rightly recorded.",
    ]
