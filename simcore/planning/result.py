"""What `plan` gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simcore.rules.arguments import Asked, requirement
from simcore.rules.extended_life import life_factor, theta_in_test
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


@dataclass(frozen=True)
class OtherShape:
    """What a pass is worth at another Weibull shape.

    `confidence` is in the plan's own `theta_bad`, and `theta_bad` here is what is shown at the plan's confidence.
    """

    weibull_shape: float
    confidence: float
    theta_bad: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Shown):
    """Test `n` units and accept on at most `max_failures` failures. What does not apply is None.

    The risks are those achieved at `theta_good` and `theta_bad`, which in a lot are whole numbers of units.

    A plan that was searched for has `looks`. At each it accepts on at most `accept_max` failures, and rejects on
    `reject_min` or more. Then `n` is the most tests that it can take, and `max_failures` the most that can pass.

    With `lifetimes`, each unit is tested for that many lives, and every failure probability is still for one life.
    `p_accept`, and where they apply `bad_units` and `expected_tests`, have a value for each `theta`.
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
    lifetimes: float | None = None
    weibull_shape: float | None = None
    other_shapes: tuple[OtherShape, ...] | None = None
    theta: tuple[float, ...] | None = None
    bad_units: tuple[int, ...] | None = None
    p_accept: tuple[float, ...] | None = None
    expected_tests: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()
    _asked: Asked = field(default_factory=dict, compare=False)
    # The plan itself comes first.
    _compared: tuple[Compared, ...] = field(default=(), compare=False)

    @property
    def _lot_size(self) -> int:
        """0 for an endless supply."""
        return int(self._asked.get("lot_size", 0))

    @property
    def _life_factor(self) -> float:
        return life_factor(self.lifetimes, self.weibull_shape)

    @property
    def _is_given(self) -> bool:
        """Whether the plan was given, and the products that it tells apart were found."""
        return "tests" in self._asked and "producer_risk" in self._asked

    @property
    def _stated_bad(self) -> float:
        """`theta_bad` before a lot rounded it to whole units."""
        if self._is_given:
            return self.theta_bad
        asked = self._asked
        return float(asked.get("theta_bad") or requirement(asked.get("theta_crit"), asked.get("reliability")))

    def _in_test(self, thetas: Iterable[float]) -> list[float]:
        factor = self._life_factor
        return [theta_in_test(theta, factor) for theta in thetas]
