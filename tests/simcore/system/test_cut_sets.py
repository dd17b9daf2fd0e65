import math
from collections import Counter

import pytest

from simcore.system.importance import cut_sets as listing
from simcore.system.importance import minimal_sets
from simcore.system.importance.cut_sets import cut_sets
from tests.simcore.system.test_importance import known
from tests.soak.checks.importance import model_of

BRIDGE = "series(parallel(a, b), parallel(c, d), parallel(a, e, d), parallel(b, e, c))"


def found(structure, components, groups=None, most=100):
    sets = cut_sets(model_of(structure, {}, components, groups or {}), most)
    return sets.count, list(
        zip(map("".join, sets.columns["components"]), sets.columns["probability"], strict=True)
    )


def test_the_sets_of_a_bridge_go_by_probability_then_size_then_the_components_order():
    count, sets = found(BRIDGE, known(a=0.1, b=0.1, c=0.01, d=0.1, e=0.1))
    assert (count, sets) == (4, [("ab", 0.01), ("cd", 0.001), ("ade", 0.001), ("bce", 0.0001)])


@pytest.mark.parametrize(
    ("fixed", "sets"),
    [
        ({"e": 0}, ["ab", "cd"]),
        ({"e": 1}, ["ab", "ad", "bc", "cd"]),
        ({"a": 1}, ["b", "cd", "de"]),
        ({"a": 1, "b": 1}, [""]),
        ({"a": 0, "c": 0}, []),
    ],
)
def test_house_events_are_settled_before_the_sets_are_minimised(fixed, sets):
    count, listed = found(BRIDGE, known(**dict.fromkeys("abcde", 0.1) | fixed))
    assert (count, [names for names, _ in listed]) == (len(sets), sets)


def test_units_of_one_type_rank_by_the_mean_of_their_product():
    """E X^2 is 0.055, though each unit has a lower mean than c and d."""
    components = {"a": {"mean": 0.1, "strength": 1}, "b": {"same_type_as": "a"}} | known(c=0.2, d=0.2)
    assert found("series(parallel(c, d), parallel(a, b))", components, most=1) == (2, [("ab", 0.055)])


def test_a_set_of_priors_gives_the_highest_probability():
    box = {"mean_low": 0.01, "mean_high": 0.1, "strength_low": 1, "strength_high": 100}
    components = {"a": box, "b": {"same_type_as": "a"}, "c": box}
    assert found("series(parallel(a, b), c)", components) == (2, [("c", 0.1), ("ab", 0.055)])


def test_a_common_cause_is_a_set_of_its_own():
    assert found("parallel(a, b)", known(a=0.1, b=0.1), {"g": (["a", "b"], 0.2)}) == (
        2,
        [("g", 0.02), ("ab", 0.0064)],
    )


def test_sets_are_counted_and_ranked_without_being_listed():
    components = known(**{f"{n},": 0.001 * (n + 1) for n in range(60)})
    count, sets = found((30, [f'"{name}"' for name in components]), components, most=2)
    assert count == pytest.approx(math.comb(60, 30), rel=1e-14)
    best = [list(range(30, 60)), [29, *range(31, 60)]]
    assert [names for names, _ in sets] == ["".join(f"{n}," for n in numbers) for numbers in best]


def test_a_long_list_has_every_set_once():
    components = known(**{f"{side}{n},": 0.01 * (n + 1) for n in range(7) for side in "abc"})
    structure = 3, [(2, [f'"a{n},"', (1, [f'"b{n},"', f'"c{n},"'])]) for n in range(7)]
    count, sets = found(structure, components, most=1000)
    assert count == len(dict(sets)) == math.comb(7, 3) * 2**3
    assert Counter(names.count(",") for names, _ in sets) == {6: count}
    assert [p for _, p in found(structure, components, most=37)[1]] == [p for _, p in sets[:37]]


def test_a_count_beyond_a_float_is_none_but_the_sets_are_listed():
    components = known(**{f"{side}{n}": 0.9 for n in range(650) for side in "abc"})
    count, sets = found(
        (650, [(1, [f"{side}{n}" for side in "abc"]) for n in range(650)]), components, most=2
    )
    assert (count, [chance for _, chance in sets]) == (None, pytest.approx([0.9**650] * 2, abs=0, rel=1e-12))


@pytest.mark.parametrize(
    ("module", "limit"),
    [(minimal_sets, "MAX_SET_NODES"), (minimal_sets, "MAX_SET_STEPS"), (listing, "MAX_STATES")],
)
def test_past_a_limit_there_is_no_count_and_no_set(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 4)
    assert found(BRIDGE, known(**dict.fromkeys("abcde", 0.1))) == (None, [])
