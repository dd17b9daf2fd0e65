"""Any input gives a result or a clear error, and dressing a table up changes none of its values."""

import csv
import io
import random

import numpy as np
import pytest

from simcore.errors import InputError
from studies.data_files.priors_file import read_priors_file
from studies.data_files.stress_data import read_stress_data
from studies.data_files.tables.options import DataOptions
from studies.data_files.test_log import read_test_log

OUTCOMES = [
    ("outcome", "1", "0"),
    ("Result", "FAIL", "Pass"),
    ("failed", "yes", "no"),
    ("survived", "0", "1"),
    ("success", "false", "TRUE"),
    ("status", "F", "P"),
]
HEADERS = [
    "stress",
    "result",
    "tests",
    "failures",
    "passed",
    "no tests",
    "group",
    "name",
    "alpha",
    "beta",
    "mean (%)",
    "strength",
    "n",
    "count",
    "units",
    "x",
    "",
]
CELLS = [
    "0",
    "1",
    "0",
    "1",
    "2",
    "7",
    "pass",
    "fail",
    "F",
    "no-test",
    "go",
    "yes",
    "",
    " ",
    "1,000",
    "1.000",
    "0,5",
    "2.5",
    "-1",
    "1e400",
    "5%",
    "3 kV",
    "\u00b2",
    "\u0663",
    "#N/A",
    "=A1",
    '"',
    "total",
    "-",
    "(",
    "\u200b",
    "# a",
    "9" * 30,
    *HEADERS[:4],
]
OPTIONS = {
    "decimal": ["point", "comma", "x"],
    "skip_rows": [2, "1-3", "0"],
    "failure_value": [0, 1, "f", "t", "go", "pass", "", "2"],
    "sheet": [1],
    **{f"{role}_column": [1, 2, 9, "none", "x", ""] for role in ("stress", "failures", "tests", "group")},
}


def dressed(rng, saved, header, rows):
    """Floats in `rows` are numbers to be spelt in the file's own way."""
    header = [rng.choice([str, str.upper, str.title])(name) for name in header]
    order = rng.sample(range(len(header)), len(header))
    table = [[row[place] for place in order] for row in (header, *rows)]
    for extra in ([], [], table[0]):
        if rng.random() < 0.3:
            table.insert(rng.randint(2, len(table)), extra)
    table = rng.choice([[], [["Trial 12, second run"]], [["Operator:", "B\u00e9a"], []]]) + table
    if rng.random() < 0.1:
        return saved(table)
    delimiter, pad, tail = rng.choice(",;\t|"), rng.choice(["", " ", "\xa0"]), [""] * rng.choice([0, 0, 2])
    mark = "," if delimiter != "," and rng.random() < 0.5 else "."
    text = io.StringIO()
    ending = rng.choice(["\n", "\r\n", "\r"])
    if rng.random() < 0.2:
        text.write(f"sep={delimiter}{ending}")
    writer = csv.writer(
        text,
        delimiter=delimiter,
        lineterminator=ending,
        quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    )
    for row in table:
        spelt = (repr(cell).replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row)
        writer.writerow([pad + cell + pad for cell in spelt] + tail)
    return saved(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))


@pytest.mark.parametrize("seed", range(4))
def test_a_dressed_table_gives_the_clean_values(saved, seed):
    rng = random.Random(seed)
    for _ in range(100):
        size = rng.randint(2, 12)
        stress = [round(rng.uniform(-50, 5000), rng.choice([1, 2])) for _ in range(size)]
        group = rng.choices(["caf\u00e9", "B, 2", "x;y"], k=size)
        if rng.random() < 0.5:
            name, *words = rng.choice(OUTCOMES)
            tests, failures = [1] * size, rng.choices([0, 1], k=size)
            header, results = [name], [[words[1 - failed]] for failed in failures]
        else:
            tests = [10 * rng.randint(1, 9) for _ in range(size)]
            failures = [rng.randint(0, count) for count in tests]
            header, results = ["trials", "failures"], zip(tests, failures, strict=True)
        rows = [[*known, *result] for *known, result in zip(stress, group, results, strict=True)]
        path = dressed(rng, saved, [rng.choice(["stress", "load (kN)"]), "group", *header], rows)
        data, log = read_stress_data(path), read_test_log(path)
        assert [c.tolist() for c in (data.stress, data.group, data.tests, data.failures)] == [
            stress,
            group,
            tests,
            failures,
        ]
        assert (log.tests, log.failures) == (sum(tests), sum(failures))

        priors = {
            f"p{place}": {"mean": round(rng.random(), 6), "strength": abs(value)}
            for place, value in enumerate(stress)
        }
        path = dressed(
            rng,
            saved,
            ["name", "mean", "strength"],
            [[name, *keys.values()] for name, keys in priors.items()],
        )
        assert read_priors_file(path, DataOptions()).priors == priors


def results_from(path, options):
    """How many of the readers give a result, each of which must be sound."""
    results = 0
    for reader in (read_test_log, read_stress_data, read_priors_file):
        try:
            result = reader(path, options)
        except InputError as error:
            assert all(
                path.name in problem or "decimal" in problem or "skip_rows" in problem
                for problem in error.problems
            )
            continue
        results += 1
        if reader is not read_priors_file:
            assert np.all((result.failures >= 0) & (result.failures <= result.tests))
        if reader is read_stress_data:
            assert np.isfinite(result.stress).all()
            assert result.stress.size == result.row.size == result.group.size == result.tests.size
    return results


@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_a_result_or_an_input_error(saved, seed):
    rng, results = random.Random(seed), 0
    for _ in range(500):
        width, cells = rng.randint(1, 4), rng.sample(CELLS, rng.randint(1, 4)) + CELLS[:4]
        rows = [rng.sample(HEADERS, width)] * (rng.random() < 0.9)
        rows += [
            rng.choices(cells, k=width + rng.choice([0] * 18 + [-1, 1])) for _ in range(rng.randint(0, 6))
        ]
        options = {key: rng.choice(values) for key, values in OPTIONS.items() if rng.random() < 0.08}
        results += results_from(saved("\n".join(map(rng.choice(",;\t").join, rows))), DataOptions(**options))
    assert results > 30


def test_damaged_bytes_give_a_result_or_an_input_error(saved):
    rng = random.Random(0)
    text = "stress,result\n1.5,pass\n2.5,fail\n"
    for clean in (text.encode(), text.encode("utf-16"), saved([["stress", "result"], [1.5, 0]]).read_bytes()):
        assert results_from(saved(clean), DataOptions()) == 2
        for _ in range(100):
            content, start = bytearray(clean), rng.randrange(len(clean))
            content[start : start + rng.randint(0, 3)] = rng.randbytes(rng.randint(0, 3))
            results_from(saved(bytes(content)), DataOptions())
