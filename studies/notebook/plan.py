"""The presenter of a plan."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from simcore.planning.mtbf import MtbfPlan
from simcore.planning.result import Plan
from studies.questions.plan.summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: Plan | MtbfPlan) -> "pd.DataFrame":
    """A row for each alternative; `chosen` marks the plan. A plan that was searched for has a row for each look.

    If chances of passing were asked for, there is a row for each of those instead.
    """
    import pandas as pd

    if result.p_accept is not None:
        names = "true_mtbf", "theta", "bad_units", "p_accept", "expected_tests"
        return pd.DataFrame({name: column for name in names if (column := getattr(result, name, None))})
    if isinstance(result, Plan) and result._is_given:
        names = "n", "max_failures", "theta_good", "producer_risk", "theta_bad"
        return pd.DataFrame([{name: getattr(result, name) for name in (*names, "consumer_risk")}])
    if isinstance(result, Plan) and result.looks is not None:
        return pd.DataFrame(
            {"n": result.looks, "accept_max": result.accept_max, "reject_min": result.reject_min}
        )
    frame = pd.DataFrame(map(asdict, result.alternatives)).dropna(axis="columns", how="all")
    return frame.assign(chosen=frame["max_failures"] == result.max_failures)


def plot(result: Plan | MtbfPlan) -> "Figure":
    from studies.questions.plan.figure import picture

    return picture(result).figure
