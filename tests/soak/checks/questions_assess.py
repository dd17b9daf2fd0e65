"""`assess` against the definitions of its methods, and relations between its answers."""

from scipy import stats

import simcore
from tests.oracles import boundaries as oracle
from tests.oracles.questions import margin
from tests.soak.checks.questions_cases import INTERVALS, SLACK, draw_assessment, draw_box, keyword_of
from tests.soak.harness import assert_close, check

RANGES = ("estimate", "upper_bound", "p_meets", "median")


def finding(method, **asked):
    return simcore.assess(**keyword_of(method), **asked).results[0]


@check(draw_assessment, cases=2500, quick=50)
def the_verdict_and_the_further_tests(method, tests, failures, theta_crit, level, reject_level):
    asked = {"theta_crit": theta_crit, "level": level, "reject_level": reject_level}
    found = finding(method, tests=tests, failures=failures, **asked)

    def assert_accepts(n, accepts):
        room = margin(method, n, failures, theta_crit, level)
        assert abs(room) < SLACK or (room > 0) == accepts, f"at {n} tests the margin is {room}"

    assert_accepts(tests, found.decision == "accept")
    assert (found.more_tests == 0) == (found.decision == "accept")
    if found.more_tests is None:
        assert_accepts(10**9, False)
    elif found.more_tests:
        assert_accepts(tests + found.more_tests, True)
        assert_accepts(tests + found.more_tests - 1, False)
    if found.decision != "accept":
        rule = {"interval": method} if isinstance(method, str) else {"box": method}
        judge = oracle.classical if isinstance(method, str) else oracle.bayes
        nudged = (asked | {"theta_crit": theta_crit * (1 + side * SLACK)} for side in (-1, 1))
        assert (found.decision == "reject") in [judge(tests, failures, **rule, **keys)[1] for keys in nudged]


@check(lambda rng: draw_assessment(rng, lambda rng, _: rng.choice(INTERVALS)), cases=3000, quick=60)
def confidence_bounds_and_their_real_risk(method, tests, failures, level, **asked):
    answer = simcore.assess(interval=method, tests=tests, failures=failures, level=level, **asked)
    (found,), tail = answer.results, (1 - level) / 2
    bounds = (
        (found.upper_bound_high, level, True),
        (found.two_sided[0], tail, False),
        (found.two_sided[1], 1 - tail, True),
    )
    for value, p, upper in bounds:
        expected = oracle.bound(method, p, tests, failures, upper=upper)
        assert_close(value, expected, 1e-7, 1e-12 / (tests + 1), f"the bound at {p}")
    is_warned = any("misses its level" in text for text in answer.warnings)
    assert not (is_warned and method == "clopper-pearson")
    if found.more_tests is not None:
        risk = stats.binom.cdf(failures, tests + found.more_tests, asked["theta_crit"])
        assert is_warned or risk <= (1 - level) * (1 + SLACK), f"a risk of {risk} has no warning"


@check(lambda rng: draw_assessment(rng, draw_box), cases=1000, quick=20)
def posterior_ranges(method, tests, failures, theta_crit, level, reject_level):
    asked = {"theta_crit": theta_crit, "level": level, "reject_level": reject_level}
    found = finding(method, tests=tests, failures=failures, **asked)
    for name, expected in (
        ("p_meets", oracle.meets_range(method, tests, failures, theta_crit)),
        ("estimate", oracle.mean_range(method, tests, failures)),
    ):
        for end, value in zip(("low", "high"), expected, strict=True):
            assert_close(getattr(found, f"{name}_{end}"), value, 1e-6, 1e-250, f"{name}_{end}")
    # The highest quantile is where the lowest probability reaches its level, and the other way about.
    for quantile, p, end in (
        (found.upper_bound_high, level, 0),
        (found.upper_bound_low, level, 1),
        (found.median_high, 0.5, 0),
        (found.two_sided[0], (1 - level) / 2, 1),
        (found.two_sided[1], (1 + level) / 2, 0),
    ):
        below, above = quantile * (1 - 1e-6), max(quantile * (1 + 1e-6), 1e-299)
        assert below <= 0 or oracle.meets_range(method, tests, failures, below)[end] <= p + 1e-12, (
            quantile,
            p,
        )
        assert above >= 1 or oracle.meets_range(method, tests, failures, above)[end] >= p - 1e-12, (
            quantile,
            p,
        )


@check(draw_assessment, cases=1000, quick=20)
def one_more_failure_never_helps(method, tests, failures, **asked):
    before = finding(method, tests=tests, failures=failures, **asked)
    # As a further test, and in place of a pass.
    for n in {tests + 1, max(tests, failures + 1)}:
        after = finding(method, tests=n, failures=failures + 1, **asked)
        rank = ["reject", "no-decision", "accept"].index
        assert rank(after.decision) <= rank(before.decision) or tests == 0
        assert after.upper_bound_high >= before.upper_bound_high * (1 - 1e-9) or tests == 0
        if before.p_meets_low is not None:
            assert after.p_meets_low <= before.p_meets_low * (1 + 1e-9) + 1e-290


def draw_nested(rng):
    case = draw_assessment(rng, draw_box)
    pairs = zip((min, max, min, max), case["method"], draw_box(rng, case["theta_crit"]), strict=True)
    return {**case, "wider": tuple(pick(first, second) for pick, first, second in pairs)}


@check(draw_nested, cases=1000, quick=20)
def a_wider_set_never_narrows_a_range(method, wider, **asked):
    inner, outer = finding(method, **asked), finding(wider, **asked)
    ends = [
        [(getattr(one, f"{name}_low"), getattr(one, f"{name}_high")) for name in RANGES]
        for one in (inner, outer)
    ]
    for name, (low, high), (lowest, highest) in zip(
        (*RANGES, "two_sided"), (*ends[0], inner.two_sided), (*ends[1], outer.two_sided), strict=True
    ):
        assert lowest <= low * (1 + 1e-8) + 1e-290 and highest >= high * (1 - 1e-8) - 1e-290, name
    assert outer.decision in (inner.decision, "no-decision")
    assert outer.more_tests is None or outer.more_tests >= inner.more_tests
    assert inner.conflict or not outer.conflict
