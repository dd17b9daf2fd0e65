"""Judging the failures in a total test time, of a product with a constant failure rate.

A test that ended on its last failure is one that saw a failure fewer until that moment. So its lower bound has 2m
degrees of freedom, where that of a test that ended at a set time has 2m + 2. Their upper bounds are the same.
"""

from dataclasses import dataclass, replace

import numpy as np

from simcore.distributions.doubts import doubt_about_level
from simcore.errors import InputError
from simcore.estimation.assessment.results import finding_of, is_ruled_out, two_sided_levels
from simcore.limits import check_count, check_positive, check_probability
from simcore.notices import announce
from simcore.rules.arguments import Mistakes, complement
from simcore.rules.mtbf import mtbf_accepts, mtbf_lower, mtbf_upper, poisson_tails, time_to_accept
from simcore.shown import Shown


@dataclass(frozen=True, kw_only=True)
class MtbfFinding:
    """All times are in the unit of the test time. With no failure, the MTBF has no estimate and no upper bound.

    `confidence` is the level at which the result just accepts, and `more_time` the further time without a failure
    that would bring acceptance. With no requirement, nothing is decided.
    """

    method: str = "chi-square"
    approach: str = "classical"
    decision: str | None = None
    finding: str | None = None
    confidence: float | None = None
    estimate: float | None
    mtbf_lower: float
    two_sided: tuple[float, float | None]
    more_time: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class MtbfAssessment(Shown):
    """`mtbf` is the requirement. `results` has one entry, whose `mtbf_lower` and `decision` also stand here."""

    test_time: float
    failures: int
    mtbf: float | None
    level: float
    ended_on_failure: bool
    mtbf_lower: float
    decision: str | None
    results: tuple[MtbfFinding, ...]
    warnings: tuple[str, ...] = ()


def confidence_in(judged: MtbfAssessment, mtbf: float) -> float:
    """That the MTBF is at least this."""
    return poisson_tails(judged.failures - judged.ended_on_failure, judged.test_time / mtbf)[1]


def _decided(judged: MtbfAssessment, mtbf: float) -> MtbfAssessment:
    time, m, level = judged.test_time, judged.failures, judged.level
    accepts = mtbf_accepts(time, m - judged.ended_on_failure, mtbf, level)
    found = replace(
        judged.results[0],
        decision="accept" if accepts else "reject",
        finding=finding_of(accepts, m > 0 and is_ruled_out(poisson_tails(m - 1, time / mtbf)[1], level)),
        confidence=confidence_in(judged, mtbf),
        more_time=0.0 if accepts else time_to_accept(mtbf, m, level) - time,
    )
    return replace(judged, mtbf=mtbf, decision=found.decision, results=(found,))


def assess_mtbf(
    test_time: object, failures: object, mtbf: object, level: object, ended_on_failure: object
) -> MtbfAssessment:
    mistakes = Mistakes()
    mistakes.add_if(
        test_time is None, "an MTBF is judged from the time on test of all units together; add test_time"
    )
    mistakes.add_if(
        failures is None, "test_time needs the number of `failures` in that time, even if it is 0"
    )
    mistakes.raise_any()
    time = mistakes.check(check_positive, "test_time", test_time)
    m = mistakes.check(check_count, "failures", failures)
    required = None if mtbf is None else mistakes.check(check_positive, "mtbf", mtbf)
    confidence = mistakes.check(check_probability, "level", level)
    on_failure = bool(ended_on_failure)
    mistakes.add_if(
        not isinstance(ended_on_failure, bool | np.bool_),
        f"ended_on_failure must be True or False, not {ended_on_failure!r:.60}",
    )
    mistakes.add_if(
        on_failure and m == 0, "a test with no failure did not end on one; leave out ended_on_failure"
    )
    mistakes.raise_any()
    if complement(confidence) == 1:
        raise InputError(f"a `level` of {confidence:.12g} is too small to bound anything; 90% is 0.9")

    wide = two_sided_levels(confidence)[1]
    lower = mtbf_lower(time, m - on_failure, confidence)
    highest = mtbf_upper(time, m, wide) if m else None
    if not all(1e-290 < value < 1e290 for value in (lower, highest or 1, required or 1)):
        raise InputError(
            "these times are beyond what can be computed; give test_time and `mtbf` in another unit"
        )
    found = MtbfFinding(
        estimate=time / m if m else None,
        mtbf_lower=lower,
        two_sided=(mtbf_lower(time, m - on_failure, wide), highest),
    )
    judged = MtbfAssessment(
        test_time=time,
        failures=m,
        mtbf=None,
        level=confidence,
        ended_on_failure=on_failure,
        mtbf_lower=lower,
        decision=None,
        results=(found,),
        warnings=tuple(doubt_about_level(confidence)),
    )
    announce(judged.warnings)
    return judged if required is None else _decided(judged, required)
