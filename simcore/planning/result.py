"""What `plan` gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simcore.rules.arguments import Asked
from simcore.shown import Shown

if TYPE_CHECKING:
    from simcore.planning.course import Course


@dataclass(frozen=True)
class Compared:
    """A row of the table that sets a plan beside others. Those in money count their tests under the prior."""

    name: str
    course: "Course"
    producer_risk: float
    consumer_risk: float
    tests_good: float
    tests_bad: float
    objective: float
    tests_under_prior: float | None = None


@dataclass(frozen=True)
class Alternative:
    """The fewest tests with `max_failures` allowed, and the chance that a good and a bad product pass them."""

    max_failures: int
    n: int
    p_accept_good: float
    p_accept_bad: float
    assurance: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Shown):
    """Test `n` units and accept on at most `max_failures` failures. What does not apply is None.

    The risks are those achieved at `theta_good` and `theta_bad`, which in a lot are whole numbers of units.

    A plan that was searched for has `looks`. At each it accepts on at most `accept_max` failures, and rejects on
    `reject_min` or more. Then `n` is the most tests that it can take, and `max_failures` the most that can pass.
    """

    n: int
    max_failures: int
    n_stable: int | None = None
    producer_risk: float | None
    consumer_risk: float
    assurance: float | None = None
    posterior_producer_risk: float | None = None
    posterior_consumer_risk: float | None = None
    theta_good: float
    theta_bad: float
    alternatives: tuple[Alternative, ...]
    looks: tuple[int, ...] | None = None
    accept_max: tuple[int, ...] | None = None
    reject_min: tuple[int, ...] | None = None
    expected_tests_good: float | None = None
    expected_tests_bad: float | None = None
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    proven_optimal: bool | None = None
    fixed_n: int | None = None
    expected_cost: float | None = None
    cost_without_testing: float | None = None
    value_of_perfect_information: float | None = None
    warnings: tuple[str, ...] = ()
    _asked: Asked = field(default_factory=dict, compare=False)
    # The plan itself comes first.
    _compared: tuple[Compared, ...] = field(default=(), compare=False)
