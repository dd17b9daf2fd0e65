"""The simulated sweep in memory."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats
from simcore.distributions.streams import probability_error
from simcore.errors import InputError
from simcore.limits import check_count, given_or_drawn_seed
from simcore.notices import announce
from simcore.sweeps.cube import Cube, Rules
from simcore.sweeps.fixed.api import Sweep
from simcore.sweeps.simulated.rare_histories import too_few_histories
from simcore.sweeps.simulated.tallies import MAX_REPLICATES, Experiment
from simcore.sweeps.simulated.truth import Truth, truth_warnings
from simcore.threads import map_threads

__all__ = ["Truth", "simulate"]

DEFAULT_REPLICATES = 100_000
TASK_NANOSECONDS = 4e7


class _Error:
    """A standard error or a limit, worked out when asked for, from the probability that it is named after."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._probability, _, self._kind = name.rpartition("_")

    def __get__(self, result: "Simulation", owner: type) -> Floats:
        errors = probability_error(getattr(result, self._probability), result.replicates)
        return errors[("se", "low", "high").index(self._kind)]


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Sweep):
    """The result of `simulate`: that of `sweep`, with each probability's standard error and 95% limits.

    `expected_tests` and its standard error are None unless the tests are sequential.
    """

    expected_tests: Floats | None
    expected_tests_se: Floats | None
    replicates: int
    seed: int

    p_accept_se, p_accept_low, p_accept_high = _Error(), _Error(), _Error()
    p_reject_se, p_reject_low, p_reject_high = _Error(), _Error(), _Error()
    p_no_decision_se, p_no_decision_low, p_no_decision_high = _Error(), _Error(), _Error()


def check_replicates(value: object) -> int:
    return check_count("replicates", value, least=1, most=MAX_REPLICATES)


def simulate(
    rules: Rules,
    *,
    n: ArrayLike,
    theta: ArrayLike,
    replicates: int = DEFAULT_REPLICATES,
    seed: int | None = None,
    truth: Truth | None = None,
    sequential: bool = False,
    jobs: int | None = None,
) -> Simulation:
    """As `sweep` or `sequential_sweep`, but from simulated test histories, with standard errors.

    Args:
        rules: A rule, a list of rules, or a dict from names of your own to rules.
        n: The numbers of tests, or the looks of a sequential test.
        theta: The true failure probabilities, as a number or a list in any order.
        replicates: The number of histories for each theta. Each history serves every n and every rule.
        seed: A whole number that makes the result repeatable. Without it one is drawn, and kept in the result.
        truth: A `Truth`, which breaks the binomial assumptions.
        sequential: Whether testing stops at the first look that decides.
        jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

    >>> from simcore import Fixed, Truth, simulate
    >>> blind = Truth(missed_failure=0.5)
    >>> result = simulate(Fixed(max_failures=0), n=45, theta=0.05, truth=blind, seed=1)
    >>> round(result.p_accept.item(), 2), round(result.p_accept_se.item(), 4)
    (0.32, 0.0015)
    """
    replicates = check_replicates(replicates)
    key = given_or_drawn_seed(seed)
    if not isinstance(truth, Truth | None):
        raise InputError(f"truth must be a Truth, such as Truth(drift=2), not {truth!r:.60}")
    if not isinstance(sequential, bool | np.bool_):
        raise InputError(f"sequential must be True or False, not {sequential!r:.60}")
    cube = Cube(rules, n, theta, jobs, layers=5 if sequential else 3)
    experiment = Experiment(cube.n, cube.theta, truth or Truth(), replicates, bool(sequential))
    experiment.refuse_if_too_large(len(cube.accept_max))
    tasks = experiment.tasks(len(cube.accept_max), TASK_NANOSECONDS)
    # The counts are gathered where their probabilities will go.
    counts = cube.values[:2].view(np.int64).transpose(3, 0, 1, 2)
    counts[...] = 0
    adding = threading.Lock()

    def tally(number: int) -> None:
        thetas, some = tasks[number]
        found = experiment.tally((cube.accept_max, cube.reject_min), key, thetas, some)
        with adding:
            counts[thetas] += found

    map_threads(tally, range(tasks.count), cube.threads)
    for rule in range(len(cube.accept_max)):
        cube.values[:, rule : rule + 1] = experiment.estimates(counts[:, :, rule : rule + 1])
    warnings = [*cube.warnings, *truth_warnings(experiment.truth, cube.theta)]
    if sequential:
        sheets = ((cube.limits(some), cube.theta, cube.values[2, some]) for some in cube.few_rules())
        warnings += cube.sequential_warnings() + too_few_histories(
            sheets, cube.n, experiment.truth, replicates
        )
    announce(warnings)
    n, theta, accept_max, reject_min, accept, reject, neither, *tests = cube.as_given()
    mean, error = tests or (None, None)
    return Simulation(
        n,
        theta,
        accept_max,
        reject_min,
        accept,
        reject,
        neither,
        mean,
        error,
        replicates,
        key,
        warnings=tuple(warnings),
        rules=cube.given,
    )
