"""The best plan under two risks: checking the request, choosing the search, and saying why there is none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simcore.distributions.binomial import binomial_tails
from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_TESTS, TIE_TOLERANCE, check_count, check_probability
from simcore.planning.fixed_search import GAVE_UP, RiskPoint, fewest, first_plan
from simcore.planning.optimal.contest import Contest, curtailed
from simcore.planning.optimal.free_looks import search_stages
from simcore.planning.optimal.given_looks import aim_at_worst, root_bound, search_thresholds
from simcore.planning.optimal.lattice import Counts, Goal, likely_failures, log_ratio

# The share of the objective that is taken at the bad theta.
_BAD_SHARES = {"good": 0.0, "bad": 1.0, "average": 0.5, "worst": 0.0}
MOST_TESTS = 100_000
MOST_STAGES = 20
MOST_STATES = 3_000_000
LEAST_RISK = 1e-12
# The work that a search may do; a billion takes a second or two.
_WORK = 460_000_000
_WORK_FOR_TWO_STAGES, _WORK_FOR_MORE_STAGES = 800_000_000, 4_000_000_000

Progress = Callable[[int, int], object]


@dataclass(frozen=True)
class Found:
    """Thresholds as a `table` rule takes them. `lower_bound` holds for every plan of the kind asked for."""

    looks: Counts
    accept_max: Counts
    reject_min: Counts
    objective: float
    lower_bound: float
    proven_optimal: bool


@dataclass(frozen=True)
class _Request:
    good: RiskPoint
    bad: RiskPoint
    stages: int | None
    looks: Counts | None
    progress: Progress | None

    def goal(self, cap: int, bad_share: float = 0.5) -> Goal:
        # A risk that equals its limit must hold, though each test adds a rounding error to it.
        tie = 1 + TIE_TOLERANCE + 2e-16 * cap
        good, bad = self.good, self.bad
        return Goal(good.theta, bad.theta, good.risk * tie, bad.risk * tie, good.theta, bad_share)

    def states(self, cap: int) -> float:
        """About how many states a fully sequential plan leaves undecided, by the distance between Wald's lines."""
        apart = -math.log(self.good.risk * self.bad.risk) / log_ratio(self.bad.theta, self.good.theta)[0]
        low, high = likely_failures(self.goal(cap), cap)
        return cap * min(apart, high - low)


def best_plan(
    *,
    theta_good: float,
    theta_bad: float,
    producer_risk: float,
    consumer_risk: float,
    max_tests: int,
    stages: int | None = None,
    looks: Sequence[int] | Counts | None = None,
    minimise: str = "average",
    progress: Progress | None = None,
) -> Found:
    """The plan with the fewest expected tests that holds both risks, or the best found within the limit on work.

    It has at most `stages` looks, or the given `looks`, or with neither a look after every test.
    `progress(done, total)` is called between slices of the work, and a search may end before its total.
    """
    good = _point("theta_good", theta_good, "producer_risk", producer_risk, is_bad=False)
    bad = _point("theta_bad", theta_bad, "consumer_risk", consumer_risk, is_bad=True)
    if good.theta >= bad.theta:
        raise InputError(f"theta_good ({good.theta:g}) must be below theta_bad ({bad.theta:g})")
    if minimise not in _BAD_SHARES:
        raise InputError(unknown_name("objective", minimise, _BAD_SHARES))
    if stages is not None and looks is not None:
        raise InputError("give stages or looks, not both")
    cap = check_count("max_tests", max_tests, least=1)
    given = None if looks is None else _checked_looks(looks, cap)
    cap = cap if given is None else int(given[-1])
    stages = None if stages is None else check_count("stages", stages, least=1, most=MOST_STAGES)
    request = _Request(good, bad, stages, given, progress)
    if cap > MOST_TESTS:
        raise InputError(f"the search for a best plan takes up to {MOST_TESTS:,} tests, not {cap:,}")
    if request.states(cap) > MOST_STATES:
        raise InputError(
            f"the search for a best plan takes up to {MOST_STATES:,} undecided states, and this one has about "
            f"{request.states(cap):,.0f}; lower max_tests, or move theta_good and theta_bad further apart"
        )

    goal = request.goal(cap, _BAD_SHARES[minimise])
    contest = Contest(goal, cap, _allowed_work(request, cap), progress, is_worst=minimise == "worst")
    bound = _search(request, contest)
    is_finished = bound >= contest.cutoff
    if contest.best is None:
        raise InputError(_why_none(request, cap, is_finished))
    tidy_looks, accept, reject = _normalised(*contest.best, drops_idle_looks=stages is not None)
    lower_bound = contest.objective if is_finished else bound
    return Found(tidy_looks, accept, reject, contest.objective, lower_bound, is_finished)


def _point(theta_name: str, theta: float, risk_name: str, risk: float, *, is_bad: bool) -> RiskPoint:
    if check_probability(risk_name, risk) < LEAST_RISK:
        raise InputError(f"the search for a best plan takes a {risk_name} from {LEAST_RISK:g}, not {risk:g}")
    return RiskPoint(check_probability(theta_name, theta, ends=True), float(risk), 0, is_bad)


def _checked_looks(looks: Sequence[int] | Counts, cap: int) -> Counts:
    given = np.array([check_count("a look", look, least=1) for look in looks], np.int64)
    if not given.size or (np.diff(given) <= 0).any():
        raise InputError("looks must be one or more numbers of tests, in rising order")
    if given[-1] > cap:
        raise InputError(f"the last look ({given[-1]:,}) is past max_tests ({cap:,})")
    return given


def _allowed_work(request: _Request, cap: int) -> int:
    if request.stages is None:
        return int(_WORK * min(max(cap / 1500, 1), 4))
    return _WORK_FOR_TWO_STAGES if request.stages <= 2 else _WORK_FOR_MORE_STAGES


def _search(request: _Request, contest: Contest) -> float:
    """Run the contest, and give a bound on the plans that it did not see."""
    cap, stages = contest.cap, request.stages
    looks = np.arange(1, cap + 1) if request.looks is None else request.looks
    is_free = stages is not None and stages < cap
    if fixed := _fixed_plan(request, looks):
        fixed_looks = np.array(fixed[:1]) if is_free else looks
        contest.offer(fixed_looks, curtailed(fixed_looks, *fixed))
    if stages == 1:
        return math.inf
    prices = np.full(2, min(contest.objective, cap) / 3)
    if contest.is_worst:
        aim_at_worst(contest, looks, prices)
    bound = root_bound(contest, looks, prices)
    if bound >= contest.cutoff:
        return bound
    if stages is not None and is_free:
        return max(bound, search_stages(contest, stages, prices))
    return search_thresholds(contest, looks, prices)


def _fixed_plan(request: _Request, looks: Counts) -> tuple[int, int] | None:
    """The first of the looks at which a fixed plan holds both risks, and the failures that it allows."""
    good, bad = request.good, request.bad
    least, _ = first_plan(good, bad, int(looks[-1]))
    for n in looks[looks >= least].tolist():
        c = fewest(good, n, n * good.theta, n)
        if binomial_tails(c, n, bad.theta)[0] <= bad.risk * (1 + TIE_TOLERANCE):
            return n, c
    return None


def _why_none(request: _Request, cap: int, is_finished: bool) -> str:
    opening = (
        "no plan {} holds both risks" if is_finished else "the search found no plan {} that holds both risks"
    )
    works, _ = first_plan(request.good, request.bad, MAX_TESTS)
    if works == GAVE_UP or works > MAX_TESTS:
        return opening.format(f"of up to {cap:,} tests") + "; move theta_good and theta_bad further apart"
    if request.looks is not None:
        return (
            opening.format("with these looks") + f"; add a look at {works:,} tests, where a fixed plan does"
        )
    opening = opening.format(f"of up to {cap:,} tests")
    if works > MOST_TESTS or request.states(works) > MOST_STATES:
        return f"{opening}; a fixed plan needs {works:,}, which is more than the search for a best plan takes"
    # Stopping early can hold the risks in fewer tests than any fixed plan, though seldom many fewer.
    fails, step = cap, 1
    while works - fails > 1:
        trial = max(works - step, (fails + works) // 2)
        contest = Contest(
            request.goal(trial), trial, _allowed_work(request, trial), request.progress, any_will_do=True
        )
        bound = _search(request, contest)
        if contest.best is None:
            fails, is_finished = trial, bound >= contest.cutoff
        else:
            works, step = trial, 2 * step
    return (
        f"{opening}; the least max_tests that {'works' if is_finished else 'was found to work'} is {works:,}"
    )


def _normalised(looks: Counts, plan: Counts, *, drops_idle_looks: bool) -> tuple[Counts, Counts, Counts]:
    """The same plan, ending at the last look that it reaches, with one form for thresholds that never act.

    Such an acceptance number repeats the one before. Such a rejection number is the least that is out of reach.
    """
    rows = []
    low = high = tests = 0
    for look, accept, reject in zip(looks.tolist(), *plan.tolist(), strict=True):
        high, tests = high + look - tests, look
        accept, reject = min(max(accept, low - 1), high), max(min(reject, high + 1), low)
        if accept >= low or reject <= high or not drops_idle_looks:
            rows.append((look, accept, reject))
        low, high = accept + 1, reject - 1
        if low > high:
            break
    kept, accept_max, reject_min = np.array(rows, np.int64).T.copy()
    return kept, accept_max, reject_min
