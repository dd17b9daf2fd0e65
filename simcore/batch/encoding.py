"""Turning a part's tables into Parquet bytes. Writing limits a large sweep, so these settings matter."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import xxhash

from simcore.batch import columns
from simcore.batch.work import Tables, Work

ROW_GROUP_ROWS = 2**18
# A pyarrow that has this setting cuts pages short unless told otherwise, which is slower. An older one does not.
_LONG_PAGES = (
    {"max_rows_per_page": 2**17}
    if "max_rows_per_page" in inspect.signature(pq.write_table).parameters
    else {}
)


@dataclass(frozen=True)
class EncodedTable:
    table: str
    rows: int
    content: pa.Buffer
    xxh128: str


def content_hash(content: pa.Buffer | bytes) -> str:
    return xxhash.xxh3_128_hexdigest(content)


def _is_incompressible(column: pa.ChunkedArray) -> bool:
    """Computed numbers that rarely repeat shrink by a fifth at best, for twice the time."""
    if column.type != columns.NUMBER or column.null_count or len(column) < 4096:
        return False
    values = columns.as_numpy(column.chunk(0))
    sample = (
        np.linspace(0, values.size - 2, 256).astype(np.int64) if values.size > 1 else np.zeros(0, np.int64)
    )
    return bool(np.count_nonzero(values[sample] == values[sample + 1]) < 64)


def _writer_settings(table: pa.Table) -> dict[str, Any]:
    keys, gradual = (columns.marked_columns(table.schema, mark) for mark in ("keys", "gradual"))
    compression = {
        # A list column's values go by a longer path, and stay uncompressed.
        name: "none" if name not in keys and _is_incompressible(table[name]) else "snappy"
        for name in table.column_names
    }
    return {
        "compression": compression | dict.fromkeys(gradual, "zstd"),
        "column_encoding": dict.fromkeys(gradual, "DELTA_BINARY_PACKED") or None,
        # Hashing numbers into a dictionary is several times slower than compressing their repeats.
        "use_dictionary": [
            field.name
            for field in table.schema
            if field.type == columns.LABEL or pa.types.is_dictionary(field.type)
        ],
        "write_statistics": keys,
        # Without Arrow's own schema, coded labels read back as strings and not as categories.
        "store_schema": False,
        "row_group_size": ROW_GROUP_ROWS,
        "write_batch_size": 2**16,
        **_LONG_PAGES,
    }


def as_parquet(table: pa.Table) -> pa.Buffer:
    settings = _writer_settings(table)
    # A buffer that grows costs a fifth more in copies and page faults. Room left untouched costs nothing.
    room = pa.py_buffer(np.empty(table.nbytes + 2**16, np.uint8))
    try:
        sink = pa.FixedSizeBufferWriter(room)
        pq.write_table(table, sink, **settings)
        return room[: sink.tell()]
    except OSError:  # it did not fit, as when many coded labels are spelt out
        sink = pa.BufferOutputStream()
        pq.write_table(table, sink, **settings)
        return sink.getvalue()


def encode_table(name: str, table: pa.Table) -> EncodedTable:
    content = as_parquet(table)
    return EncodedTable(name, table.num_rows, content, content_hash(content))


def encode_tables(work: Work, tables: Tables) -> list[EncodedTable]:
    for name, table in tables.items():
        if table.column_names != work.schemas[name].names:
            raise TypeError(f"table {name} has columns {table.column_names}, unlike its schema")
    return [encode_table(name, table) for name, table in tables.items() if table.num_rows]


def encode_part(work: Work, part: int, seed: int) -> list[EncodedTable]:
    return encode_tables(work, work.compute(part, seed))
