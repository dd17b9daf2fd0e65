"""Warnings from the columns of `Evidence`, so that a result folder gives the same ones as Python does."""

from collections.abc import Mapping
from typing import Any

from simcore.distributions.quantiles import beta_quantile
from simcore.rounding import rounded_up

CONFLICT_P_VALUE = 0.05
# The draws cannot vouch for a smaller chance than this.
_LEAST_CHANCE = 0.001


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def evidence_warnings(summary: Mapping[str, Any]) -> list[str]:
    """Nulls may be None or NaN, and an older folder has none of the columns."""
    row = {name: value for name, value in summary.items() if value is not None and value == value}
    if "level" not in row:
        return []
    level, found = row["level"], []
    if "upper_bound_high" not in row:
        found.append(
            f"There is no Bayesian bound, because a level of {_percent(level)} needs too many draws."
        )
    if "system_tests" not in row:
        return found
    tests, failures = float(row["system_tests"]), float(row["system_failures"])
    doubts = []
    if row["conflict_p_value"] < CONFLICT_P_VALUE:
        chance = rounded_up(max(row["conflict_p_value"], _LEAST_CHANCE), 2)
        doubts.append(
            f"The system's tests conflict with the components: {failures:,.0f} of {tests:,.0f} failed, and the "
            f"components give so extreme a result a chance of at most {_percent(chance)}. Do not rely on figures "
            "that use the components until you know why: the structure may lack a way to fail, a prior may be "
            "wrong, or the tests' conditions may differ."
        )
    if "combined_mean_high" not in row and not found:
        doubts.append(
            "There are no combined figures and no prior, because too few draws from the components agree with "
            "the system's tests to give a sound answer."
        )
    if doubts:
        bound = rounded_up(beta_quantile(failures + 1, tests - failures, level, 0.0), 3)
        doubts[-1] += (
            f" Alone, the system's tests show with {_percent(level)} confidence that it fails at most "
            f"{_percent(bound)} of the time."
        )
    return found + doubts
