"""The search for a plan of at most so many looks, placed where they do best.

A local search gives a first plan. Then a depth-first search tries every stage that its bounds allow: on coarse grids
of looks and round the best plan first, because a good plan prunes the rest.
"""

import math
from itertools import product

import numpy as np

from simcore.planning.optimal import stage_walk as walk
from simcore.planning.optimal.contest import Contest
from simcore.planning.optimal.given_looks import root_bound, search_thresholds
from simcore.planning.optimal.lattice import Counts, Goal, Numbers, likely_failures
from simcore.planning.optimal.stage_tables import BAD, GOOD, bound_going_on, tabulate

_PRICE_FACTORS = np.array(list(product((1.0, 0.7, 1.4), repeat=2)))
_MOST_TABLE_CELLS = 40_000_000
_MOST_STAGES_WALKED = 6
# The share of the work for the tables of bounds.
_TABLE_SHARE = 0.2
# Only the exact pass, which comes last, may use all that is left.
_WHOLE = 1.0
# The cells that one call may scan for thresholds, at the very most.
_CELLS_IN_A_SLICE = 8_000_000
# Rough passes skip thresholds that stop less than this share, which are many and nearly alike.
_LEAST_STOPPED = 0.003

Stage = tuple[int, int, int]


def _width(goal: Goal, cap: int) -> int:
    fewest, most = likely_failures(goal, cap)
    return most - fewest + 2


def search_stages(contest: Contest, stages: int, prices: Numbers) -> float:
    """Offer plans until none can be better or the work is spent. Gives a bound on those not seen.

    `prices` are those of the fully sequential plan.
    """
    # The best plan so far is the fixed one, if any, and good plans seldom run to twice its tests.
    useful = min(contest.cap, int(2 * contest.objective))
    cap = contest.cap if _pairs_that_fit(contest.goal, contest.cap, stages) >= len(_PRICE_FACTORS) else useful
    pairs = _pairs_that_fit(contest.goal, cap, stages)
    is_walked = stages <= _MOST_STAGES_WALKED and pairs > 0
    _search_locally(contest, stages, useful, prices, _WHOLE if not is_walked else 0.1 if stages < 4 else 0.4)
    if contest.is_over() or not is_walked:
        return 0.0
    search = _Walk(contest, stages, cap, prices * _PRICE_FACTORS[:pairs])
    stride = useful // 40
    while stride > 1 and not contest.is_over(0.8):
        share = min(0.8, contest.done / contest.allowed + 0.2)
        search.run([np.arange(stride, cap, stride)] * (stages - 1), share)
        search.polish(stride, share + 0.1)
        stride = stride // 3 if stages > 2 else 1
    unseen = search.run([np.arange(1, cap)] * (stages - 1), _WHOLE)
    return (unseen or search.bound()) if cap == contest.cap else 0.0


def _pairs_that_fit(goal: Goal, cap: int, stages: int) -> int:
    """How many pairs of prices can have their tables, beside the six that every walk needs."""
    return (_MOST_TABLE_CELLS // (cap * _width(goal, cap)) - 6) // (stages - 1)


def _moves(looks: Counts, step: int, cap: int) -> list[Counts]:
    """Each look moved alone, and with all that follow it."""
    places = np.arange(len(looks))
    moved = (
        np.unique(np.clip(looks + sign * step * chosen, 1, cap))
        for place in places
        for chosen in (places == place, places >= place)[: 2 if place < len(looks) - 1 else 1]
        for sign in (-1, 1)
    )
    return [each for each in moved if len(each) == len(looks) and not np.array_equal(each, looks)]


def _search_locally(contest: Contest, stages: int, useful: int, prices: Numbers, share: float) -> None:
    """Move the looks to where their bound is least, and search the thresholds there and round the best plan."""
    cap, prices = contest.cap, prices.copy()
    looks = np.arange(1, stages + 1) * max(useful, stages) // stages
    least, step = root_bound(contest, looks, prices), max(useful // (4 * stages), 1)
    while step and not contest.is_over(share / 2):
        before = least
        for moved in _moves(looks, step, cap):
            tried = prices.copy()
            if not contest.is_over(share / 2) and (bound := root_bound(contest, moved, tried, least)) < least:
                looks, least, prices = moved, bound, tried
        if least == before:
            step //= 2

    seen: set[bytes] = set()
    step = widest = max(useful // (4 * stages), 1)
    before, waiting = contest.objective, [looks]
    while not contest.is_over(share):
        if not waiting:
            if not step and contest.objective == before:
                return
            if not step:
                step, before = widest, contest.objective
            if contest.best is not None and len(contest.best[0]) == stages:
                looks = contest.best[0]
            waiting, step = _moves(looks, step, cap), step * 2 // 3
        elif (moved := waiting.pop()).tobytes() not in seen:
            seen.add(moved.tobytes())
            search_thresholds(contest, moved, prices, min(share, contest.done / contest.allowed + share / 20))


class _Walk:
    def __init__(self, contest: Contest, stages: int, cap: int, prices: Numbers) -> None:
        self.contest, self.cap, self.prices = contest, cap, prices
        width = _width(contest.goal, cap)
        self.tables = tabulate(contest.goal, cap, width)
        self.slice = max(1, _CELLS_IN_A_SLICE // width**2)
        # Indexed by the looks left, less one, and then by the pair of prices.
        self.going_on = np.empty((stages - 1, len(self.prices), cap + 1, width))
        whole = self.going_on.size * cap / 4 * (1 + 40 / width)
        stride = math.ceil(whole / (_TABLE_SHARE * contest.allowed))
        never = np.full((cap + 1, width), math.inf)
        for left, (pair, priced) in product(range(stages - 1), enumerate(self.prices)):
            later = self.going_on[left - 1, pair] if left else never
            contest.spend(bound_going_on(self.tables, priced, later, stride, self.going_on[left, pair]))

    def bound(self) -> float:
        """On every plan: the least priced cost over all first looks, at the prices that make it highest."""
        goal, chance = self.tables.goal, self.tables.chance
        bounds = []
        for (producer, consumer), going_on in zip(self.prices, self.going_on[-1], strict=True):
            rejecting = producer / goal.producer_limit * chance[GOOD]
            stopping = np.minimum(rejecting, consumer / goal.consumer_limit * chance[BAD])
            costs = np.arange(len(going_on)) + np.minimum(stopping, going_on).sum(axis=1)
            bounds.append(costs[1:].min() - producer - consumer)
        return float(max(bounds))

    def run(self, choices: list[Counts], share: float) -> float:
        """Try the plans whose looks, but for the last, are among `choices`. Gives a bound on those not seen."""
        return self._descend(walk.Undecided(0, 0, np.ones(1), 0.0, 0.0, 0.0), [], choices, share)

    def polish(self, reach: int, share: float) -> None:
        """Try every look within `reach` of the best plan's, for as long as that helps."""
        contest, before = self.contest, math.inf
        while contest.best is not None and contest.objective < before and len(contest.best[0]) > 1:
            before, looks = contest.objective, contest.best[0][:-1]
            self.run([np.arange(max(n - reach, 1), min(n + reach + 1, self.cap)) for n in looks], share)

    def _descend(
        self, state: walk.Undecided, past: list[Stage], choices: list[Counts], share: float
    ) -> float:
        contest, is_last = self.contest, len(choices) == 1
        looks, going_on = choices[0][choices[0] > state.tests], self.going_on[len(choices) - 1]
        parts = [np.empty((0, walk.COLUMNS))]
        for start in range(0, len(looks), self.slice):
            if contest.is_over(share):
                return 0.0
            least_stopped = 0.0 if share == _WHOLE or is_last else _LEAST_STOPPED
            choice = walk.Choice(looks[start : start + self.slice], contest.cutoff, least_stopped, is_last)
            rows, work = walk.next_stages(self.tables, state, going_on, self.prices, choice)
            contest.spend(work)
            if len(rows):
                self._offer_endings(past, rows)
                parts.append(rows)
        if is_last:
            return math.inf
        rows = np.concatenate(parts)
        for row in rows[np.argsort(rows[:, walk.BOUND], kind="stable")]:
            if row[walk.BOUND] >= contest.cutoff:
                break
            stage = _stage(row)
            after = walk.after_stage(self.tables, state, *stage)
            contest.spend((stage[0] - state.tests) * self.going_on.shape[-1])
            if self._descend(after, [*past, stage], choices[1:], share) < math.inf:
                return float(row[walk.BOUND])
        return math.inf

    def _offer_endings(self, past: list[Stage], rows: Numbers) -> None:
        for place in np.argsort(rows[:, walk.END_COST], kind="stable"):
            row = rows[place]
            if row[walk.END_COST] >= self.contest.cutoff:
                break
            look, allowed = int(row[walk.END_LOOK]), int(row[walk.END_ACCEPT_MAX])
            allowed = min(allowed, look)
            columns = np.array([*past, _stage(row), (look, allowed, allowed + 1)], np.int64).T.copy()
            self.contest.offer(columns[0], columns[1:])


def _stage(row: Numbers) -> Stage:
    return int(row[walk.LOOK]), int(row[walk.ACCEPT_MAX]), int(row[walk.REJECT_MIN])
