"""What a program needs to know of a type's failure probability X, a beta variable.

For one unit that is E X, 1 - E X and Var X. For k units, with B_a(X) the binomial chance of a failures and T_a
that of at least a, it is E B_a, E[B_a B_b] and Cov(T_a, T_b). The first two are beta-binomial probabilities.
The ratio E[B_a B_b] / (E B_a E B_b) is a product of terms near 1 when X is well known, so the covariances are
taken from its logarithm, and are then summed over whichever tail is the smaller.
"""

import math
from functools import lru_cache

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.beta import beta_front
from simcore.jit import kernel
from simcore.system.moments.tape import Source
from simcore.system.structure.components import Betas

_CHUNK_CELLS = 2**18


@kernel
def _fill_chances(tests: int, failures: Ints, betas: Betas, out: Floats) -> None:
    """By Bayes' theorem the chance is likelihood x prior / posterior at any x; x is put where all are sound."""
    for column in range(betas.mean.size):
        mean, rest, strength = betas.mean[column], betas.rest[column], betas.strength[column]
        a, b = mean * strength, rest * strength
        for row in range(failures.size):
            failed, passed = float(failures[row]), float(tests - failures[row])
            if min(a, b) < 1e-300:
                out[row, column] = (mean if passed == 0 else 0.0) + (rest if failed == 0 else 0.0)
                continue
            x = (a + failed + 0.5) / (strength + tests + 1)
            likelihood = beta_front(failed + 1, passed + 1, x) / ((tests + 1) * x * (1 - x))
            out[row, column] = min(
                1.0, beta_front(a, b, x) / beta_front(a + failed, b + passed, x) * likelihood
            )


def outcome_chances(tests: int, failures: Ints, betas: Betas) -> Floats:
    """The beta-binomial chance of each number of failures (rows) under each beta (columns)."""
    out = np.ones((failures.size, betas.mean.size))
    if tests:
        _fill_chances(int(tests), failures, betas, out)
    return out


@lru_cache(maxsize=64)
def _log_choose(n: int) -> Floats:
    return np.array([math.log(math.comb(n, count)) for count in range(n + 1)])


def _log_rises(shape: Floats, units: int) -> Floats:
    """At [a, b], the logarithm of (shape + a)_b / (shape)_b, in rising factorials."""
    counts = np.arange(units + 1)
    rises = np.zeros((units + 1, units + 1, shape.size))
    np.cumsum(np.log1p(counts[:, None, None] / (shape + counts[:-1, None])), axis=1, out=rises[:, 1:])
    return rises


def _pairs(slots: dict[tuple[int, int], int]) -> tuple[Ints, Ints]:
    first, second = np.array(list(slots), np.int64).reshape(-1, 2).T
    return first, second


def _shared(source: Source, betas: Betas, shares: Floats) -> Floats:
    units = len(source.chances) - 1
    counts = np.arange(units + 1)
    chances = outcome_chances(units, counts, betas)
    doubled = outcome_chances(2 * units, np.arange(2 * units + 1), betas)
    joint = doubled[counts[:, None] + counts] * shares[..., None]
    apart = chances[:, None] * chances
    with np.errstate(all="ignore"):  # a shape of 0 gives no ratio, and needs none
        log_ratio = (
            _log_rises(betas.mean * betas.strength, units)
            + _log_rises(betas.rest * betas.strength, units)[::-1, ::-1]
            - np.log1p(units / (betas.strength + counts[:-1, None])).sum(axis=0)
        )
        covariance = np.where(np.abs(log_ratio) < 0.5, apart * np.expm1(log_ratio), joint - apart)

    is_upper = np.cumsum(chances, axis=0)[:-1] > 0.5

    def over_tail(terms: Floats) -> Floats:
        """Row a - 1 sums rows a and above, of terms whose total is 0."""
        upper = np.cumsum(terms[::-1], axis=0)[-2::-1]
        return np.where(is_upper[:, None], upper, -np.cumsum(terms, axis=0)[:-1])

    first, second = _pairs(source.tails)
    tails = over_tail(over_tail(covariance).transpose(1, 0, 2))[first - 1, second - 1].clip(0)
    wanted = _pairs(source.joint)
    return np.array(
        [
            np.concatenate([chances, joint[wanted], tails]),
            np.concatenate([0 * chances, covariance[wanted], tails]),
            np.concatenate([chances, apart[wanted], 0 * tails]),
        ]
    )


def single_variance(betas: Betas) -> Floats:
    return betas.mean * betas.rest / (betas.strength + 1)


def features(source: Source, betas: Betas) -> Floats:
    """Three tables, each with a row per slot and a column per beta.

    They are the slots' values, the part of those that is due to uncertainty, and what is left without it.
    """
    if not source.is_shared:
        tables = np.zeros((3, 3, betas.mean.size))
        tables[::2, 0], tables[::2, 1] = betas.mean, betas.rest
        tables[:2, 2] = single_variance(betas)
        return tables
    units = len(source.chances) - 1
    ways, counts = _log_choose(units), np.arange(units + 1)
    shares = np.exp(ways[:, None] + ways - _log_choose(2 * units)[counts[:, None] + counts])
    step = max(1, _CHUNK_CELLS // shares.size)
    spans = (slice(first, first + step) for first in range(0, betas.mean.size, step))
    return np.concatenate([_shared(source, betas.at(span), shares) for span in spans], axis=2)


def feature_nanoseconds(source: Source) -> float:
    """For one beta."""
    return 150.0 * len(source.chances) * (len(source.chances) + 6) if source.is_shared else 30.0


def remaining_uncertainty(source: Source, betas: Betas, tests: int) -> Floats:
    """The second table of `features` after more tests, averaged over their outcomes."""
    total = np.zeros((len(source.slots), betas.mean.size))
    step = max(1, _CHUNK_CELLS // total.size)
    for first in range(0, tests + 1, step):
        failures = np.arange(first, min(tests + 1, first + step))
        after = features(source, betas.after(tests, failures))[1].reshape(len(total), failures.size, -1)
        total += (after * outcome_chances(tests, failures, betas)).sum(axis=1)
    return total


def certain_features(source: Source, mean: Floats, rest: Floats) -> Floats:
    """The slots that means need, where the failure probability is given exactly."""
    if not source.is_shared:
        return np.array([mean, rest])
    from scipy.special import xlogy

    units = len(source.chances) - 1
    counts = np.arange(units + 1)[:, None]
    chances: Floats = np.exp(_log_choose(units)[:, None] + xlogy(counts, mean) + xlogy(units - counts, rest))
    return chances
