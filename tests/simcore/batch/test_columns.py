import numpy as np
import pyarrow as pa
import pytest

from simcore.batch import columns


def mixed_table(count):
    place = np.arange(count)
    rows = pa.table(
        {
            "coded": columns.coded_labels(columns.labels(["a", "b", "c"]), place % 3),
            "label": [None if i % 4 else str(i) for i in place],
            "list": [None if i % 5 else [i, i + 1] for i in place],
            "number": columns.numbers(place / 7, columns.NUMBER, place % 2 == 0),
        }
    )
    return pa.concat_tables([rows.slice(0, 11), rows.slice(11)])


@pytest.mark.parametrize(
    "places", [[], [0], [199], range(5, 20), range(1, 200), [0, 10, 11, 12, 150], [7, 7, 3], range(0, 200, 2)]
)
def test_rows_are_taken_as_arrow_takes_them(places):
    rows = mixed_table(200)
    taken = columns.take_rows(rows, np.array(places, np.int64))
    assert taken.schema == rows.schema
    assert taken.to_pylist() == rows.take(pa.array(places, pa.int64())).to_pylist()


def test_a_few_rows_do_not_keep_the_rest_in_memory():
    rows = pa.table({"n": np.arange(100_000)})
    assert columns.take_rows(rows, np.arange(500, 510)).get_total_buffer_size() < 1000
