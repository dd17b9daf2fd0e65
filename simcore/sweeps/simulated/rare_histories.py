"""When the standard error of a simulated mean number of tests cannot be trusted.

With d a history's distance from the mean, (sum of d^2)^3 / (sum of |d|^3)^2 counts the histories that make up the
spread: it is k where k of them differ alike from all the rest, and it governs how near to normal the mean is
(Berry and Esseen). A stop too rare to be seen is allowed for by one more history at the nearest unseen stop on
either side.
"""

from collections.abc import Iterable

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.sweeps.cautions import Limits, some_of
from simcore.sweeps.simulated.truth import Truth

# Chosen by measuring coverage: see docs/methods/simulation.md.
FEWEST_DIFFERING = 10


def differing_histories(limits: Limits, n: Ints, undecided: Floats, replicates: int) -> Floats:
    """Of shape (policies, theta), from `p_no_decision`. Infinite where a policy can stop at only one look."""
    going = np.rint(undecided[:, :-1] * replicates)
    stops = -np.diff(going, axis=1, prepend=replicates, append=0)
    looks, last = np.arange(n.size), limits.last_looks()[:, None]
    can_stop = (((limits.accept_max >= 0) | (limits.reject_min <= n)) & (looks < last)) | (looks == last)
    lengths = n[:, None].astype(np.float64)
    distances = np.abs(lengths - (stops * lengths).sum(axis=1, keepdims=True) / replicates)

    for order in (slice(None), slice(None, None, -1)):
        counts, possible = stops[:, order], can_stop[:, order]
        nearest = np.maximum.accumulate(np.where(possible, looks, -1), axis=1)
        first_seen = (counts > 0).argmax(axis=1)
        before = np.where(first_seen > 0, np.take_along_axis(nearest, first_seen - 1, axis=1), -1)
        policies, thetas = np.nonzero(before >= 0)
        counts[policies, before[policies, thetas], thetas] += 1

    squares = stops * distances**2
    spread, cubes = squares.sum(axis=1), (squares * distances).sum(axis=1)
    has_choice = (can_stop.sum(axis=1, keepdims=True) > 1) & (cubes > 0)
    return np.asarray(np.divide(spread**3, cubes**2, out=np.full(spread.shape, np.inf), where=has_choice))


def _is_certain(truth: Truth, theta: Floats) -> Bools:
    """Whether every test is recorded as a pass, or every test as a failure, so that all histories are one."""
    ends = np.array([theta, np.minimum(theta * truth.drift, 1)])
    recorded = ends * (1 - truth.missed_failure) + (1 - ends) * truth.false_alarm
    return np.asarray((recorded == 0).all(axis=0) | (recorded == 1).all(axis=0))


def too_few_histories(
    sheets: Iterable[tuple[Limits, Floats, Floats]], n: Ints, truth: Truth, replicates: int
) -> list[str]:
    """Each sheet has some policies, some theta, and their `p_no_decision` at every look."""
    labels: dict[str, None] = {}
    thetas: set[float] = set()
    for limits, theta, undecided in sheets:
        is_few = differing_histories(limits, n, undecided, replicates) < FEWEST_DIFFERING
        is_few &= ~_is_certain(truth, theta)
        labels.update((limits.labels[place], None) for place in np.flatnonzero(is_few.any(axis=1)).tolist())
        thetas.update(theta[is_few.any(axis=0)].tolist())
    if not labels:
        return []
    where = some_of([f"{value:.6g}" for value in sorted(thetas)])
    exact = ", or the exact method" * (truth == Truth())
    return [
        f"Too few simulated histories differ in length for the standard error of expected_tests to mean anything, "
        f"at theta {where}, for {some_of(list(labels), 3, '; ')}. The true mean may lie many standard errors away; "
        f"use more replicates{exact}."
    ]
