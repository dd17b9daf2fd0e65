"""A sequential study has the views of a decision study."""

from studies.kinds.decision.views import COMPUTED_TABLES, VIEWS

__all__ = ["COMPUTED_TABLES", "VIEWS"]
