import csv
import io

import numpy as np
import pyarrow as pa
import pytest

from studies.results.export import write_csv
from studies.results.stored import Rows


@pytest.mark.parametrize("sizes", [[], [0], [3, 0, 61_234, 1, 20_000]])
def test_rows_keep_their_order_and_every_digit(sizes):
    rng = np.random.default_rng(1)
    count = sum(sizes)
    numbers = rng.random(count) * 10.0 ** rng.integers(-300, 300, count)
    cells = {"plain": "plain", 'a "b",\nc': 'a "b",\nc', "=1+1": "'=1+1", None: ""}
    labels = [list(cells)[place] for place in rng.integers(len(cells), size=count)]
    table = pa.table({"label": pa.array(labels, pa.string()), "x, y": numbers})
    pieces = (table.slice(end - size, size) for end, size in zip(np.cumsum(sizes), sizes, strict=True))
    file = io.BytesIO()
    assert write_csv(Rows(table.schema, pieces), file) == count
    header, *rows = csv.reader(io.StringIO(file.getvalue().decode()))
    assert header == table.column_names
    assert [row[0] for row in rows] == [cells[label] for label in labels]
    assert [float(row[1]) for row in rows] == numbers.tolist()
