"""Arrow columns over NumPy buffers, and back.

`pyarrow.array` and `to_numpy` import pandas, which takes longer than a small study does.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from simcore.arrays import Bools, Ints

LABEL = pa.string()
COUNT = pa.int64()
NUMBER = pa.float64()
FLAG = pa.bool_()

_NUMPY_TYPES = {COUNT: np.int64, NUMBER: np.float64, pa.int32(): np.int32}
_FEW_RUNS = 32


def schema(
    columns: Mapping[str, pa.DataType],
    *,
    keys: Sequence[str] = (),
    nullable: Sequence[str] = (),
    gradual: Sequence[str] = (),
) -> pa.Schema:
    """`keys` are the columns that readers filter on; they are written with statistics.

    `gradual` are counts that change little from row to row; they are written as their differences.
    """
    fields = [pa.field(name, kind, nullable=name in nullable) for name, kind in columns.items()]
    return pa.schema(fields, metadata={"keys": "\n".join(keys), "gradual": "\n".join(gradual)})


def marked_columns(table_schema: pa.Schema, mark: Literal["keys", "gradual"]) -> list[str]:
    marked = (table_schema.metadata or {}).get(mark.encode(), b"").decode().split("\n")
    return [name for name in table_schema.names if name in marked]


def _bits(flags: Bools) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def numbers(values: ArrayLike, kind: pa.DataType, present: Bools | None = None) -> pa.Array:
    """No copy is made of values that are already contiguous and of the right type."""
    flat = np.ascontiguousarray(values, dtype=np.bool_ if kind == FLAG else _NUMPY_TYPES[kind]).ravel()
    data = _bits(flat) if kind == FLAG else pa.py_buffer(flat)
    return pa.Array.from_buffers(kind, flat.size, [None if present is None else _bits(present.ravel()), data])


def labels(texts: Sequence[str | None]) -> pa.Array:
    encoded = [b"" if text is None else text.encode() for text in texts]
    offsets = np.zeros(len(encoded) + 1, np.int32)
    np.cumsum([len(text) for text in encoded], out=offsets[1:])
    present = _bits(np.array([text is not None for text in texts], np.bool_))
    return pa.Array.from_buffers(
        LABEL, len(encoded), [present, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def coded_labels(texts: pa.Array, codes: ArrayLike) -> pa.Array:
    """Labels that repeat, as positions in `texts`. On disk they are plain strings."""
    return pa.DictionaryArray.from_arrays(numbers(codes, pa.int32()), texts, safe=False)


def count_lists(lists: Sequence[Sequence[int] | None]) -> pa.Array:
    offsets = np.zeros(len(lists) + 1, np.int32)
    np.cumsum([len(row or ()) for row in lists], out=offsets[1:])
    values = numbers([value for row in lists for value in row or ()], COUNT)
    present = _bits(np.array([row is not None for row in lists], np.bool_))
    return pa.Array.from_buffers(
        pa.list_(COUNT), len(lists), [present, pa.py_buffer(offsets)], children=[values]
    )


def _column(field: pa.Field, values: Any) -> pa.Array:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if field.type == LABEL:
        return labels(values)
    if not field.nullable:
        return numbers(values, field.type)
    array = np.asarray(values)
    if array.dtype == object:
        array = array.astype(np.float64)
    present = ~np.isnan(array)
    return numbers(np.where(present, array, 0), field.type, present)


def table(table_schema: pa.Schema, columns: Mapping[str, Any]) -> pa.Table:
    """Columns are Arrow arrays, NumPy arrays or lists. In a nullable column, NaN and None become null."""
    arrays = [_column(field, columns[field.name]) for field in table_schema]
    fields = [field.with_type(array.type) for field, array in zip(table_schema, arrays, strict=True)]
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields, metadata=table_schema.metadata))


def empty_table(table_schema: pa.Schema) -> pa.Table:
    return pa.Table.from_batches([], table_schema)


def take_rows(rows: pa.Table, places: Ints) -> pa.Table:
    """A few runs of rows spare the slow import of `pyarrow.compute`."""
    starts = np.flatnonzero(np.diff(places, prepend=-2) != 1)
    if not 0 < starts.size <= _FEW_RUNS:
        return rows.take(numbers(places, COUNT))
    runs = pa.concat_tables(rows.slice(run[0], run.size) for run in np.split(places, starts[1:]))
    if starts.size == 1 and 2 * places.size > rows.num_rows:
        return runs
    # Copied, since a slice would keep all the other rows in memory.
    return pa.Table.from_arrays(
        [pa.concat_arrays(column.chunks) for column in runs.columns], schema=rows.schema
    )


def as_numpy(column: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """A column of numbers or flags. One with nulls comes back as floats, with NaN for them."""
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    rows = slice(array.offset, array.offset + len(array))

    def unpacked(bits: pa.Buffer) -> Bools:
        return np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little")[rows].astype(np.bool_)

    validity, data = array.buffers()
    if array.type == FLAG:
        values = unpacked(data or b"")
    else:
        values = np.frombuffer(data or b"", _NUMPY_TYPES[array.type], rows.stop)[rows]
    return np.where(unpacked(validity), values, np.nan) if array.null_count else values
