import math

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils.escape import unescape

from simcore.errors import InputError
from studies.results import workbook
from studies.results.export import write_file
from studies.results.stored import Rows


def sheet_of(table, tmp_path):
    with (tmp_path / "a.xlsx").open("wb") as file:
        assert workbook.write_workbook(Rows(table.schema, [table]), file) == table.num_rows
    return openpyxl.load_workbook(tmp_path / "a.xlsx").active


def test_labels_stay_text(tmp_path, awkward_labels):
    labels = [*awkward_labels, "=1+1", "-40 \u00b0C", "\u03b8", "#N/A", "007", "1-2", " a "]
    cells = sheet_of(pa.table({"=label": labels}), tmp_path)["A"]
    assert [unescape(cell.value) for cell in cells] == ["=label", *labels]
    assert {cell.data_type for cell in cells} == {"s"}


def test_numbers_lists_and_missing_values(tmp_path):
    table = pa.table({"p": [1e-300, math.inf, math.nan], "ok": [True, None, False], "at": [[1, 2], None, []]})
    assert list(sheet_of(table, tmp_path).values)[1:] == [
        (1e-300, True, "[1, 2]"),
        ("Infinity", None, None),
        (None, False, "[]"),
    ]


def test_too_long_a_cell_is_not_cut(tmp_path):
    with pytest.raises(InputError, match="32,767"):
        sheet_of(pa.table({"at": [list(range(9000))]}), tmp_path)


def test_too_many_rows_leave_the_earlier_file(run, tmp_path, monkeypatch):
    results, target = run(), tmp_path / "curves.xlsx"
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    assert write_file(results.view("curves", {}), target, results) == 2
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    with pytest.raises(InputError, match="--where"):
        write_file(results.view("curves", {}), target, results)
    assert openpyxl.load_workbook(target).active.max_row == 3
