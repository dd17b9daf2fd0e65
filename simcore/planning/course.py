"""A plan as its looks and limits, checked by the evaluator of sequential studies, which no search uses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.errors import RunError
from simcore.notices import announce
from simcore.planning.result import Compared, Plan
from simcore.sweeps.sequential.stopping import fill_sequential


@dataclass(frozen=True, eq=False)
class Course:
    looks: Ints
    accept_max: Ints
    reject_min: Ints

    @classmethod
    def of(cls, looks: ArrayLike, accept_max: ArrayLike, reject_min: ArrayLike) -> "Course":
        """Up to the first look that always decides, with limits that make the same decisions in fewer steps."""
        n, accept, reject = (np.array(values, np.int64) for values in (looks, accept_max, reject_min))
        reject = np.minimum(reject, n + 1)
        # Failures never fall, so a count that an earlier look accepted cannot come again.
        accept = np.minimum(np.maximum.accumulate(accept), reject - 1)
        decides = np.flatnonzero(reject == accept + 1)
        used = slice(decides[0] + 1 if decides.size else None)
        return cls(n[used], accept[used], reject[used])

    @classmethod
    def fixed(cls, n: int, max_failures: int) -> "Course":
        return cls.of([n], [max_failures], [max_failures + 1])

    @property
    def n(self) -> int:
        return int(self.looks[-1])

    @property
    def is_staged(self) -> bool:
        """Whether some tests are followed by no look."""
        return len(self.looks) < self.n

    def rejecting_at_once(self) -> "Course":
        """The same decisions, but testing stops on the failure that makes rejection certain."""
        certain = self.reject_min.copy()
        for look in range(len(certain) - 2, -1, -1):
            certain[look] = min(certain[look], max(certain[look + 1], self.accept_max[look] + 1))
        tests = np.arange(1, self.n + 1)
        coming = np.searchsorted(self.looks, tests)
        return Course.of(
            tests, np.where(self.looks[coming] == tests, self.accept_max[coming], -1), certain[coming]
        )

    def outcomes(self, theta: ArrayLike) -> Floats:
        """Rows of P(accept), P(reject), P(no decision) and the expected tests, with a column for each theta."""
        thetas = np.array(theta, np.float64)
        values = np.empty((4, 1, 1, len(thetas)))
        fill_sequential(self.accept_max[None], self.reject_min[None], self.looks, thetas, values)
        return values[:, 0, 0]

    def compared(self, name: str, theta_good: float, theta_bad: float) -> Compared:
        """Its objective is the average of the two expected tests."""
        accept, reject, _, tests = self.outcomes([theta_good, theta_bad]).tolist()
        return Compared(name, self, reject[0], accept[1], tests[0], tests[1], sum(tests) / 2)


def require(is_sound: bool, claim: str) -> None:
    if not is_sound:
        raise RunError(
            f"the plan that was found failed the check that {claim}, so it is not shown. "
            "This is a fault in simcore; please report it with the question that you asked"
        )


def searched_plan(compared: list[Compared], lower_bound: float, warnings: list[str], **fields: Any) -> Plan:
    """Of the first of `compared`."""
    own = compared[0]
    course, bound = own.course, min(float(lower_bound), own.objective)
    require(course.reject_min[-1] == course.accept_max[-1] + 1, "it always reaches a decision")
    require(lower_bound <= own.objective * (1 + 1e-6), "it does not beat its own lower bound")
    announce(warnings)
    return Plan(
        n=course.n,
        max_failures=int(course.accept_max.max()),
        producer_risk=own.producer_risk,
        consumer_risk=own.consumer_risk,
        alternatives=(),
        looks=tuple(course.looks.tolist()),
        accept_max=tuple(course.accept_max.tolist()),
        reject_min=tuple(course.reject_min.tolist()),
        expected_tests_good=own.tests_good,
        expected_tests_bad=own.tests_bad,
        objective=own.objective,
        lower_bound=bound,
        gap=1 - bound / own.objective if own.objective else 0.0,
        warnings=tuple(warnings),
        _compared=tuple(compared),
        **fields,
    )
