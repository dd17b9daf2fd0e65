"""Writing rows as CSV, JSON, Parquet or xlsx, a piece at a time."""

import json
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from simcore.batch import columns
from simcore.batch.files import replacing
from simcore.batch.filters import label_codes
from simcore.errors import InputError
from studies.results.stored import Rows, StoredResults
from studies.results.workbook import write_workbook

_ROWS_AT_ONCE = 10_000
# Blocks being turned into text while an earlier one is written.
_CSV_BLOCKS_AHEAD = 4
# A filter can leave a few rows in each piece, and Parquet readers are slow on many small groups.
_LEAST_ROW_GROUP = 2**16


def _inert(text: str | None) -> str | None:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return (
        f"'{text}" if text and (text[0] in "\t\r" or text.lstrip().startswith(("=", "+", "-", "@"))) else text
    )


def _for_csv(column: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if pa.types.is_list(column.type):
        return columns.labels([None if row is None else json.dumps(row) for row in column.to_pylist()])
    if column.type == columns.LABEL or pa.types.is_dictionary(column.type):
        texts, codes = label_codes(column)
        return columns.labels([_inert(text) for text in texts]).take(columns.numbers(codes, columns.COUNT))
    return column


def _csv_lines(block: pa.RecordBatch) -> pa.Buffer:
    lines = pa.BufferOutputStream()
    pyarrow.csv.write_csv(block, lines, pyarrow.csv.WriteOptions(include_header=False))
    return lines.getvalue()


def write_csv(rows: Rows, file: BinaryIO) -> int:
    def cell(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if set(name) & set(',"\r\n') else name

    file.write((",".join(map(cell, rows.schema.names)) + "\n").encode())
    count = 0
    # Turning numbers into text is most of the work, and Arrow does it on one thread.
    with ThreadPoolExecutor(_CSV_BLOCKS_AHEAD) as pool:
        ahead: deque[Future[pa.Buffer]] = deque()
        for piece in rows.pieces:
            table = pa.Table.from_arrays([_for_csv(column) for column in piece.columns], piece.column_names)
            for block in table.to_batches(_ROWS_AT_ONCE):
                ahead.append(pool.submit(_csv_lines, block))
                if len(ahead) > _CSV_BLOCKS_AHEAD:
                    file.write(ahead.popleft().result())
            count += piece.num_rows
        file.writelines(lines.result() for lines in ahead)
    return count


def json_value(value: object) -> object:
    """JSON has no word for infinity, and null would say that the value is missing."""
    if isinstance(value, dict):
        return {key: json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


def _write_json(rows: Rows, file: BinaryIO) -> int:
    count = 0
    file.write(b"[")
    for piece in rows.plain_pieces():
        for batch in piece.to_batches(_ROWS_AT_ONCE):
            for row in batch.to_pylist():
                file.write((",\n" if count else "\n").encode() + json.dumps(json_value(row)).encode())
                count += 1
    file.write(b"\n]\n")
    return count


def _write_parquet(rows: Rows, file: BinaryIO) -> int:
    count = 0
    repeating = [name for name in rows.schema.names if not name.startswith("p_")]
    with pq.ParquetWriter(file, rows.schema, use_dictionary=repeating) as writer:
        for piece in rows.gathered(_LEAST_ROW_GROUP):
            writer.write_table(piece)
            count += piece.num_rows
    return count


_WRITERS: dict[str, Callable[[Rows, BinaryIO], int]] = {
    ".csv": write_csv,
    ".json": _write_json,
    ".parquet": _write_parquet,
    ".xlsx": write_workbook,
}


def write_file(rows: Rows, target: Path, source: StoredResults) -> int:
    """Gives the number of rows. An earlier file of that name stays until the new one is whole."""
    writer = _WRITERS.get(target.suffix.lower())
    if writer is None:
        raise InputError(f"--to {target}: the name must end in .csv, .json, .parquet or .xlsx")
    home, resolved = source.folder.resolve(), target.resolve()
    if resolved == home / "manifest.json" or any(
        resolved.is_relative_to(home / t) for t in source.manifest.tables
    ):
        raise InputError(f"--to {target} would spoil the results themselves; write it elsewhere")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(
            f"--to {target}: {'it is a folder' if target.is_dir() else 'its folder does not exist'}"
        )
    with replacing(target) as draft, draft.open("wb") as file:
        return writer(rows, file)
