"""Finding a test plan: fixed, or one that may stop early, or the one of least expected cost, or one in time."""

from dataclasses import replace
from typing import Any, overload

from numpy.typing import ArrayLike

from simcore.distributions.doubts import doubt_about_level
from simcore.distributions.prior import AnyPrior
from simcore.notices import announce
from simcore.planning import request
from simcore.planning.curve import with_curve, with_other_shapes
from simcore.planning.fixed import fixed_plan
from simcore.planning.given_tests import lives_needed, protection
from simcore.planning.mtbf import MtbfPlan, mtbf_plan
from simcore.planning.result import Plan
from simcore.rules.arguments import Asked, as_asked, complement
from simcore.rules.questions import Question


def _counted_plan(question: Question, asked: Asked, progress: request.Progress | None) -> Plan:
    # The searches are imported only here, so that a fixed plan waits for none of their kernels.
    if question is request.LEAST_COST:
        from simcore.planning.least_cost import least_cost_plan

        return least_cost_plan(asked)
    if question is request.STOPPING_EARLY:
        from simcore.planning.fewest_tests import fewest_tests_plan

        return fewest_tests_plan(asked, progress)
    if question is request.LIVES:
        return lives_needed(asked)
    return protection(asked) if question is request.PROTECTION else fixed_plan(**asked)


def _answer(question: Question, asked: dict[str, Any], progress: request.Progress | None) -> Plan | MtbfPlan:
    if question is request.MTBF:
        return mtbf_plan(asked)
    thetas = asked.pop("theta", None)
    found = _counted_plan(question, asked, progress)
    if "weibull_shape" in asked:
        found = with_other_shapes(
            found, float(found.lifetimes or asked["lifetimes"]), float(asked["weibull_shape"])
        )
    return found if thetas is None else with_curve(found, thetas)


def find_plan(arguments: Asked, progress: request.Progress | None = None) -> Plan | MtbfPlan:
    """`plan`, for a caller that shows the progress of a search."""
    question, asked = request.checked_request(arguments)
    found = _answer(question, asked, progress)
    doubts = doubt_about_level(complement(request.consumers_limit(as_asked(asked))))
    announce(doubts)
    return replace(found, warnings=(*found.warnings, *doubts))


@overload
def plan(
    *,
    mtbf: float,
    mtbf_good: float | None = None,
    true_mtbf: ArrayLike | None = None,
    level: float | None = None,
    failures: int | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
) -> MtbfPlan: ...
@overload
def plan(
    *,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float | None = None,
    failures: int | None = None,
    prior: AnyPrior | str | None = None,
    interval: str | None = None,
    theta_good: float | None = None,
    theta_bad: float | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
    lot_size: int | None = None,
    design_prior: AnyPrior | str | None = None,
    stages: int | None = None,
    looks: ArrayLike | None = None,
    sequential: bool = False,
    max_tests: int | None = None,
    minimise: str | None = None,
    minimize: str | None = None,
    test_cost: float | None = None,
    false_accept_cost: float | None = None,
    false_reject_cost: float | None = None,
    field_cost: float | None = None,
    reject_cost: float | None = None,
    tests: int | None = None,
    theta: ArrayLike | None = None,
    lifetimes: float | None = None,
    weibull_shape: float | None = None,
) -> Plan: ...
def plan(
    *,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float | None = None,
    failures: int | None = None,
    prior: AnyPrior | str | None = None,
    interval: str | None = None,
    theta_good: float | None = None,
    theta_bad: float | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
    lot_size: int | None = None,
    design_prior: AnyPrior | str | None = None,
    stages: int | None = None,
    looks: ArrayLike | None = None,
    sequential: bool = False,
    max_tests: int | None = None,
    minimise: str | None = None,
    minimize: str | None = None,
    test_cost: float | None = None,
    false_accept_cost: float | None = None,
    false_reject_cost: float | None = None,
    field_cost: float | None = None,
    reject_cost: float | None = None,
    tests: int | None = None,
    theta: ArrayLike | None = None,
    lifetimes: float | None = None,
    weibull_shape: float | None = None,
    mtbf: float | None = None,
    mtbf_good: float | None = None,
    true_mtbf: ArrayLike | None = None,
) -> Plan | MtbfPlan:
    """The smallest test that demonstrates a requirement, or that holds a producer's and a consumer's risk.

    Give a requirement (`theta_crit` or `reliability`), or else `theta_good`, `theta_bad` and both risks.
    With `stages`, `looks` or `sequential`, the plan may stop early, and takes the fewest tests on average.
    With costs, a requirement and `design_prior`, it is the plan of least expected cost.
    With `tests`, it finds what that plan protects; or, given a requirement and `weibull_shape`, the `lifetimes`.
    With `mtbf`, the result has a `test_time` in place of a number of tests.

    Args:
        theta_crit: The requirement, as the highest acceptable failure probability.
        reliability: The requirement as a reliability, in place of `theta_crit`.
        level: The one-sided confidence, or posterior probability, of a demonstration; 0.95 by default.
        failures: The failures that a demonstration allows; 0 by default.
        prior: A `Prior`, a `Mixture` or a built-in prior's name, with which to judge a demonstration.
        interval: The confidence bound with which to judge it, if there is no prior; "clopper-pearson" by default.
        theta_good: The failure probability of a product that should pass. It is half of `theta_crit` by default,
            and does not change a fixed demonstration.
        theta_bad: The failure probability of a product that should not pass.
        producer_risk: The greatest chance of rejecting the good product. For a requirement and a plan that may
            stop early, it is by default that of the fixed plan with `failures` allowed.
        consumer_risk: The greatest chance of accepting the bad product.
        lot_size: The units in a finite lot, which is sampled without replacement.
        design_prior: What you believe of the product. It adds the assurance and the posterior risks, which for a
            set of priors are the worst. With costs, it is the prior over which they are averaged.
        stages: The most looks at the results, which are placed where they do best.
        looks: The numbers of tests, counted from the start, after which to look.
        sequential: Whether to look after every test.
        max_tests: The most tests; by default 1.5 times the fixed plan's, or the last of `looks`.
        minimise: Whose expected tests to make least: those of the "good" product, the "bad" one, their "average"
            (the default), or the "worst" of all products.
        minimize: Another spelling of `minimise`.
        test_cost: The cost of one test.
        false_accept_cost: The cost of accepting a product that misses the requirement.
        false_reject_cost: The cost of rejecting a product that meets it.
        field_cost: In place of the last two: accepting costs this times the failure probability.
        reject_cost: With `field_cost`, the cost of rejecting any product.
        tests: The tests of a given plan, which allows `failures`. Its `theta_good` is found at `producer_risk`
            (0.05 by default), and its `theta_bad` at `consumer_risk` (0.1, or 1 less `level`).
        theta: Failure probabilities at which to give the plan's `p_accept`.
        lifetimes: The lives for which each unit is tested. Failure probabilities are still for one life.
        weibull_shape: The assumed shape of the units' life distribution; 1 is no wear, and more is faster wear.
        mtbf: The mean time between failures to demonstrate, in any unit of time.
        mtbf_good: The MTBF of a product that should pass. With `producer_risk`, it sets the failures allowed.
        true_mtbf: MTBFs at which to give that plan's `p_accept`.

    >>> plan(reliability=0.95, level=0.9, failures=1).n
    77
    >>> found = plan(theta_good=0.05, theta_bad=0.15, producer_risk=0.05, consumer_risk=0.1)
    >>> found.n, found.max_failures
    (77, 7)
    >>> staged = plan(theta_good=0.01, theta_bad=0.05, producer_risk=0.1, consumer_risk=0.1, stages=2)
    >>> staged.looks, staged.accept_max, staged.reject_min
    ((56, 116), (0, 2), (3, 3))
    >>> given = plan(tests=15, failures=1, lot_size=100, theta=0.05)
    >>> given.theta_good, given.theta_bad, round(given.p_accept[0], 4)
    (0.02, 0.23, 0.8391)
    >>> plan(reliability=0.9, level=0.9, lifetimes=2, weibull_shape=2).n
    6
    >>> round(plan(mtbf=1000, level=0.9, failures=1).test_time, 1)
    3889.7
    """
    return find_plan(dict(locals()))
