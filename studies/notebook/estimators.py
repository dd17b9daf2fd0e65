"""The presenter of `compare_estimators`."""

from typing import TYPE_CHECKING

import numpy as np

from simcore.estimation.api import Comparison
from studies.notebook.cubes import axes_words, cube_frame
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent, percent_at_least, rounded, upper_bound

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def to_frame(result: Comparison) -> "pd.DataFrame":
    """A study's `risk` and `trajectories`, side by side."""
    frame = cube_frame(
        "estimator", result.estimator, result.n, result.theta, result.risk | result.trajectories
    )
    frame.insert(1, "theta_crit", np.nan if result.theta_crit is None else result.theta_crit)
    frame.insert(2, "level", np.nan if result.level is None else result.level)
    frame.insert(5 + len(result.risk), "failures", frame["n"] * frame["theta"])
    return frame


def plot(result: Comparison) -> "Figure":
    from studies.notebook.cube_figure import Quantity, cube_figure

    risk = result.risk
    has_sets = not np.array_equal(risk["mse_low"], risk["mse_high"], equal_nan=True)
    worst = ", at worst" * has_sets
    quantities = [
        Quantity(f"coverage of the upper bound{worst}", risk["coverage_low"], mark=result.level),
        Quantity(f"root mean squared error{worst}", np.sqrt(risk["mse_high"]), is_share=False),
    ]
    return cube_figure(
        result.estimator, "estimators", result.n, result.theta, quantities, theta_crit=result.theta_crit
    )


def summary(result: Comparison) -> Summary:
    rows = []
    for label, coverage, error in zip(
        result.estimator, result.risk["coverage_low"], result.risk["mse_high"], strict=True
    ):
        row, column = np.unravel_index(coverage.argmin(), coverage.shape)
        largest = np.sqrt(error[result.n.argmax()].max())
        rows.append(
            [
                label,
                percent_at_least(coverage[row, column]),
                f"{result.n[row]:,}",
                rounded(float(result.theta[column])),
                NOT_APPLICABLE if np.isnan(largest) else upper_bound(largest),
            ]
        )
    bound = "upper bound" if result.level is None else f"{percent(result.level)} upper bound"
    note = (
        f"Coverage is the chance that the {bound} is not below the true failure probability. "
        f"The error is the root mean squared error with n = {result.n.max():,}."
    )
    header = ["estimator", "lowest coverage", "at n", "at theta", "largest error"]
    opening = f"A comparison of {counted(len(rows), 'estimator')}, at {axes_words(result.n, result.theta)}."
    return Summary(
        [], [TextTable("Each estimator at its worst", header, rows, note)], result.warnings, [opening]
    )
