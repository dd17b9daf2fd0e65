"""Study files in, result folders out. Only the names in `__all__` are public."""

from studies.api import Result, load, run

__all__ = ["Result", "load", "run"]
