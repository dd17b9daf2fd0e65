import re

import pytest

from simcore.errors import InputError
from studies.data_files.components_file import read_components_file
from studies.data_files.tables.options import DataOptions

EXPECTED = {
    "pump 1": {"mean": 0.02, "strength": 50, "tests": 1200, "failures": 1},
    "pump 2": {"same_type_as": "pump 1"},
    "101": {"probability": 0.001},
    "valve": {"prior": "jeffreys"},
}
ROWS = [
    [
        "Component",
        "Mean (%)",
        "Strength",
        "No. of tests",
        "Failed",
        "Probability of failure",
        "Same type as",
        "Prior",
        "Maker",
    ],
    ["pump 1", 2, 50, 1200, 1, None, None, None, "Acme"],
    ["pump 2", "-", None, "-", None, None, "pump 1", "-"],
    [101, None, None, None, None, "0.1%"],
    ["valve", *[None] * 6, "Jeffreys"],
]


def test_a_workbook(saved):
    table = read_components_file(saved(Parts=[["Parts list"], *ROWS]), DataOptions())
    assert table.components == EXPECTED
    assert table.places["pump 2"].endswith("sheet 'Parts': row 4")
    assert table.notes[-1].endswith("Not used: column 'Maker'.")


def test_semicolons_and_decimal_commas(saved):
    text = (
        "name;mean;strength;tests;failures;probability;same_type_as;prior\r\n"
        "pump 1;0,02;50;1.200;1;;;\r\npump 2;;;;;;pump 1;\r\n101;;;;;1E-3;;\r\nvalve;;;;;;;jeffreys\r\n"
    )
    assert read_components_file(saved(text.encode("utf-16")), DataOptions()).components == EXPECTED


@pytest.mark.parametrize(
    "text", ['name,cost\nA,$2.5\nB,"$1,200"\n', "name;cost\nA;2,5 \u20ac\nB;1.200 \u20ac\n"]
)
def test_costs_in_one_currency(saved, text):
    assert read_components_file(saved(text), DataOptions()).components == {
        "A": {"cost": 2.5},
        "B": {"cost": 1200},
    }
    with pytest.raises(InputError, match="row 2: column 'cost' holds"):
        read_components_file(saved("name,cost\nA,$2\nB,\u00a33\n"), DataOptions())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mean,strength\n0.1,5\n", "needs a header with a name column"),
        (
            "name,mean,strenght\nA,0.1,5\n",
            "column 'strenght' is no key of a component; did you mean 'strength'?",
        ),
        (
            "name,reliability,tests,failures\nA,0.99,5,0\n",
            "column 'reliability' is not a failure probability",
        ),
        ("name,probability (ppm)\nA,1\n", "is not a failure probability"),
        ("name,probability of success,tests,failures\nA,0.9,5,0\n", "is not a failure probability"),
        ("name,tests,failures (%)\nA,50,2\n", "must hold plain counts"),
        ("name,trials,demands,failures\nA,5,5,0\n", "both give tests"),
        ("name,prior\nA,flat\n", "row 2: column 'prior' holds 'flat'"),
    ],
)
def test_mistakes_are_named(saved, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_components_file(saved(text), DataOptions())


def test_mistakes_are_gathered_by_row_and_column(saved):
    with pytest.raises(InputError) as caught:
        read_components_file(saved("name,mean,tests\nA,0.1,5\nB,low,5\nC,0.1,2.5\nA,0.1,5\n"), DataOptions())
    assert [problem.split(": ", 1)[1].split(";")[0] for problem in caught.value.problems] == [
        "row 3: column 'mean' holds 'low', which is not a number",
        "row 4: column 'tests' holds '2.5'",
        "row 5: the name 'A' is in row 2 too",
    ]
