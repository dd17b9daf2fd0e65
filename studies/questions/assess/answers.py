"""From any result of `assess` to the modules that show it."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from simcore.estimation.assessment.mtbf import MtbfAssessment
from simcore.estimation.assessment.results import Assessment
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    from studies.presentation.picture import Picture

Judged = Assessment | MtbfAssessment

# By the name of the result's class: the report's title, and the modules of its words and of its figure.
_SHOWN_BY = {
    "Assessment": ("Assessment of a test result", "summary", "figure"),
    "PlanAssessment": ("Assessment of a test by its plan", "by_plan", "by_plan_figure"),
    "MtbfAssessment": ("Assessment of an MTBF", "mtbf", "mtbf_figure"),
}


def _module(judged: Judged, place: int) -> Any:
    return import_module(f"{__package__}.{_SHOWN_BY[type(judged).__name__][place]}")


def title(judged: Judged) -> str:
    return _SHOWN_BY[type(judged).__name__][0]


def summary(judged: Judged, notes: Sequence[str] = ()) -> Summary:
    """`notes` say how a data file was read."""
    answer: Summary = _module(judged, 1).summary(judged, *[notes] * bool(notes))
    return answer


def json_content(judged: Judged) -> dict[str, Any]:
    return dict(_module(judged, 1).json_content(judged))


def picture(judged: Judged) -> "Picture":
    drawn: Picture = _module(judged, 2).picture(judged)
    return drawn
