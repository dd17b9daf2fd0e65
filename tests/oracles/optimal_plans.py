"""What a plan does, test by test, and the best plan by trying every one."""

import numpy as np

WORST_GRID = np.sin(np.linspace(0, np.pi / 2, 1501)) ** 2


def _one_more_test(mass, thetas):
    after = np.zeros((len(mass) + 1, len(thetas)))
    after[:-1] += mass * (1 - thetas)
    after[1:] += mass * thetas
    return after


def outcome(looks, accept_max, reject_min, thetas):
    """At each theta: the chances of accepting and of rejecting, and the expected tests."""
    thetas = np.asarray(thetas, float)
    mass, fewest, done = np.ones((1, len(thetas))), 0, 0
    accepted, rejected, tests = np.zeros((3, len(thetas)))
    for look, accept, reject in zip(looks, accept_max, reject_min, strict=True):
        assert len(mass), "a look is never reached"
        tests += (look - done) * mass.sum(axis=0)
        for _ in range(look - done):
            mass = _one_more_test(mass, thetas)
        failures = fewest + np.arange(len(mass))
        accepted += mass[failures <= accept].sum(axis=0)
        rejected += mass[failures >= reject].sum(axis=0)
        mass = mass[(accept < failures) & (failures < reject)]
        fewest, done = max(fewest, accept + 1), look
    assert not len(mass), "the plan can end undecided"
    return accepted, rejected, tests


def objective(tests, minimise):
    """`tests` are expected at the good theta, at the bad, and then at any others."""
    return {"good": tests[0], "bad": tests[1], "average": tests[:2].mean(), "worst": tests.max()}[minimise]


def least_objective(
    theta_good,
    theta_bad,
    producer_risk,
    consumer_risk,
    max_tests,
    stages=None,
    looks=None,
    minimise="average",
):
    """Over every plan with two thresholds at each look, rising or not; infinite if none holds both risks."""
    thetas = np.array([theta_good, theta_bad, *(WORST_GRID if minimise == "worst" else ())])
    best = np.inf

    def go_on(mass, done, looks_left, producer, consumer, tests):
        nonlocal best
        for n in range(done + 1, max_tests + 1):
            tests, mass = tests + mass.sum(axis=0), _one_more_test(mass, thetas)
            if objective(tests, minimise) >= best:
                return
            if looks is not None and n not in looks:
                continue
            for low in range(len(mass) + 1):
                for high in range(low, len(mass) + 1):
                    risks = producer + mass[high:, 0].sum(), consumer + mass[:low, 1].sum()
                    if max(risks[0] / producer_risk, risks[1] / consumer_risk) > 1 + 1e-12:
                        continue
                    if low == high:
                        best = min(best, objective(tests, minimise))
                    elif looks_left > 1 and high - low < len(mass):
                        go_on(mass[low:high], n, looks_left - 1, *risks, tests)

    go_on(np.ones((1, len(thetas))), 0, stages or max_tests, 0.0, 0.0, np.zeros(len(thetas)))
    return best
