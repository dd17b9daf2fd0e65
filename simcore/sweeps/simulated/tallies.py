"""Counting what every policy decides on the same simulated histories.

A history's stream depends on the seed, theta and the replicate's number alone. So the counts are the same
however policies and replicates are split, and a history can be made again, to any length.
"""

from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks, even_step
from simcore.distributions.streams import Stream, branch, stream
from simcore.errors import InputError
from simcore.jit import kernel
from simcore.sweeps.simulated.histories import Counts, Model, count_history, model_of
from simcore.sweeps.simulated.patterns import STRETCH, count_patterns, no_patterns, spread_patterns
from simcore.sweeps.simulated.truth import Truth
from simcore.sweeps.simulated.urns import two_urn_histories, urn_history
from simcore.sweeps.simulated.ways import (
    COUNTING,
    PACKING,
    URN_HOPPING,
    Source,
    history_costs,
    make_history,
    source_for,
)

MAX_REPLICATES = 10**12
MAX_LOOKS = 10**6
MAX_ARRIVAL_CELLS = 2**22
# Counts of patterns take 5 kB a row.
MAX_PATTERN_ROWS = 4000
# Packed histories that go through each stretch of tests together.
PACKED_AT_ONCE = 2**16
# Most sequential histories stop early, so one is first made this far, and then four times further.
FIRST_LOOKS = 128
# Rough costs in nanoseconds, and the limits on one history and on all.
THETA_COST, CELL_COST, LOOK_COST, POLICY_COST, JUDGING_COST = 1e5, 5.0, 0.6, 5.0, 0.4
MAX_HISTORY_COST, MAX_COST = 5e9, 1e15

# The stream that their own branch from, the first, and the one after the last.
Replicates = tuple[Stream, int, int]


@kernel
def _tally_arrivals(replicates: Replicates, source: Source, arrivals: Counts) -> None:
    parent, first, stop = replicates
    state = np.empty(4, np.uint64)
    for replicate in range(first, stop):
        branch(parent, replicate, state)
        make_history(state, source, source[1].tests, arrivals)


@kernel
def _tally_pairs(replicates: Replicates, source: Source, arrivals: Counts) -> None:
    """The same tally for urn hopping."""
    parent, first, stop = replicates
    _, model, hops, _, look_of = source
    states = np.empty((2, 4), np.uint64)
    one, other = states[0], states[1]
    for replicate in range(first, stop, 2):
        branch(parent, replicate, one)
        branch(parent, replicate + 1, other)
        if replicate + 1 < stop:
            two_urn_histories(states, model, hops, look_of, arrivals)
        else:
            urn_history(one, model, hops, look_of, model.tests, arrivals)


@kernel
def _tally_patterns(replicates: Replicates, source: Source, arrivals: Counts) -> None:
    """The same tally for packed histories, at a cost that does not grow with the failures.

    Many go through a stretch together, so that its tables and counts stay in the processor's cache.
    """
    parent, first, stop = replicates
    _, model, remains, cells, look_of = source
    counts = no_patterns(len(arrivals))
    for start in range(first, stop, PACKED_AT_ONCE):
        size = min(PACKED_AT_ONCE, stop - start)
        states, failures = np.empty((size, 4), np.uint64), np.zeros(size, np.int32)
        for history in range(size):
            branch(parent, start + history, states[history])
        for test in range(0, model.tests, STRETCH):
            fewest, beyond = count_patterns(states, failures, model, remains, cells, test, counts)
            for before in range(fewest, beyond):
                spread_patterns(counts, before, test, look_of, arrivals)


@kernel
def _tally_paths(
    replicates: Replicates, source: Source, n: Ints, bounds: Counts, stops: bool, counts: Counts
) -> None:
    """Follow each history through the looks, to the first that decides if it `stops`."""
    parent, first, stop = replicates
    way, model = source[0], source[1]
    state, waiting = np.empty(4, np.uint64), np.empty(bounds.shape[1], np.int64)
    arrivals = np.empty((1, len(n)), np.int32)
    path = arrivals[0]
    for replicate in range(first, stop):
        left, start, end = len(waiting), 0, min(FIRST_LOOKS, len(n)) if stops else len(n)
        while left and start < end:
            for look in range(end):
                path[look] = 0
            branch(parent, replicate, state)
            if way == COUNTING:
                count_history(state, model, n[:end], path)
            else:
                make_history(state, source, n[end - 1], arrivals)
            m = 0
            for look in range(end):
                m += path[look]
                path[look] = m
            judged, left = left, 0
            for place in range(judged):
                policy = waiting[place] if start else place
                if not stops:
                    for look in range(end):
                        counts[0, policy, look] += path[look] <= bounds[0, policy, look]
                        counts[1, policy, look] += path[look] >= bounds[1, policy, look]
                    continue
                for look in range(np.uint64(start), np.uint64(end)):
                    if not bounds[0, policy, look] < path[look] < bounds[1, policy, look]:
                        counts[int(path[look] >= bounds[1, policy, look]), policy, look] += 1
                        break
                else:
                    waiting[left] = policy
                    left += 1
            start, end = end, min(4 * end, len(n))


def _cheapest(costs: tuple[float, ...]) -> int:
    return costs.index(min(costs))


@dataclass(frozen=True, eq=False)
class Experiment:
    """All that a simulation needs beside its policies and its seed. Both axes strictly increase."""

    n: Ints
    theta: Floats
    truth: Truth
    replicates: int
    is_sequential: bool

    def _model(self, theta: float) -> Model:
        return model_of(self.truth, theta, int(self.n[-1]))

    def tasks(self, policies: int, nanoseconds: float) -> Blocks:
        """Blocks of theta and replicates that each take about that long for so many policies."""
        history, judging = self._costs(policies)
        fixed = THETA_COST + CELL_COST * policies * self.n.size
        replicates = even_step(self.replicates, nanoseconds / (history + judging))
        thetas = even_step(self.theta.size, nanoseconds / (fixed + replicates * (history + judging)))
        return Blocks((self.theta.size, self.replicates), (thetas, replicates))

    def _costs(self, policies: int) -> tuple[float, float]:
        """Rough nanoseconds to make a history and to judge it, at the dearest theta."""
        looks, thetas = self.n.size, self.theta[:: -(-self.theta.size // 64)].tolist()
        costs = [history_costs(self._model(theta), looks) for theta in (*thetas, float(self.theta[-1]))]
        by_arrivals = (
            not self.is_sequential
            and (int(self.n[-1]) + 3) * looks <= MAX_ARRIVAL_CELLS
            and COUNTING not in map(_cheapest, costs)
        )
        judging = LOOK_COST * looks + policies * (POLICY_COST + JUDGING_COST * looks)
        return max(map(min, costs)), 0.0 if by_arrivals else judging

    def refuse_if_too_large(self, policies: int) -> None:
        if self.n.size > MAX_LOOKS:
            raise InputError(
                f"n has {self.n.size:,} values, and a simulation takes at most {MAX_LOOKS:,}; use a larger step"
            )
        history, judging = self._costs(policies)
        if history > MAX_HISTORY_COST:
            raise InputError(
                f"one history of {self.n[-1]:,} tests has {self.n[-1] // (self.truth.lot_size or 1):,} lots, "
                "which is too many to draw; use a smaller n or a larger lot_size"
            )
        cost = (history + judging) * self.replicates * self.theta.size
        if cost > MAX_COST:
            raise InputError(
                f"{self.replicates:,} replicates at {self.theta.size:,} theta would take about "
                f"{cost / 864e11:,.0f} days on one core, and the limit is {MAX_COST / 864e11:.0f}; "
                "use fewer replicates, or shorten an axis"
            )

    def tally(self, bounds: tuple[Ints, Ints], seed: int, thetas: slice, replicates: slice) -> Counts:
        """Acceptances and rejections, of shape (theta, 2, policies, n). If sequential, those at each look."""
        n, limits = np.require(self.n, np.int64, ["C", "W"]), np.array(bounds, np.int32)
        counts = np.zeros((self.theta[thetas].size, *limits.shape), np.int32)
        looks, look_of = np.arange(n.size, dtype=np.int32), np.zeros(0, np.int32)
        rows, size = int(limits[1].max()) + 2, replicates.stop - replicates.start
        by_arrivals = not self.is_sequential and rows * n.size <= MAX_ARRIVAL_CELLS and rows < 4 * size
        for theta, tally in zip((self.theta[thetas] + 0.0).tolist(), counts, strict=True):
            model = self._model(theta)
            some = stream(seed, int(np.float64(theta).view(np.int64))), replicates.start, replicates.stop
            way = _cheapest(history_costs(model, n.size))
            if way != COUNTING and not look_of.size:
                look_of = np.repeat(looks, np.diff(n, prepend=0))
            source = source_for(way, model, look_of)
            if way != COUNTING and by_arrivals:
                # The policies cost nothing: m failures or more by a look means that the mth has arrived.
                arrivals = np.zeros((rows, n.size), np.int32)
                # With few histories, spreading the counts of patterns would cost more than it saves.
                if way == PACKING and rows <= MAX_PATTERN_ROWS and size >= 16 * rows:
                    _tally_patterns(some, source, arrivals)
                else:
                    (_tally_pairs if way == URN_HOPPING else _tally_arrivals)(some, source, arrivals)
                arrivals[0, 0] = size
                at_least = np.cumsum(arrivals[:-1], axis=1, out=arrivals[:-1])
                tally[:] = size - at_least[limits[0] + 1, looks], at_least[limits[1], looks]
            else:
                _tally_paths(some, source, n, limits, self.is_sequential, tally)
        return counts

    def estimates(self, counts: Ints) -> list[Floats]:
        """From all replicates' tallies, the three probabilities, each of shape (policies, n, theta).

        If sequential, also the mean number of tests and its standard error.
        """
        counts, total = counts.transpose(1, 2, 3, 0), self.replicates
        accepted, rejected = np.cumsum(counts, axis=2) if self.is_sequential else counts
        shares = [accepted / total, rejected / total, (total - accepted - rejected) / total]
        if not self.is_sequential:
            return shares
        gaps = np.diff(self.n, prepend=0)[:, None]
        going, stopped = np.ones_like(shares[2]), np.zeros_like(shares[2])
        going[:, 1:], stopped[:, 1:] = shares[2][:, :-1], (accepted + rejected)[:, :-1] / total
        # The variance as a sum of positive terms, through the tests that stopping has saved so far.
        saved = np.cumsum(gaps * stopped, axis=1)
        variance = np.cumsum(gaps * going * (2 * saved - gaps * stopped), axis=1)
        return [*shares, np.cumsum(gaps * going, axis=1), np.sqrt(variance / total)]
