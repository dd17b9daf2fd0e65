"""Finding a test plan: fixed, or one that may stop early, or the one of least expected cost."""

from numpy.typing import ArrayLike

from simcore.distributions.prior import Prior
from simcore.planning.fixed import fixed_plan
from simcore.planning.request import COSTS, SEARCH_KEYS, Progress, checked_request, is_in_money
from simcore.planning.result import Plan
from simcore.rules.arguments import Asked


def find_plan(arguments: Asked, progress: Progress | None = None) -> Plan:
    """`plan`, for a caller that shows the progress of a search."""
    asked = checked_request(arguments)
    if not asked.keys() & {*SEARCH_KEYS, *COSTS}:
        return fixed_plan(**asked)
    # Imported only here, so that a fixed plan waits for no search's kernels.
    if is_in_money(asked):
        from simcore.planning.least_cost import least_cost_plan

        return least_cost_plan(asked)
    from simcore.planning.fewest_tests import fewest_tests_plan

    return fewest_tests_plan(asked, progress)


def plan(
    *,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float | None = None,
    failures: int | None = None,
    prior: Prior | str | None = None,
    interval: str | None = None,
    theta_good: float | None = None,
    theta_bad: float | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
    lot_size: int | None = None,
    design_prior: Prior | str | None = None,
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
) -> Plan:
    """The smallest test that demonstrates a requirement, or that holds a producer's and a consumer's risk.

    Give a requirement (`theta_crit` or `reliability`), or else `theta_good`, `theta_bad` and both risks.
    With `stages`, `looks` or `sequential`, the plan may stop early, and takes the fewest tests on average.
    With costs, a requirement and `design_prior`, it is the plan of least expected cost.

    Args:
        theta_crit: The requirement, as the highest acceptable failure probability.
        reliability: The requirement as a reliability, in place of `theta_crit`.
        level: The one-sided confidence, or posterior probability, of a demonstration; 0.95 by default.
        failures: The failures that a demonstration allows; 0 by default.
        prior: A `Prior`, or a built-in one's name, with which to judge a demonstration.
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

    >>> plan(reliability=0.95, level=0.9, failures=1).n
    77
    >>> found = plan(theta_good=0.05, theta_bad=0.15, producer_risk=0.05, consumer_risk=0.1)
    >>> found.n, found.max_failures
    (77, 7)
    >>> staged = plan(theta_good=0.01, theta_bad=0.05, producer_risk=0.1, consumer_risk=0.1, stages=2)
    >>> staged.looks, staged.accept_max, staged.reject_min
    ((56, 116), (0, 2), (3, 3))
    """
    return find_plan(dict(locals()))
