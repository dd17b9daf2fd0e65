import random

import pytest

from simcore import Component, InputError, Prior, System
from simcore.system.structure.gates import GATES, read_structure
from studies.kinds.study import read_study

PRECISE = {"mean": 0.1, "strength": 10}
BOX = {"mean_low": 0.1, "mean_high": 0.2, "strength_low": 2, "strength_high": 10}
STUDY = {"kind": "system", "structure": "series(A, B)", "components": {"A": PRECISE, "B": BOX}}


def many(gate, count, prior):
    names = [f"u{i}" for i in range(count)]
    return {"structure": f"{gate}{', '.join(names)})", "components": dict.fromkeys(names, prior)}


def with_b(content):
    return {"components": {"A": PRECISE, "B": content}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure": "series(A, B, Z)"}, "unknown component or block 'Z'"),
        ({"structure": "A"}, "component 'B' is not used"),
        ({"structure": "series(A, B"}, "character 12: expected a comma, or the bracket that closes series"),
        ({"structure": "series(A, B))"}, "expected the end"),
        ({"structure": "series()"}, "expected a name"),
        ({"structure": "serial(A, B)"}, "did you mean 'series'"),
        ({"structure": "__import__('os').getcwd()"}, "unknown gate"),
        ({"structure": "at_least_working(3, A, B)"}, "must be from 1 to its 2 inputs, not 3"),
        ({"structure": "at_least_failed(0, A, B)"}, "must be from 1 to its 2 inputs, not 0"),
        ({"structure": "at_least_failed(A, B)"}, "a whole number k"),
        ({"structure": "series(A, " * 101 + "B" + ")" * 101}, "nested more than 100"),
        ({"structure": "series(" * 100_000}, "nested more than 100"),
        (
            {"structure": "b0", "blocks": {f"b{i}": f"b{i + 1}" for i in range(2000)}},
            "block 'b1999': unknown",
        ),
        (
            {"structure": "x", "blocks": {"x": "series(A, y)", "y": "series(B, x)"}},
            "circular: 'x' -> 'y' -> 'x'",
        ),
        ({"blocks": {"x": "A"}}, "block 'x' is not used"),
        ({"blocks": {"A": "B"}}, "both a block and a component"),
        (with_b({"same_type_as": "B"}), "same_type_as is circular"),
        (with_b({"same_type_as": "Z"}), "unknown component 'Z'"),
        (with_b({"same_type_as": "A", "tests": 3, "failures": 0}), "give them there"),
        (with_b({"probability": 0.1, "tests": 3, "failures": 0}), "a known probability takes no tests"),
        (with_b({"probability": 0.1}) | {"plans": {"p": {"B": 1}}}, "plan 'p': 'B' has a known probability"),
        (with_b({"probability": 5}), "for 5% write 0.05"),
        (with_b(0.1), "such as { probability = 0.01 }"),
        (with_b({}), "exactly one of"),
        (with_b({"reliability": 0.99}), "^[^?]*probabilities of failure, so give 1 - reliability[^?]*$"),
        (with_b({"tests": 3, "failures": 0}), "need a prior to update; add what was expected"),
        ({"structure": "series[A, B]"}, "round brackets"),
        (with_b(PRECISE | {"tests": 3}), "add failures"),
        (with_b(PRECISE | {"tests": 3, "failures": 4}), "above tests"),
        (with_b(PRECISE | {"cost": 0}), "cost must be above 0"),
        (with_b({"mean": 0.1, "strenght": 3}), "did you mean 'strength'"),
        ({"plans": {"p": {"Z": 1}}}, "plan 'p': unknown component 'Z'"),
        ({"plans": {"p": {"A": -1}}}, "tests of 'A' must be a whole number"),
        ({"plans": {"A": 3}}, "a plan must give tests for each component"),
        ({"grid": 1}, "grid must be a whole number from 2"),
        ({"seed": 1}, 'set method = "monte-carlo"'),
        ({"search": {"budget": 0.5}}, "buys no test"),
        ({"search": {"budget": 5, "objective": "variance"}}, "did you mean 'variance_max'"),
        (
            with_b(PRECISE) | {"search": {"budget": 5, "objective": "mean_imprecision_max"}},
            "0 for every plan",
        ),
        ({"distribution": {"seed": -1}}, "seed must be a whole number"),
        ({"distribution": {"quantiles": [0.5, 95]}}, "for 95% write 0.95"),
        (
            {"plans": {"p": {"A": 10**5, "B": 10**5}}},
            '10,000,200,001 outcomes x 25 grid priors .* "monte-carlo"',
        ),
        (many("at_least_failed(3, ", 50, BOX), 'about 1e69 grid priors.* lower grid.* "monte-carlo"'),
        (many("at_least_failed(2500, ", 5000, {"probability": 0.5}), "beyond the limits of 4,000,000 nodes"),
        (
            {"structure": "or(A, B)"},
            r"no gate 'or'. Write series\(A, B\) if either failure .* OR of failures",
        ),
        (
            {"structure": "series(A, AND(A, B))"},
            r"character 11: there is no gate 'AND'.* parallel\(A, B\) if both",
        ),
    ],
)
def test_a_mistake_is_named_with_its_mend(changes, message):
    with pytest.raises(InputError, match=message):
        read_study(STUDY | changes)


def test_mistakes_are_listed_together():
    with pytest.raises(InputError) as caught:
        read_study(STUDY | with_b({"mean": 2, "strength": 1}) | {"gird": 3, "plans": {"p": {"Z": 1}}})
    assert len(caught.value.problems) == 3


def test_nesting_of_exactly_100_is_allowed_even_where_every_level_is_entangled():
    structure = "".join(f"at_least_failed(2, u{i}, u{i}, " for i in range(100)) + "B" + ")" * 100
    components = dict.fromkeys(["B", *(f"u{i}" for i in range(100))], Prior(**PRECISE))
    assert System(structure, components).moments().mean_low == pytest.approx(0.1)


def test_any_text_can_be_a_name():
    names = ["main pump", "Öl-Ventil №2", "$x^2$", "泵", "series", "7", "pilot's seat", 'a, "b" (c)', " d "]
    structure = (
        'series(main pump,\n Öl-Ventil №2, $x^2$, 泵 , series, 7, pilot\'s seat, "a, ""b"" (c)", \' d \',)'
    )
    system = System(structure, dict.fromkeys(names, Component(probability=0.5)))
    assert system.moments().mean_low == 1 - 0.5**9


def test_any_input_gives_a_structure_or_a_clear_error():
    rng, read = random.Random(0), 0
    pieces = [
        *(f"{gate}(" for gate in GATES),
        *"(),,,\"'  ABx12-\n\0é",
        "A)",
        "B)",
        "9" * 5000,
        "1e3",
        "\ud800",
    ]
    for _ in range(5000):
        parts = ["at_least_failed(", "2", ",", "A", ",", "parallel(", "B", ",", "x", ")", ")"]
        for _ in range(rng.randint(0, 4)):
            start = rng.randrange(len(parts) + 1)
            parts[start : start + rng.randint(0, 2)] = rng.choices(pieces, k=rng.randint(0, 3))
        block = rng.choice(["A", "series(A, B)", "x", "".join(rng.choices(pieces, k=3))])
        try:
            _, used, _ = read_structure("".join(parts), {"x": block}, {"A", "B"})
        except InputError as error:
            assert error.problems
            assert all(20 < len(problem) < 400 for problem in error.problems)
        else:
            assert {"A", "B"} >= set(used) > set()
            read += 1
    assert 300 < read < 4000


@pytest.mark.parametrize(
    ("changes", "repeated"),
    [
        ({"structure": "series(A, parallel(B, B))"}, ["B"]),
        ({"structure": "parallel(string, string)", "blocks": {"string": "series(A, B)"}}, ["string"]),
        ({"structure": "parallel(series(A, B), series(B, A))"}, []),
    ],
)
def test_a_name_repeated_in_one_gate_is_pointed_out(changes, repeated):
    warnings = read_study(STUDY | changes).warnings
    assert [warning.split("'")[1] for warning in warnings] == repeated
