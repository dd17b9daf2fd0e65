"""The ways in which a real programme departs from independent tests at one failure probability."""

from collections.abc import Iterator
from dataclasses import dataclass

from simcore.arrays import Floats
from simcore.errors import InputError
from simcore.limits import check_count, check_number, check_probability


@dataclass(frozen=True, kw_only=True)
class Truth:
    """What really happens in a simulated programme. The defaults are the binomial model.

    Args:
        drift: theta moves linearly from its own value at the first test to `drift` x theta at the largest n,
            and stays at 1 if it gets there.
        lot_size: The number of consecutive units in a lot. Each lot draws its own theta from a beta distribution
            whose mean is theta.
        lot_correlation: The correlation of two units of one lot. It goes with `lot_size`.
        missed_failure: The chance that a failure is recorded as a pass.
        false_alarm: The chance that a pass is recorded as a failure.

    >>> from simcore import Fixed, simulate
    >>> blind = Truth(missed_failure=1)
    >>> simulate(Fixed(max_failures=0), n=45, theta=0.5, truth=blind, seed=1).p_accept.item()
    1.0
    """

    drift: float = 1.0
    lot_size: int | None = None
    lot_correlation: float | None = None
    missed_failure: float = 0.0
    false_alarm: float = 0.0

    def __post_init__(self) -> None:
        problems: list[str] = []
        for key, value in vars(self).items():
            try:
                if value is not None or not key.startswith("lot_"):
                    object.__setattr__(self, key, _checked(key, value))
            except InputError as error:
                problems += error.problems
        if self.lot_correlation is None and self.lot_size is not None:
            problems.append("lot_size needs lot_correlation, from 0 (lots are alike) to 1; add it")
        if self.lot_size is None and self.lot_correlation is not None:
            problems.append("lot_correlation needs lot_size, the number of units in a lot; add it")
        if problems:
            raise InputError(*problems)


def _checked(key: str, value: object) -> float:
    if key == "lot_size":
        return check_count(key, value, least=1)
    if key != "drift":
        return check_probability(key, value, ends=True)
    drift = check_number(key, value)
    if drift < 0:
        raise InputError(f"drift multiplies theta, so it must be 0 or more, not {drift:.12g}; 0.5 halves it")
    return drift


def truth_warnings(truth: Truth, theta: Floats) -> Iterator[str]:
    if truth.drift * theta[-1] > 1:
        yield (
            f"With drift = {truth.drift:.12g}, a theta above {1 / truth.drift:.4g} reaches 1 before the largest n, "
            "and stays at 1 from there on."
        )
    if truth.missed_failure + truth.false_alarm >= 1:
        yield (
            "missed_failure and false_alarm add up to 1 or more, so a failed unit is no more likely to be "
            "recorded as a failure than a good one."
        )
