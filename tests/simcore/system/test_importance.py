import math
from fractions import Fraction

import numpy as np
import pytest

from simcore.system.importance import measures
from simcore.system.importance.cut_sets import cut_sets
from simcore.system.importance.measures import IMPORTANCE_COLUMNS, MEASURES, importance
from simcore.system.importance.quadrature import gauss_rule
from simcore.system.structure import node_table
from tests.oracles.system import power_mean
from tests.soak.checks.importance import assert_ranges, model_of, oracle

BOX = {"mean_low": 0.01, "mean_high": 0.1, "strength": 20}


def known(**probabilities):
    return {name: {"probability": value} for name, value in probabilities.items()}


def rows(structure, components, groups=None, end="high"):
    columns = importance(model_of(structure, {}, components, groups or {})).columns
    values = np.array([columns[f"{measure}_{end}"] for measure in MEASURES]).T
    return dict(zip(columns["component"], values.tolist(), strict=True))


def test_the_measures_of_two_trains_are_those_in_scrams_tests():
    found = rows("parallel(series(a, b), series(c, d))", known(a=0.4, b=0.6, c=0.5, d=0.7))
    assert found["b"] == pytest.approx([0.51, 0.4737, 0.7895, 1.316, 1.9], rel=3e-4)
    assert found["a"] == pytest.approx([0.34, 0.2105, 0.5263, 1.316, 1.267], rel=3e-4)


def test_an_event_in_every_cut_set_has_an_infinite_reduction_worth():
    found = rows("parallel(a, series(b, c))", known(a=0.1, b=0.2, c=0.3))
    assert found["a"] == pytest.approx([0.44, 1, 1, 10, math.inf])


def test_a_system_that_cannot_fail_has_no_ratios():
    found = rows("parallel(a, b)", known(a=0, b=0.2))
    np.testing.assert_equal(found, {"a": [0.2, *[math.nan] * 4], "b": [0, *[math.nan] * 4]})


def test_an_event_that_cannot_matter_has_no_importance():
    assert rows("series(a, parallel(a, b))", known(a=0.1, b=0.2))["b"] == [0, 0, 0.2, 1, 1]


@pytest.mark.parametrize(
    "probabilities", [(1e-9, 2e-9, 0.3, 0.4), (0.3, 1e-15, 1e-15, 0.9), (1 - 1e-12,) * 4]
)
def test_small_differences_keep_their_digits(probabilities):
    structure = (1, [(2, ["a", "b"]), (2, ["b", "c"]), (2, ["c", "d"])])
    case = structure, {}, known(**dict(zip("abcd", probabilities, strict=True))), {}
    assert_ranges(importance(model_of(*case)).columns, *oracle(*case))


@pytest.mark.parametrize("others", [{"probability": 0.5}, {"same_type_as": "u0"}])
def test_a_long_series_that_nearly_always_fails_keeps_its_digits(others):
    components = {"u0": {"mean": 0.5, "strength": 1e12}} | {f"u{n}": others for n in range(1, 200)}
    found = rows((1, list(components)), components)
    assert [row[0] for row in found.values()] == pytest.approx([0.5**199] * 200, rel=1e-6, abs=0)


def test_a_unit_of_a_type_is_forced_alone():
    """With X uniform the system fails with chance E X^2 = 1/3, and with E X = 1/2 once one unit is forced to."""
    found = rows("parallel(a, b)", {"a": {"prior": "uniform"}, "b": {"same_type_as": "a"}})
    assert found["a"] == pytest.approx([0.5, 1, 1, 1.5, math.inf])


def test_a_group_has_a_row_and_its_helpers_have_none():
    components = {"a": {"mean": 0.1, "strength": 10}, "b": {"same_type_as": "a"}}
    assert list(rows("parallel(a, b)", components, {"pumps": (["a", "b"], 0.1)})) == ["a", "b", "pumps"]


def test_a_diagram_past_the_limits_leaves_the_values_empty_and_refuses_nothing(monkeypatch):
    components = {"a": {"mean": 0.1, "strength": 10}, "b": {"same_type_as": "a"}}
    model = model_of("parallel(a, b)", {}, components, {"pumps": (["a", "b"], 0.1)})
    monkeypatch.setattr(node_table, "MAX_NODES", 1)
    columns, sets = importance(model).columns, cut_sets(model)
    np.testing.assert_equal([columns[name] for name in IMPORTANCE_COLUMNS], np.full((10, 3), np.nan))
    assert (sets.count, sets.columns["rank"]) == (None, [])


@pytest.mark.parametrize("strength", [0, 1e-9, 1e-3, 1, 50, 1e6, 1e12])
@pytest.mark.parametrize("mean", [0, 1e-12, 1e-4, 0.3, 0.5, 1 - 1e-6, 1])
def test_a_gauss_rule_gives_the_chance_of_each_state(mean, strength):
    chances, rests, weights = gauss_rule(mean, 1 - mean, strength, 9).T
    for failed in range(18):
        exact = power_mean((Fraction(mean), strength), failed, 17 - failed)
        assert weights @ (chances**failed * rests ** (17 - failed)) == pytest.approx(float(exact), 1e-9, 0)


def wide_series(pairs):
    components = {f"{side}{n}": BOX for n in range(pairs) for side in "ab"}
    return model_of((1, [(2, [f"a{n}", f"b{n}"]) for n in range(pairs)]), {}, components, {})


def test_a_search_finds_the_corner_that_suits_each_event():
    found = importance(wide_series(20))
    assert found.bound == "searched"
    assert found.columns["birnbaum_high"] == pytest.approx([0.1 * (1 - 1e-4) ** 19] * 40)
    assert found.columns["criticality_low"] == pytest.approx([1e-4 * 0.99**19 / (1 - 0.9999 * 0.99**19)] * 40)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(measures, "_RANGE_NANOSECONDS", 1e6)
    assert importance(wide_series(20)).bound == "sampled"


def test_a_pass_that_would_take_too_long_is_not_run(monkeypatch):
    monkeypatch.setattr(measures, "_MOST_PASS_NANOSECONDS", 1)
    np.testing.assert_equal(importance(wide_series(2)).columns["birnbaum_high"], [np.nan] * 4)


def test_a_type_of_several_units_is_ranged_over_its_grid():
    """Birnbaum is 2 X (1 - X) here, which peaks inside the range."""
    first = {"mean_low": 0.1, "mean_high": 0.9, "strength": 1e12}
    components = {"a": first} | {name: {"same_type_as": "a"} for name in "bc"}
    found = importance(model_of((2, list("abc")), {}, components, {}))
    assert found.bound == "grid"
    assert [found.columns[f"birnbaum_{end}"][0] for end in ("low", "high")] == pytest.approx([0.18, 0.5])
