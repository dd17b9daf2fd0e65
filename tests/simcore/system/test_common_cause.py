import pytest

from simcore import Component, InputError
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.structure.common_cause import Group, with_common_cause
from simcore.system.structure.components import unit_types
from simcore.system.structure.gates import read_structure
from tests.soak.checks.importance import model_of

PUMP = Component(prior="uniform", tests=10, failures=1)
PARTS = {
    "a": PUMP,
    "b": Component(same_type_as="a"),
    "c": PUMP,
    "d": Component(probability=0.1),
    "e": Component(probability=0.2),
    "pattern": PUMP,
    "f": Component(same_type_as="pattern"),
}


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"g": "ac"}, "two separate unknowns.*the tests of them all.*same_type_as = 'a'"),
        ({"g": "de"}, "'d' and 'e' have the probabilities 0.1 and 0.2"),
        ({"g": "ad"}, "a known probability and a prior"),
        ({"g": "az"}, "common cause 'g': unknown component 'z'"),
        ({"g": ["f", "pattern"]}, "'pattern' is not used in the structure"),
        ({"g": "ab", "h": "ba"}, "'b' is also in 'g'"),
        ({"c": "ab"}, "both a common-cause group and a component"),
    ],
)
def test_a_group_that_does_not_fit_the_components_is_refused(groups, message):
    root, used, _ = read_structure("parallel(a, b, c, d, e, f)", {}, PARTS)
    groups = {name: Group(tuple(members), 0.1) for name, members in groups.items()}
    with pytest.raises(InputError, match=message):
        with_common_cause(root, unit_types(PARTS, used, 5), PARTS, groups)


@pytest.mark.parametrize(
    ("members", "beta", "message"),
    [
        ("ab", 0.1, "a list of names"),
        (["a", 2], 0.1, "a list of names"),
        ([], 0.1, "members is empty"),
        (["a", "b", "a"], 0.1, "'a' more than once"),
        (["a", "b"], 10, "from 0 to 1, not 10; for 10% write 0.1"),
        (["a", "b"], -0.1, "from 0 to 1"),
        (["a", "b"], "0.1", "finite number"),
    ],
)
def test_a_group_checks_itself(members, beta, message):
    with pytest.raises(InputError, match=message):
        Group(members, beta)


def moments(structure, components, groups):
    model = model_of(structure, {}, components, groups)
    return evaluate(model.program, model.tables[0], model.no_tests[:, None])[[MEAN, VARIANCE], 0]


@pytest.mark.parametrize("keys", [{"probability": 0.1}, {"mean": 0.1, "strength": 1e12}])
@pytest.mark.parametrize(
    ("trains", "beta", "expected"), [(2, 0, 0.0361), (2, 0.2, 0.0622587), (3, 0.2, 0.0430804)]
)
def test_trains_of_a_pump_and_a_valve_have_the_published_probability(keys, trains, beta, expected):
    groups = {kind: ([f"{kind} {n}" for n in range(trains)], beta) for kind in ("pump", "valve")}
    components = {}
    for (first, *others), _ in groups.values():
        components |= {first: keys} | {name: {"same_type_as": first} for name in others}
    structure = trains, [(1, [f"pump {n}", f"valve {n}"]) for n in range(trains)]
    assert moments(structure, components, groups)[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("beta", "expected"), [(0, [1 / 3, 4 / 45]), (1, [1 / 2, 1 / 12])])
def test_a_pair_runs_from_two_units_of_a_type_to_one_unit(beta, expected):
    components = {"a": {"prior": "uniform"}, "b": {"same_type_as": "a"}}
    assert moments("parallel(a, b)", components, {"g": (["a", "b"], beta)}) == pytest.approx(expected)
