"""Writing rows as an xlsx workbook, a piece at a time."""

import json
import math
import re
from typing import Any, BinaryIO

from simcore.errors import InputError
from studies.results.stored import Rows

SHEET_ROWS = 1_048_576
_CELL_LETTERS = 32_767
_ROWS_AT_ONCE = 10_000
# The format writes as _xHHHH_ what XML cannot hold, and so too the underscore of text that looks like such a code.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(rows: Rows, file: BinaryIO) -> int:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    # Cells are slow to write, so the rows are counted first. A sheet's worth of them takes little memory.
    pieces, count = [], 0
    for piece in rows.pieces:
        if (count := count + piece.num_rows) >= SHEET_ROWS:
            raise InputError(
                f"there are more rows than the {SHEET_ROWS - 1:,} that a worksheet holds below its header, so nothing "
                "was written; keep fewer with --where, or write a .csv or .parquet file"
            )
        pieces.append(piece)

    book = Workbook(write_only=True)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            value = None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
        if not isinstance(value, str | list):
            return value
        text = _TO_ESCAPE.sub(
            lambda found: f"_x{ord(found[0]):04X}_", value if isinstance(value, str) else json.dumps(value)
        )
        if len(text) > _CELL_LETTERS:
            sheet.close()
            raise InputError(
                f"{text[:30]!r}... is longer than the {_CELL_LETTERS:,} characters that a worksheet's cell holds, so "
                "nothing was written; write a .csv or .parquet file"
            )
        written = WriteOnlyCell(sheet, text)
        written.data_type = "s"  # or =A1 would be a formula, and #N/A an error
        return written

    sheet.append([cell(name) for name in rows.schema.names])
    for piece in Rows(rows.schema, pieces).plain_pieces():
        for batch in piece.to_batches(_ROWS_AT_ONCE):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                sheet.append([cell(value) for value in row])
    book.save(file)
    return count
