import pytest
from scipy import stats

from simcore.estimation import alike
from simcore.estimation.alike import p_alike
from tests.oracles import questions as oracle

TABLES = [
    ([300, 10], [0, 5]),
    ([4, 4], [3, 1]),
    ([20, 20, 20, 20], [0, 1, 5, 2]),
    ([50, 7, 0, 31], [44, 3, 0, 30]),
    ([5] * 7, [0, 0, 3, 0, 1, 0, 2]),
]


@pytest.mark.parametrize(("tests", "failures"), TABLES)
def test_small_tables_are_exact(tests, failures):
    assert p_alike(tests, failures) == pytest.approx(oracle.p_alike(tests, failures), rel=1e-9)


@pytest.mark.parametrize(("tests", "failures"), TABLES[1:])
def test_sampling_agrees_and_repeats(tests, failures, monkeypatch):
    monkeypatch.setattr(alike, "_MOST_PARTIAL_TABLES", 0)
    found = p_alike(tests, failures)
    assert found == pytest.approx(oracle.p_alike(tests, failures), rel=0.1)
    assert found == p_alike(tests[::-1], failures[::-1])


@pytest.mark.parametrize(
    ("tests", "failures"), [([], []), ([9], [2]), ([5, 8], [0, 0]), ([5, 8], [5, 8]), ([1, 1, 1], [0, 1, 0])]
)
def test_nothing_to_tell_apart(tests, failures):
    assert p_alike(tests, failures) == 1


def test_the_largest_tables_agree_with_chi_squared():
    tests, failures = [250_000_000] * 4, [1_000_000, 1_002_000, 999_000, 1_001_500]
    table = [failures, [n - m for n, m in zip(tests, failures, strict=True)]]
    assert p_alike(tests, failures) == pytest.approx(stats.chi2_contingency(table).pvalue, rel=0.1)
