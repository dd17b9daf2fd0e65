"""The presenter of what a `System` gives."""

from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.system.distribution.simulation import QUANTILE_COLUMNS
from simcore.system.ranges.variance import INDEX_COLUMNS, INDEX_ERRORS
from simcore.system.results import Allocations, Dispersion, Distribution, Moments, Sensitivity, VarianceRange
from simcore.system.tables import EXPECTED_COLUMNS, MOMENT_COLUMNS, VARIANCE_ERRORS
from studies.presentation.ranges import column_span, span
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import (
    counted,
    number,
    percent,
    percent_about,
    percent_at_least,
    probability,
    upper_bound,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SystemResult = Moments | VarianceRange | Sensitivity | Dispersion | Allocations | Distribution

_MOST_NAMED = 6


def _columns(result: SystemResult) -> dict[str, Any]:
    """As a study's summary, plans, sensitivity, outcomes, search and distribution have them."""

    def own(*names: str) -> dict[str, Any]:
        return {name: getattr(result, name) for name in names}

    match result:
        case Moments():
            errors = VARIANCE_ERRORS if result.variance_high_se is not None else ()
            return {name: [value] for name, value in own(*MOMENT_COLUMNS, *errors).items()}
        case VarianceRange():
            return {name: [value] for name, value in zip(EXPECTED_COLUMNS, result, strict=True)}
        case Sensitivity():
            shares = own("component", *INDEX_COLUMNS) | {"same_type_as": result._same_type_as or None}
            return shares | (
                dict.fromkeys(INDEX_ERRORS, np.nan) if result.total_high_se is None else own(*INDEX_ERRORS)
            )
        case Dispersion():
            failures = {f"failures_{name}": counts for name, counts in result.failures.items()}
            ranges = own("probability_low", "probability_high", *MOMENT_COLUMNS)
            return {"outcome": np.arange(result.mean_low.size), **failures, **ranges}
        case Allocations():
            tests = {f"tests_{name}": counts for name, counts in result.tests.items()}
            return {
                "rank": np.arange(result.cost.size) + 1,
                **tests,
                **own("cost", "objective", "proven_optimal"),
                **({} if result.objective_se is None else own("objective_se")),
            }
        case Distribution():
            return own(*QUANTILE_COLUMNS)


def to_frame(result: SystemResult) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(_columns(result))


def plot(result: SystemResult) -> "Figure":
    from studies.notebook.system_figures import system_figure

    return system_figure(result)


def types_by_influence(result: Sensitivity) -> dict[int, str]:
    """A place and a label for each type. Its units repeat one share, which would seem to count twice."""
    others = Counter(result._same_type_as)
    labels = {}
    for place in np.argsort(-result.total_high, kind="stable").tolist():
        name = result.component[place]
        if not (result._same_type_as and result._same_type_as[place]):
            labels[place] = name + f" and {others[name]:,} more of its type" * bool(others[name])
    return labels


def _sensitivity(result: Sensitivity) -> Summary:
    if np.isnan(result.total_high).all():
        return Summary(["The system's failure probability has no variance to share among its components."])
    is_sampled = result.total_high_se is not None

    def share(name: str, place: int) -> str:
        low, high = (getattr(result, f"{name}_{end}")[place] for end in ("low", "high"))
        errors = [getattr(result, f"{name}_{end}_se")[place] for end in ("low", "high") if is_sampled]
        return span(low, high, percent_about) + (f" +/- {100 * max(errors):.2g}%" if errors else "")

    table = TextTable(
        "Share of the variance of the system's failure probability" + " (sampled)" * is_sampled,
        ["component", "alone", "with interactions"],
        [
            [label, share("first_order", place), share("total", place)]
            for place, label in types_by_influence(result).items()
        ],
        "After +/- stands the standard error of the sampling." * is_sampled,
    )
    return Summary([], [table])


def _plan_words(result: Allocations, place: int) -> str:
    used = [f"{name}: {counts[place]:,}" for name, counts in result.tests.items() if counts[place]]
    more = len(used[_MOST_NAMED:])
    return (", ".join(used[:_MOST_NAMED]) or "none") + f" and {more:,} more" * bool(more)


def _allocations(result: Allocations) -> Summary:
    rows = [
        [_plan_words(result, place), number(cost), probability(objective)]
        for place, (cost, objective) in enumerate(zip(result.cost, result.objective, strict=True))
    ]
    proof = (
        "is proven to be the best" if result.proven_optimal else "is the best found, but not proven the best"
    )
    measures = ["objective"]
    if result.objective_se is not None:
        measures = ["assurance", "standard error"]
        rows = [[*row, f"{error:.2g}"] for row, error in zip(rows, result.objective_se, strict=True)]
    table = TextTable("Plans, the best first", ["tests", "cost", *measures], rows)
    return Summary([f"The first plan {proof} within the budget."], [table], result.warnings)


def _distribution(result: Distribution) -> Summary:
    answer = [f"The system's failure probability was simulated with seed {result.seed}."]
    if not np.isnan(result.summary.get("p_meets_low", np.nan)):
        answer.append(
            f"It met the requirement in {column_span(result.summary, 'p_meets', percent_at_least)} of the replicates."
        )
    rows = [
        [percent(share), span(low, high, upper_bound)]
        for share, low, high in zip(result.quantile, result.theta_low, result.theta_high, strict=True)
    ]
    table = TextTable("Quantiles", ["chance", "failure probability at most"], rows, text_columns=0)
    return Summary([" ".join(answer)], [table], result.warnings)


def summary(result: SystemResult) -> Summary:
    match result:
        case Moments():
            mean, variance = (column_span(asdict(result), name) for name in ("mean", "variance"))
            found = f"The system's failure probability has a mean of {mean} and a variance of {variance}."
            if result.variance_low_se is not None and result.variance_high_se is not None:
                error = max(result.variance_low_se, result.variance_high_se)
                found += f" The variance is sampled, with standard error {error:.2g}."
            return Summary([found])
        case VarianceRange():
            return Summary([f"The variance to expect after the plan's tests is {span(*result)}."])
        case Sensitivity():
            return _sensitivity(result)
        case Dispersion():
            outcomes = counted(result.mean_low.size, "outcome" if result.seed is None else "sampled outcome")
            found = (
                f"Over the plan's {outcomes}, the system's failure probability has a mean of "
                f"{span(result.mean_min, result.mean_max)} and a variance of "
                f"{span(result.variance_min, result.variance_max)}."
            )
            return Summary([found], warnings=result.warnings)
        case Allocations():
            return _allocations(result)
        case Distribution():
            return _distribution(result)
