import numpy as np
import pytest
from scipy.stats import binom

from simcore import InputError
from simcore.planning.optimal.search import best_plan
from tests.oracles import optimal_plans as oracle
from tests.soak.checks.optimal_plans import checked_plan, work_limited_to


def risks(*values):
    return dict(zip(("theta_good", "theta_bad", "producer_risk", "consumer_risk"), values, strict=True))


USUAL = risks(0.01, 0.05, 0.1, 0.1)
# The fixed n; the best with 2 looks, 3, every look, and every look up to the fixed n; and the best worst case.
CASES = [
    (USUAL, 105, 80.5908, 73.3272, 58.7967, 66.2396, 75.057),
    (risks(0.015, 0.05, 0.1, 0.1), 158, 122.3406, 105.4070, 86.5801, 100.4590, 109.954),
    (risks(0.001, 0.005, 0.1, 0.1), 1063, 818.6585, 758.3830, 603.4996, 694.7378, 773.381),
    (risks(0.05, 0.15, 0.05, 0.1), 77, 52.4101, 46.6587, 37.4047, 41.5338, 49.512),
    (risks(0.02, 0.08, 0.05, 0.05), 129, 95.9496, 82.6537, 65.7181, 78.6318, 92.290),
    (risks(0.1, 0.2, 0.2, 0.2), 39, 29.3221, 25.6660, 21.2446, 22.9723, 23.950),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case[1]))
def test_six_cases(case):
    asked, n, *expected, worst = case
    kinds = [{"stages": 2}, {"stages": 3}, {}, {"max_tests": n}]
    for kind, value in zip(kinds, expected, strict=True):
        found = checked_plan(**asked | {"max_tests": n * 3 // 2} | kind)
        assert found.objective == pytest.approx(value, abs=5e-5)
        assert found.proven_optimal or (not kind and found.lower_bound > 0.9999 * value)
    found = checked_plan(**asked, max_tests=n * 3 // 2, minimise="worst")
    assert found.objective == pytest.approx(worst, rel=5e-5)
    assert found.lower_bound > 0.9999 * worst


@pytest.mark.parametrize(("looks", "expected"), [(range(20, 161, 20), 65.6626), ([50, 100, 150], 87.2623)])
def test_given_looks(looks, expected):
    found = checked_plan(**USUAL, max_tests=looks[-1], looks=looks)
    assert found.proven_optimal
    assert found.objective == pytest.approx(expected, abs=5e-5)


def test_thresholds_are_in_one_form():
    staged = best_plan(**USUAL, max_tests=157, stages=2)
    assert np.array_equal([staged.looks, staged.accept_max, staged.reject_min], [[56, 116], [0, 2], [3, 3]])
    found = best_plan(**USUAL, max_tests=157)
    assert found.looks[np.searchsorted(found.accept_max, range(4))].tolist() == [55, 94, 128, 157]
    assert found.reject_min.tolist() == [2] * 38 + [3] * 47 + [4] * 72


# Simon (1989): the expected size at p0 of the optimal design; then the size of the minimax design, and its own.
@pytest.mark.parametrize(
    ("asked", "optimal", "least_cap", "minimax"),
    [
        (risks(0.05, 0.25, 0.1, 0.1), 14.5463, 20, 16.4066),
        (risks(0.05, 0.25, 0.05, 0.2), 11.9580, 16, 13.8386),
        (risks(0.05, 0.25, 0.05, 0.1), 16.7648, 25, 20.3671),
        (risks(0.1, 0.3, 0.1, 0.1), 19.8429, 25, 20.3674),
        (risks(0.1, 0.3, 0.05, 0.2), 15.0141, 25, 19.5096),
        (risks(0.1, 0.3, 0.05, 0.1), 22.5255, 33, 26.1795),
        (risks(0.2, 0.4, 0.1, 0.1), 26.0225, 36, 28.2635),
        (risks(0.2, 0.4, 0.05, 0.2), 20.5803, 33, 22.2547),
        (risks(0.2, 0.4, 0.05, 0.1), 30.4349, 45, 31.2263),
        (risks(0.3, 0.5, 0.05, 0.2), 23.6297, 39, 25.6900),
        (risks(0.1, 0.3, 0.05, 0.15), 18.2634, 27, 20.3958),
    ],
)
def test_two_stages_match_or_beat_simon(asked, optimal, least_cap, minimax):
    for cap, simon in ((100, optimal), (least_cap, minimax)):
        assert checked_plan(**asked, max_tests=cap, stages=2, minimise="good").objective < simon + 5e-5


def test_a_tiny_case_is_the_best_of_all_plans():
    asked = risks(0.1, 0.5, 0.15, 0.15) | {"max_tests": 7}
    assert oracle.least_objective(**asked) == pytest.approx(3.414669, rel=1e-6)
    assert checked_plan(**asked).objective == pytest.approx(3.414669, rel=1e-6)


@pytest.mark.parametrize("kind", [{}, {"stages": 1}, {"stages": 2}, {"stages": 3}, {"minimise": "worst"}])
@pytest.mark.parametrize(("bad", "n", "c"), [(0.05, 45, 0), (0.05, 77, 1), (0.001, 2302, 0)])
def test_a_risk_held_with_equality_is_held(bad, n, c, kind):
    found = checked_plan(**risks(bad / 5, bad, binom.sf(c, n, bad / 5), 0.1), max_tests=n, **kind)
    assert (found.looks[-1], found.accept_max[-1]) == (n, c)


@pytest.mark.parametrize("kind", [{}, {"stages": 2}, {"looks": [40, 80, 150]}])
def test_thetas_near_one_mirror_those_near_zero(kind):
    low = checked_plan(**risks(0.01, 0.05, 0.1, 0.15), max_tests=150, minimise="good", **kind)
    high = checked_plan(**risks(0.95, 0.99, 0.15, 0.1), max_tests=150, minimise="bad", **kind)
    assert high.objective == pytest.approx(low.objective, rel=1e-8)


def test_tiny_thetas():
    found = checked_plan(**risks(1e-4, 5e-4, 0.1, 0.1), max_tests=15964)
    assert found.objective == pytest.approx(6051.0, rel=1e-4)
    assert found.lower_bound > 0.9999 * found.objective


def test_many_stages_lie_between_few_and_every_look():
    assert 58.7967 < checked_plan(**USUAL, max_tests=157, stages=10).objective < 65


@pytest.mark.parametrize(
    ("case", "stages", "least"), [(0, None, 104), (1, None, 156), (1, 2, 156), (1, 1, 158), (3, None, 73)]
)
def test_a_cap_with_no_plan_names_the_least_that_works(case, stages, least):
    asked = CASES[case][0] | {"stages": stages}
    for cap in (10, least - 1):
        with pytest.raises(InputError, match=f"^no plan .* the least max_tests that works is {least}$"):
            best_plan(**asked, max_tests=cap)
    checked_plan(**asked, max_tests=least)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"looks": [20, 40]}, "no plan with these looks .* add a look at 105"),
        ({"looks": [40, 40]}, "rising order"),
        ({"looks": [40, 200]}, "past max_tests"),
        ({"looks": [40], "stages": 2}, "not both"),
        ({"stages": 21}, "from 1 to 20"),
        ({"minimise": "avrage"}, "did you mean 'average'"),
        ({"theta_good": 0.05}, "must be below"),
        ({"producer_risk": 1e-13}, "from 1e-12"),
        ({"max_tests": 100_001}, "up to 100,000 tests"),
        ({"theta_good": 0.049, "max_tests": 90_000}, "undecided states"),
        ({"theta_good": 0.0499}, "more than the search"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        best_plan(**USUAL | {"max_tests": 157} | change)


@pytest.mark.parametrize(("stages", "best"), [(None, 86.5801), (3, 105.4070)])
@pytest.mark.parametrize("work", [10**6, 3 * 10**6, 10**7, 2 * 10**7])
def test_a_search_cut_short_claims_no_proof(stages, best, work):
    with work_limited_to(work):
        found = checked_plan(**CASES[1][0], max_tests=237, stages=stages)
    assert not found.proven_optimal
    assert found.lower_bound < best < found.objective + 5e-5


def test_progress_rises_and_can_stop_the_search():
    calls = []

    def stop_soon(done, total):
        calls.append(done / total)
        if len(calls) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        best_plan(**CASES[2][0], max_tests=1594, stages=3, progress=stop_soon)
    assert 0 < calls[0] < calls[1] < calls[2] < 0.1
