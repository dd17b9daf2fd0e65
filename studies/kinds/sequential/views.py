"""A sequential study has the views of a decision study."""

from studies.kinds.decision.views import VIEWS

__all__ = ["VIEWS"]
