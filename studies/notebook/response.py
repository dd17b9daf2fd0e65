"""The presenter of `fit_response`'s result, which shows what the report of the same study would."""

from dataclasses import replace
from typing import TYPE_CHECKING

from simcore.errors import InputError
from simcore.response.api import Response
from simcore.response.shot_order import is_in_doubt
from simcore.response.work import default_curves
from studies.kinds.response.summary import leading_tables, summary_of
from studies.kinds.response.views import ResponseResults
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def _results(result: Response) -> ResponseResults:
    if (source := result._source) is None:
        raise InputError("this result lacks its data, since it was not made by fit_response")
    names = ("fits", "curves", "quantiles", "comparison", "coverage", "claims", "other_links")
    tables = {name: table for name in names if (table := getattr(result, name)) is not None}
    return ResponseResults(
        source.model,
        source.samples,
        tables,
        result.curves,
        source.is_asked,
        source.stress_name,
        design=source.design,
        doubts_design=is_in_doubt(result.warnings),
    )


def to_frame(result: Response) -> "pd.DataFrame":
    """The curves: a row for each group and stress."""
    import pandas as pd

    return pd.DataFrame(result.curves)


def plot(result: Response) -> "Figure":
    from studies.kinds.response.figures import curves

    results = _results(result)
    if results.is_asked:
        results = replace(results, outline=default_curves(results.samples, results.model))
    return curves(results, bands=False).figure


def summary(result: Response) -> Summary:
    results = _results(result)
    return replace(summary_of(results, result.warnings), tables=leading_tables(results))
