"""From rules to boundaries: accept on at most `accept_max` failures, reject on at least `reject_min`.

Always -1 <= accept_max < reject_min <= n + 1. The pair at one n does not depend on the rest of the axis.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from simcore.arrays import Bools, Floats, Ints, Records
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import Mixture
from simcore.errors import InputError
from simcore.limits import MAX_TESTS
from simcore.rules.closed_form import solve_boundaries
from simcore.rules.definitions import (
    BAYES,
    CLOPPER_PEARSON,
    JEFFREYS,
    MEAN,
    MID_P,
    TABLE,
    Rule,
    Table,
    to_records,
)
from simcore.rules.mixture_search import search_mixtures
from simcore.rules.staircase import search_boundaries
from simcore.threads import map_threads, thread_count

# Rough costs in nanoseconds: of a cell in any case, and of one beta probability.
_CELL_COST = 15.0
_TAIL_COST = 250.0
# Less work than this is not worth a thread.
_LEAST_TASK_COST = 5e6
_TASKS_PER_THREAD = 4

# For each record whose prior is a mixture, and only for those, in order: its rows of weight, alpha and beta.
Mixtures = Sequence[Floats]


def _checked_axis(n: Ints) -> Ints:
    axis = np.asarray(n)
    if axis.ndim != 1 or (axis.size and axis.dtype.kind not in "iu"):
        raise InputError("n must be a list of whole numbers")
    if axis.size and (axis[0] < 0 or axis[-1] > MAX_TESTS or np.any(axis[1:] <= axis[:-1])):
        raise InputError(f"n must rise strictly, within 0 to {MAX_TESTS:,}; sort it and drop repeats")
    return np.require(axis, np.int64, ["C", "W"])


def has_mixture(records: Records) -> Bools:
    """A rule that takes a prior, and has no box of them."""
    rule = records["rule"]
    return np.asarray(((rule == BAYES) | (rule == MEAN)) & np.isnan(records["mean_low"]))


def mixtures_of(rules: Sequence[Rule]) -> Mixtures:
    priors = [prior for rule in rules if isinstance(prior := getattr(rule, "prior", None), Mixture)]
    parts = {prior: posterior(prior).parts for prior in set(priors)}
    return [parts[prior] for prior in priors]


def _needs_search(records: Records) -> Bools:
    interval = records["interval"]
    exact = (interval == CLOPPER_PEARSON) | (interval == JEFFREYS) | (interval == MID_P)
    return np.asarray(exact | (records["rule"] == BAYES))


def _normal_quantiles(records: Records) -> Floats:
    levels = np.nan_to_num(np.column_stack([records["level"], records["reject_level"]]), nan=0.5)
    distinct, places = np.unique(levels.ravel(), return_inverse=True)
    quantile = NormalDist().inv_cdf
    return np.array([quantile(level) for level in distinct.tolist()])[places].reshape(-1, 2)


def _fill(records: Records, mixtures: Mixtures, n: Ints, accept_max: Ints, reject_min: Ints) -> None:
    """Fill every row but those of tables."""
    if not accept_max.size:
        return
    records = np.require(records, requirements=["C", "W"])
    quantiles = _normal_quantiles(records)
    mixed = has_mixture(records)
    if np.count_nonzero(mixed) != len(mixtures):
        raise ValueError("a mixture's record does not hold its components; pass them as well")
    if mixtures:
        starts = np.cumsum([0, *map(len, mixtures)])
        rows, parts = np.flatnonzero(mixed), np.concatenate(mixtures)
        search_mixtures(records, rows, parts, starts, n, accept_max, reject_min)
    searched = _needs_search(records) & ~mixed
    solved = ~(searched | mixed) & (records["rule"] != TABLE)
    for fill, chosen in ((search_boundaries, searched), (solve_boundaries, solved)):
        if chosen.any():
            fill(records, np.flatnonzero(chosen), quantiles, n, accept_max, reject_min)


def _empty_pair(rules: int, points: int) -> tuple[Ints, Ints]:
    return np.empty((rules, points), np.int64), np.empty((rules, points), np.int64)


def boundaries(records: Records, n: Ints, mixtures: Mixtures = ()) -> tuple[Ints, Ints]:
    """`accept_max` and `reject_min`, a row for each record and a column for each n, on the calling thread."""
    n = _checked_axis(n)
    if np.any(records["rule"] == TABLE):
        raise ValueError("a table's record does not hold its lists; use table_boundaries")
    pair = _empty_pair(len(records), len(n))
    _fill(records, mixtures, n, *pair)
    return pair


def table_boundaries(rule: Table, n: Ints) -> tuple[Ints, Ints]:
    """A table's `accept_max` and `reject_min` as one-dimensional arrays, clipped to n and n + 1."""
    n = _checked_axis(n)
    if len(rule.accept_max) != len(n):
        raise InputError(
            f"accept_max and reject_min have {len(rule.accept_max)} values each, but n has {len(n)}; "
            "give one of each for every n"
        )
    return (
        np.minimum(np.array(rule.accept_max, np.int64), n),
        np.minimum(np.array(rule.reject_min, np.int64), n + 1),
    )


def rule_boundaries(rules: Sequence[Rule], n: Ints, jobs: int | None = None) -> tuple[Ints, Ints]:
    """As `boundaries`, for any mix of rules, on `jobs` threads."""
    n = _checked_axis(n)
    records = to_records(rules)
    mixed = has_mixture(records)
    mixtures = mixtures_of(rules) if mixed.any() else ()
    accept_max, reject_min = _empty_pair(len(records), len(n))
    for row, rule in enumerate(rules):
        if isinstance(rule, Table):
            accept_max[row], reject_min[row] = table_boundaries(rule, n)

    threads = thread_count(jobs)
    worthwhile = int(boundary_cost(records, n) * accept_max.size / _LEAST_TASK_COST)
    tasks = max(1, min(worthwhile, _TASKS_PER_THREAD * threads)) if threads > 1 else 1
    # A block is whole rows or part of one row, so it is contiguous either way.
    height = max(1, len(records) // tasks)
    width = max(1, math.ceil(len(n) / math.ceil(tasks / max(1, len(records)))))
    blocks = [
        (slice(row, row + height), slice(column, column + width))
        for row in range(0, len(records), height)
        for column in range(0, len(n), width)
    ]

    def fill_block(block: tuple[slice, slice]) -> None:
        first, count = (int(some.sum()) for some in (mixed[: block[0].start], mixed[block[0]]))
        _fill(
            records[block[0]],
            mixtures[first : first + count],
            n[block[1]],
            accept_max[block],
            reject_min[block],
        )

    map_threads(fill_block, blocks, threads)
    return accept_max, reject_min


def boundary_cost(records: Records, n: Ints) -> float:
    """Roughly the nanoseconds that the dearest of these records takes for each n."""
    searched = records[_needs_search(records) | has_mixture(records)]
    if not len(searched) or not len(n):
        return _CELL_COST
    steps = np.minimum(1.0, (searched["theta_crit"] * float(n[-1] - n[0]) + 4) / len(n))
    has_strength_range = searched["strength_low"] < searched["strength_high"]
    tails_per_step = np.where(
        has_strength_range | has_mixture(searched), 30, np.where(searched["interval"] == MID_P, 12, 6)
    )
    return _CELL_COST + _TAIL_COST * float(np.max(steps * tails_per_step))
