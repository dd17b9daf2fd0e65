"""Finding the presenter of a result. `simcore.shown` comes here through the public face.

A presenter is a module of this package, imported on first use, with these functions:

    to_frame(result) -> DataFrame
    plot(result) -> Figure        called in the house style, and finished here
    summary(result) -> Summary    for both reprs, so it must be cheap, and import neither pandas nor matplotlib

One that serves several types can make each function a `functools.singledispatch`.
"""

import logging
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from studies.notebook.short_forms import summary_html, summary_text
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# From the name of a result's class, or of a class that it inherits, to its presenter.
PRESENTERS: dict[str, str] = {
    # Sweeps, estimators, systems and result folders.
    "Sweep": "sweeps",
    "Comparison": "estimators",
    "ResultFolder": "stored",
    **dict.fromkeys(
        ("Moments", "VarianceRange", "Sensitivity", "Dispersion", "Allocations", "Distribution"), "systems"
    ),
    **dict.fromkeys(("Importance", "CutSets", "SystemBounds"), "system_findings"),
    #
    # One-off questions.
    "Assessment": "assess",
    "MtbfAssessment": "assess",
    "BuiltPrior": "prior",
    "GroupComparison": "compare",
    "Plan": "plan",
    "MtbfPlan": "plan",
    #
    # Stress and response.
    "NextStress": "next",
    "Response": "response",
}


def _presenter(result: object) -> ModuleType:
    for kind in type(result).__mro__:
        if kind.__name__ in PRESENTERS:
            return import_module(f"studies.notebook.{PRESENTERS[kind.__name__]}")
    raise TypeError(f"{type(result).__name__} has no presenter")


def to_frame(result: object) -> "pd.DataFrame":
    return _presenter(result).to_frame(result)


def to_xarray(result: object) -> object:
    return _presenter(result).to_xarray(result)


def plot(result: object, *choices: object) -> "Figure":
    """`choices` go to the presenter, for a result that has several figures."""
    from studies.notebook.display import drawn

    return drawn(lambda: _presenter(result).plot(result, *choices))


def _written(result: object, write: Callable[[Summary], str]) -> str | None:
    try:
        return write(_presenter(result).summary(result))
    except Exception:
        # Debuggers and tracebacks call a repr, and a result may have been built by hand from anything.
        logging.getLogger("simcore").debug("a result could not be summarised", exc_info=True)
        return None


def as_text(result: object) -> str:
    return _written(result, summary_text) or f"<{type(result).__name__}>"


def as_html(result: object) -> str | None:
    """None makes a notebook show the text instead."""
    return _written(result, summary_html)
