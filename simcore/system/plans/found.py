"""A plan that a search has valued."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Found:
    """`tests` is for each testable type. `is_sure` is false if the objective may have missed a better plan.

    `error` is the objective's standard error, where it is sampled.
    """

    objective: float
    cost: float
    tests: tuple[int, ...]
    is_sure: bool
    error: float = 0.0
