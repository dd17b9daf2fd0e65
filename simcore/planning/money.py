"""The plan of least expected cost: that of its tests, and of the decision that follows them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.distributions.beta import beta_tails
from simcore.distributions.beta_binomial import shapes
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture, as_any_prior, prior_text
from simcore.errors import InputError
from simcore.limits import TIE_TOLERANCE, check_count, check_positive, check_probability
from simcore.planning.money_lattice import Stakes, losses, scan_fixed
from simcore.planning.money_looks import Lattice, best_looks

MAX_FIXED_TESTS = 2_000_000
MAX_STAGES = 50
# Beyond this many times the cost of a test, rounding in a loss would hide that cost.
MAX_COST_RATIO = 1e12
_SLICE = 20_000


@dataclass(frozen=True, eq=False)
class Cheapest:
    """A plan as a `table` rule takes it, with its costs under the prior. One look, at 0, means "do not test".

    No plan of the kind asked for costs less than `lower_bound`.
    """

    looks: Ints
    accept_max: Ints
    reject_min: Ints
    expected_cost: float
    cost_without_testing: float
    value_of_perfect_information: float
    expected_tests: float
    lower_bound: float
    proven_optimal: bool


def _cost(name: str, value: float | None) -> float:
    if value is None:
        raise InputError(f"a plan of least cost needs {name} as well; add it")
    return check_positive(name, value)


def _parts(prior: AnyPrior) -> Floats:
    if isinstance(prior, Mixture):
        return np.array(posterior(prior).parts)
    if not prior.is_precise:
        raise InputError(
            f"a plan of least cost needs one prior to average its costs over, and {prior_text(prior)} is a set of "
            "priors; give alpha and beta, or one mean and one strength"
        )
    alpha, beta = shapes(prior.mean_low, prior.strength_low)
    if prior.strength_low == 0 or min(alpha, beta) == 0:
        raise InputError(
            f"the prior {prior_text(prior)} holds that the product never fails or always does; "
            "a plan of least cost needs alpha and beta above 0"
        )
    return np.array([[1.0, alpha, beta]])


def _stakes(
    prior: AnyPrior,
    theta_crit: float,
    test_cost: float,
    step: dict[str, float | None],
    linear: dict[str, float | None],
) -> Stakes:
    is_step, is_linear = (any(cost is not None for cost in pair.values()) for pair in (step, linear))
    if is_step == is_linear:
        raise InputError(
            f"a plan of least cost needs either {' and '.join(step)}, or {' and '.join(linear)}"
            + (", not some of each" if is_step else "")
        )
    each = _cost("test_cost", test_cost)
    accepting, rejecting = (_cost(name, cost) for name, cost in (step if is_step else linear).items())
    if max(accepting, rejecting) > MAX_COST_RATIO * each:
        raise InputError(f"no cost may be over {MAX_COST_RATIO:g} times test_cost; give them all in one unit")
    limit = check_probability("theta_crit", theta_crit)
    return Stakes(_parts(prior), each, accepting, rejecting, limit, is_step)


def _loss_if_known(stakes: Stakes) -> float:
    """The prior mean of the smaller loss, which is what is left to pay once theta is known."""
    if stakes.is_step:
        return 0.0
    even = min(stakes.reject_cost / stakes.accept_cost, 1.0)
    return float(
        sum(
            weight * stakes.accept_cost * (a / (a + b)) * beta_tails(a + 1, b, even)[0]
            + weight * stakes.reject_cost * beta_tails(a, b, even)[1]
            for weight, a, b in stakes.parts.tolist()
        )
    )


def _best_fixed(stakes: Stakes, cap: int | None) -> tuple[float, int, int]:
    """The value, the tests and the failures allowed. Cost is a saw in n, so every n that might pay is tried."""
    accepting, rejecting = losses(stakes, 0, 0)
    best = min(accepting - rejecting, 0.0), 0, 0 if accepting <= rejecting else -1
    carried, floor, done = np.array([best[2] + 1, 0, best[0]]), _loss_if_known(stakes) - rejecting, 0
    while (stop := int(min((best[0] - floor) / stakes.test_cost, done + _SLICE, cap or np.inf))) > done:
        if stop > MAX_FIXED_TESTS:
            raise InputError(
                f"tests are so cheap beside the other costs that over {MAX_FIXED_TESTS:,} might pay, which is "
                "the limit of the search; check test_cost, or give max_tests of at most that"
            )
        values, cuts = np.empty(stop - done), np.empty(stop - done, np.int64)
        scan_fixed(stakes, done, stop, carried, values, cuts)
        place = int(values.argmin())
        best, done = min(best, (float(values[place]), done + place + 1, int(cuts[place]))), stop
    return best


def _checked_looks(looks: ArrayLike, cap: int | None) -> list[int]:
    given = sorted({check_count("a look", n, least=1) for n in np.ravel(looks).tolist()})
    if not given:
        raise InputError("looks is empty; give at least one number of tests")
    if cap and given[-1] > cap:
        raise InputError(f"the last look ({given[-1]:,}) is beyond max_tests ({cap:,}); leave out max_tests")
    return given


def cheapest_plan(
    *,
    prior: AnyPrior | str,
    theta_crit: float,
    test_cost: float,
    false_accept_cost: float | None = None,
    false_reject_cost: float | None = None,
    field_cost: float | None = None,
    reject_cost: float | None = None,
    max_tests: int | None = None,
    stages: int | None = None,
    looks: ArrayLike | None = None,
    sequential: bool = False,
) -> Cheapest:
    """Fixed, unless `sequential`, `looks` or `stages` asks for looks. Not testing at all is always a choice."""
    step = {"false_accept_cost": false_accept_cost, "false_reject_cost": false_reject_cost}
    linear = {"field_cost": field_cost, "reject_cost": reject_cost}
    stakes = _stakes(as_any_prior(prior), theta_crit, test_cost, step, linear)
    cap = None if max_tests is None else check_count("max_tests", max_tests, least=1)
    if sequential + (stages is not None) + (looks is not None) > 1:
        raise InputError("give only one of sequential, stages and looks")
    most_looks = 1 if stages is None else check_count("stages", stages, least=1, most=MAX_STAGES)

    bound = None
    if looks is not None:
        given = _checked_looks(looks, cap)
        value, tests, rows = Lattice(stakes, given[-1]).solve(given)
    elif not sequential and most_looks == 1:
        value, tests, allowed = _best_fixed(stakes, cap)
        rows = np.array([[tests], [allowed], [allowed + 1]], np.int64)
    elif cap is None:
        raise InputError(
            "a plan of least cost with several looks needs max_tests, the most that you could run"
        )
    else:
        lattice = Lattice(stakes, cap)
        value, tests, rows = lattice.solve(range(1, cap + 1))
        if not sequential and rows.shape[1] > most_looks:
            chosen, is_finished = best_looks(lattice, most_looks, _best_fixed(stakes, cap)[1])
            bound = None if is_finished else value
            value, tests, rows = lattice.solve(chosen)

    accepting, rejecting = losses(stakes, 0, 0)
    untested, cost = min(accepting, rejecting), rejecting + value
    if tests == 0 or cost >= untested * (1 - TIE_TOLERANCE):
        accepts = int(accepting <= rejecting)
        cost, tests, rows = untested, 0, np.array([[0], [accepts - 1], [accepts]], np.int64)
    lower_bound = cost if bound is None else min(rejecting + bound, cost)
    return Cheapest(
        looks=rows[0],
        accept_max=rows[1],
        reject_min=rows[2],
        expected_cost=cost,
        cost_without_testing=untested,
        value_of_perfect_information=max(untested - _loss_if_known(stakes), 0.0),
        expected_tests=float(tests),
        lower_bound=lower_bound,
        proven_optimal=lower_bound >= cost * (1 - TIE_TOLERANCE),
    )
