"""How a summary words a chance that may be simulated, and says that it is."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.simulated.truth import Truth
from studies.kinds.folder import ResultFolder
from studies.presentation.wording import counted, lower_bound, number, upper_bound


def with_error(value: float, error: float) -> str:
    """Both to the error's second digit."""
    places = max(0, 1 - math.floor(math.log10(error))) if error else 0
    return f"{value:,.{places}f} +/- {error:,.{places}f}"


def safely(row: Mapping[str, Any], column: str) -> Callable[[float], str]:
    """The chance of a wrong decision or of none rounds up, and that of a right one down.

    Accepting at the limit itself is the consumer's risk, so there it counts as wrong.
    """
    is_good = row["theta"] < row["theta_crit"] * (1 - TIE_TOLERANCE)
    return lower_bound if column in ("p_correct", "p_accept" if is_good else "p_reject") else upper_bound


def chance(row: Mapping[str, Any], column: str, write: Callable[[float], str] | None = None) -> str:
    """A probability in a row of `curves`. One simulated as 0 or 1 is given by its 95% limit."""
    value, error = row[column], row.get(f"{column}_se")
    if error is None:
        return (write or safely(row, column))(value)
    if value == 0:
        return f"below {upper_bound(row[f'{column}_high'], 3)}"
    return f"above {lower_bound(row[f'{column}_low'])}" if value == 1 else with_error(value, error)


def departures(results: ResultFolder) -> list[str]:
    """The keys of `[truth]` that differ from the binomial model's, with their values."""
    truth, binomial = results.study.get("truth", {}), vars(Truth())
    return [
        f"{key} = {number(truth[key])}" for key in binomial if truth.get(key, binomial[key]) != binomial[key]
    ]


def simulation_notes(results: ResultFolder) -> list[str]:
    in_force = ", ".join(departures(results))
    return [
        f"These figures are simulated, from {counted(results.study['replicates'], 'replicate')} at each theta "
        f'with seed {results.manifest.seed}. After +/- comes one standard error; "below" and "above" give '
        "the 95% limit of an outcome seen never or always.",
        f"[truth] in force: {in_force}. Decisions are judged by the stated theta."
        if in_force
        else "No [truth] is in force: tests are independent, alike and rightly recorded.",
    ]
