"""Planning a test that runs for a set total time, to show a mean time between failures.

With c failures allowed, the consumer's risk sets the time. The ratio of the two MTBFs that this time can tell apart
falls as c rises, so the plan for two risks has the first c at which the producer's risk holds too.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simcore.errors import InputError
from simcore.limits import MAX_TESTS, TIE_TOLERANCE, check_count, check_positive, check_probability
from simcore.planning.request import consumer_level, shown_failures
from simcore.rules.arguments import Asked, Mistakes, as_asked, complement
from simcore.rules.mtbf import poisson_tails, time_to_accept
from simcore.shown import Shown


@dataclass(frozen=True)
class TimedAlternative:
    """The least time with `max_failures` allowed, and the chance that a good and a bad product pass."""

    max_failures: int
    test_time: float
    p_accept_good: float
    p_accept_bad: float


@dataclass(frozen=True, kw_only=True, repr=False)
class MtbfPlan(Shown):
    """Test for `test_time` in all, summed over the units, and accept on at most `max_failures` failures.

    The risks are those achieved at `mtbf_good` and `mtbf`. `p_accept` is the chance of passing at each `true_mtbf`.
    What does not apply is None.
    """

    test_time: float
    max_failures: int
    producer_risk: float | None
    consumer_risk: float
    mtbf: float
    mtbf_good: float
    alternatives: tuple[TimedAlternative, ...]
    true_mtbf: tuple[float, ...] | None = None
    p_accept: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()
    _asked: Asked = field(default_factory=dict, compare=False)


def _true_mtbfs(given: Any) -> tuple[float, ...]:
    values = np.atleast_1d(np.asarray(given, object)).tolist()
    if not values:
        raise InputError("true_mtbf is empty; give at least one value")
    return tuple(check_positive("true_mtbf", value) for value in values)


def _failures_for(mtbf: float, good: float, producer_risk: float, level: float) -> int:
    if producer_risk >= level:
        raise InputError("producer_risk and consumer_risk must add up to less than 1")

    def holds(c: int) -> bool:
        rejected = poisson_tails(c, time_to_accept(mtbf / good, c, level))[1]
        return rejected <= producer_risk * (1 + TIE_TOLERANCE)

    most = 1
    while not holds(most):
        if most > MAX_TESTS:
            raise InputError(
                f"`mtbf` ({mtbf:.12g}) and mtbf_good ({good:.12g}) are too close together for any test to tell "
                "apart; move the two further apart or allow more risk"
            )
        most *= 2
    return bisect_left(range(most), True, key=holds)


def mtbf_plan(asked: Asked) -> MtbfPlan:
    mistakes = Mistakes()
    checks = {
        "mtbf": check_positive,
        "mtbf_good": check_positive,
        "producer_risk": check_probability,
        "failures": check_count,
    }
    given: dict[str, Any] = {
        key: mistakes.check(check, key, asked[key]) for key, check in checks.items() if key in asked
    }
    level = mistakes.check(consumer_level, asked)
    curve = mistakes.check(_true_mtbfs, asked["true_mtbf"]) if "true_mtbf" in asked else None
    mistakes.add_if("mtbf" not in given, "an MTBF test needs `mtbf`, the MTBF that it is to show; add it")
    if "producer_risk" in given:
        mistakes.add_if("mtbf_good" not in given, "producer_risk needs mtbf_good, the MTBF that should pass")
        mistakes.add_if(
            "failures" in given, "`failures` and producer_risk each set the producer's risk; keep one"
        )
    mistakes.raise_any()
    mtbf, good = given["mtbf"], given.get("mtbf_good", 2 * given["mtbf"])
    if good <= mtbf:
        raise InputError(
            f"mtbf_good ({good:.12g}) must be above `mtbf` ({mtbf:.12g}): a longer MTBF is better"
        )
    allowed = given.get("failures", 0)
    if "producer_risk" in given:
        allowed = _failures_for(mtbf, good, given["producer_risk"], level)

    def alternative(c: int) -> TimedAlternative:
        time = time_to_accept(mtbf, c, level)
        if not 0 < time < math.inf:
            raise InputError(f"an `mtbf` of {mtbf:.12g} at this level gives no test time that could be run")
        return TimedAlternative(c, time, poisson_tails(c, time / good)[0], complement(level))

    time = alternative(allowed).test_time
    return MtbfPlan(
        test_time=time,
        max_failures=allowed,
        producer_risk=poisson_tails(allowed, time / good)[1] if "mtbf_good" in given else None,
        consumer_risk=complement(level),
        mtbf=mtbf,
        mtbf_good=good,
        alternatives=tuple(map(alternative, shown_failures(allowed))),
        true_mtbf=curve,
        p_accept=curve and tuple(poisson_tails(allowed, time / true)[0] for true in curve),
        _asked=as_asked({**asked, "level": level}),
    )
