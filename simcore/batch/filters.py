"""Selecting rows by the values in their columns."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, cast

import numpy as np
import pyarrow as pa

from simcore.arrays import Bools, Ints
from simcore.batch import columns
from simcore.errors import InputError, unknown_name
from simcore.limits import TIE_TOLERANCE


def wanted_values(wanted: object) -> list[object]:
    """One value or many as a list, with None for each that is missing: NaN, pandas' NA or a masked one."""
    if isinstance(wanted, np.ndarray):
        wanted = wanted.ravel().tolist()
    many = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    plain = (value.as_py() if isinstance(value, pa.Scalar) else value for value in many)
    return [None if _is_missing(value) else value for value in plain]


def _is_missing(value: object) -> bool:
    # pandas is not imported to ask it, since that takes longer than a small study does.
    return value != value if isinstance(value, Real) else type(value).__name__ == "NAType"


def _typed(field: pa.Field, value: object) -> str | float:
    """Text is read as the column's type, since the command line gives nothing else."""
    if field.type == columns.LABEL:
        return str(value)
    if field.type == columns.FLAG and str(value).lower() in ("true", "false"):
        return float(str(value).lower() == "true")
    if field.type in (columns.COUNT, columns.NUMBER) and isinstance(value, str | Real):
        try:
            return float(value)
        except ValueError:
            pass
    if pa.types.is_list(field.type):
        raise InputError(
            f"column {field.name} holds lists, which cannot be filtered; filter on another column"
        )
    mend = "true or false" if field.type == columns.FLAG else "a plain number, such as 0.05"
    raise InputError(f"column {field.name} cannot equal {value!r}; give {mend}")


class Filter:
    """A column must equal one of some values: numbers to within 1e-12, and None or NaN for null."""

    def __init__(self, field: pa.Field, wanted: object) -> None:
        # The text "nan" is a missing value too, once it is read as a number.
        typed = wanted_values(
            None if value is None else _typed(field, value) for value in wanted_values(wanted)
        )
        self.column = field.name
        self.takes_null = None in typed
        self.values: list[Any] = sorted(cast(set[Any], set(typed) - {None}))
        self._is_text = field.type == columns.LABEL
        self._members = {*self.values, *([None] if self.takes_null else [])}

    def may_match(self, low: Any, high: Any) -> bool:
        """Whether a row group with this smallest and largest value needs reading."""
        if not self._is_text:
            low, high = low - 2 * TIE_TOLERANCE * abs(low), high + 2 * TIE_TOLERANCE * abs(high)
        place = bisect_left(self.values, low)
        return self.takes_null or (place < len(self.values) and self.values[place] <= high)

    def matches(self, column: pa.Array | pa.ChunkedArray) -> Bools:
        if self._is_text:
            texts, codes = label_codes(column)
            return np.array([text in self._members for text in texts], np.bool_).take(codes)
        found = columns.as_numpy(column).astype(np.float64, copy=False)
        matched = np.isnan(found) if self.takes_null else np.zeros(found.size, np.bool_)
        if self.values:
            wanted = np.array(self.values)
            slack = np.where(np.isfinite(wanted), TIE_TOLERANCE * np.abs(wanted), 0)
            nearest = np.searchsorted(wanted + slack, found).clip(max=wanted.size - 1)
            matched |= (found >= (wanted - slack)[nearest]) & (found <= (wanted + slack)[nearest])
        return matched


def label_codes(column: pa.ChunkedArray) -> tuple[list[str | None], Ints]:
    """A label column as its distinct texts, None last, and each row's position among them."""
    array = column.combine_chunks()
    coded = array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
    texts = [*coded.dictionary.to_pylist(), None]
    codes = columns.as_numpy(coded.indices)
    return texts, np.nan_to_num(codes, nan=len(texts) - 1).astype(np.int64) if coded.null_count else codes


def make_filters(table_schema: pa.Schema, wanted: Mapping[str, object]) -> list[Filter]:
    unknown = [
        unknown_name("column", name, table_schema.names) for name in wanted if name not in table_schema.names
    ]
    if unknown:
        raise InputError(*unknown)
    return [Filter(table_schema.field(name), values) for name, values in wanted.items()]


def select(table: pa.Table, filters: Sequence[Filter]) -> pa.Table:
    rows = None
    for wanted in filters if table.num_rows else ():
        # Each filter looks only at the rows that the earlier ones left.
        column = table[wanted.column]
        keep = wanted.matches(column if rows is None else column.take(columns.numbers(rows, columns.COUNT)))
        if not keep.any():
            return table.slice(0, 0)
        if not keep.all():
            rows = np.flatnonzero(keep) if rows is None else rows[keep]
    return table if rows is None else columns.take_rows(table, rows)
