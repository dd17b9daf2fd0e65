"""The search for the best plan, with two stages against an exhaustive search in NumPy."""

from collections.abc import Iterator
from dataclasses import replace

import simcore
from bench.baselines import optimal_plans as baseline
from bench.harness import CaseError, Row, Settings, check_close, timed
from simcore.planning.optimal.search import Found, best_plan

RISK = 0.1
# The good and bad thetas, the stages, and the target in seconds.
SEARCHES = [
    (0.01, 0.05, None, 1),
    (0.05, 0.07, None, 1),
    (0.5, 0.5182, None, 5),
    (0.001, 0.005, 2, 2),
    (0.45, 0.486, 2, 2),
    (0.001, 0.005, 3, 10),
]


def _search(good: float, bad: float, stages: int | None, settings: Settings) -> tuple[str, float, Found, int]:
    risks = {"theta_good": good, "theta_bad": bad, "producer_risk": RISK, "consumer_risk": RISK}
    cap = simcore.plan(**risks).n * 3 // 2
    seconds, found = timed(lambda: best_plan(**risks, max_tests=cap, stages=stages), settings, warm_up=False)
    kind = f"{stages} stages" if stages else "sequential"
    gap = "proved" if found.proven_optimal else f"gap {found.objective / found.lower_bound - 1:.4%}"
    return f"best plan: {kind}, {good} against {bad}, cap {cap:,}, {gap}", seconds, found, cap


def optimal_plans(settings: Settings) -> Iterator[Row]:
    # One small search compiles every kernel, and the long ones vary too little to need repeating.
    settings = replace(settings, repeats=1)
    _search(0.1, 0.3, 3, replace(settings, quick=True))
    for good, bad, stages, target in SEARCHES[: 1 if settings.quick else None]:
        name, seconds, found, _ = _search(good, bad, stages, settings)
        if stages is None and found.objective > 1.001 * found.lower_bound:
            raise CaseError(f"{name}: not within 0.1% of its bound")
        yield Row(name, seconds, at_most=target)

    good, bad = (0.01, 0.05) if settings.quick else (0.01, 0.03)
    name, seconds, found, cap = _search(good, bad, 2, settings)
    theirs, least = timed(lambda: baseline.two_stages(good, bad, RISK, RISK, cap), settings, warm_up=False)
    check_close("the expected tests", found.objective, least, rtol=1e-9)
    yield Row(name, seconds, theirs)


CASES = {"optimal-plans": optimal_plans}
