import datetime
import zipfile

import pytest

from simcore.errors import InputError
from studies.data_files.stress_data import read_stress_data
from studies.data_files.tables import cells
from studies.data_files.tables.options import DataOptions

SHOTS = [["stress", "result"], [1.5, 0], [2.5, 1]]


def read(path, **options):
    return read_stress_data(path, DataOptions(**options))


def column(saved, *stresses, delimiter=";", header="stress"):
    rows = [(header, "result"), *((f'"{stress}"', "pass") for stress in stresses)]
    return saved("".join(delimiter.join(row) + "\n" for row in rows))


def test_levels_groups_and_rows(saved):
    data = read(
        saved(
            "Lot,Drop height [cm],n,responses,damaged_of_6\nA,10,5,1,3\n\nb,20,6,6,1\nB,30,0,0,0\na,40,2,2,0\n"
        )
    )
    assert (data.stress_name, data.stress_unit) == ("Drop height", "cm")
    assert data.stress.tolist() == [10, 20, 40]
    assert (data.tests.tolist(), data.failures.tolist()) == ([5, 6, 2], [1, 6, 2])
    assert (data.group.tolist(), data.row.tolist()) == (["A", "b", "A"], [2, 4, 6])
    assert "Set aside as holding no tests: row 5." in data.notes


def test_named_columns(saved):
    path = saved("u (kV),w,k,m,site,lot\n1,7,5,2,p,a\n2,8,6,3,q,b\n")
    data = read(path, stress_column="U", tests_column="k", failures_column=4, group_column="site")
    assert (data.stress.tolist(), data.tests.tolist(), data.failures.tolist()) == ([1, 2], [5, 6], [2, 3])
    assert (data.group.tolist(), data.stress_unit) == (["p", "q"], "kV")
    assert set(read(path, stress_column=2, tests_column=3, failures_column=4, group_column="none").group) == {
        "all"
    }


@pytest.mark.parametrize(
    ("stresses", "delimiter", "expected"),
    [
        (["1,5", "1.250", "1.234,5"], ";", [1.5, 1250, 1234.5]),
        (["0,5", "1,250"], ";", [0.5, 1.25]),
        (["1.5", "1,250", "1,234,567.5"], ",", [1.5, 1250, 1234567.5]),
        (["1.250", "2.500"], ",", [1.25, 2.5]),
        (["1.250", "2.500"], "\t", [1.25, 2.5]),
        (
            ["\u22122.5", "+3", ".5", "1\xa0000", "1'200.5", "\uff11\uff12"],
            ",",
            [-2.5, 3, 0.5, 1000, 1200.5, 12],
        ),
        (["1,5E-3", "2 x 10^3", "1.250e2"], ";", [0.0015, 2000, 125]),
        (["12 kV", "13,5kV"], ";", [12, 13.5]),
        (["50%", "62,500 %"], ";", [50, 62.5]),
    ],
)
def test_numbers(saved, stresses, delimiter, expected):
    assert read(column(saved, *stresses, delimiter=delimiter)).stress.tolist() == expected


@pytest.mark.parametrize(
    ("stresses", "cause"),
    [
        (["5", "1,000"], "row 3.*'1,000', which is ambiguous.*if it is 1000"),
        (["1.000"], "ambiguous"),
        (["1.5", "2,5", "1,000"], "row 4.*ambiguous"),
        (["900 V", "1.2 kV"], "row 3.*one unit"),
        (["900", "1.2k"], "row 2.*one unit"),
        (["1 mV", "1 MV"], "one unit"),
        (["01.02.2024"], "date"),
        (["1-Feb"], "date"),
        *(
            ([text], "not a number")
            for text in (">5", "1e999", "nan", "1_000", "5 to 6", "1 2", "1,23,4", ".", "0x10")
        ),
    ],
)
def test_doubtful_numbers(saved, stresses, cause):
    with pytest.raises(InputError, match=cause):
        read(column(saved, *stresses))


def test_the_decimal_option(saved):
    path = column(saved, "1,250")
    assert (read(path, decimal="point").stress[0], read(path, decimal="comma").stress[0]) == (1250, 1.25)
    with pytest.raises(InputError, match="no number with decimal"):
        read(column(saved, "1,5"), decimal="point")


@pytest.mark.parametrize(
    "text",
    [
        "voltage_kV,fired\n1,0\n2,1\n",
        "Voltage in kV,survived\n1,1\n2,0\n",
        "voltage,result\nkV,-\n1,pass\n2,fail\n",
        "shot,voltage,unit,result\n1,1,kV,0\n2,2,kV,1\n",
        "shot,Vpk (kV),outcome\n1,1 kV,0\n2,2,1\n3,,no-test\n",
    ],
)
def test_units(saved, text):
    data = read(saved(text))
    assert (data.stress.tolist(), data.failures.tolist(), data.stress_unit) == ([1, 2], [0, 1], "kV")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stress,result\n1,0,1\n", "row 2: it has 3 cells"),
        ("voltage,temperature,result\n1,20,0\n", 'stress_column = "voltage"'),
        ("1.5,0\n2.5,1\n", "no header.*stress_column"),
        ("stress,units,result\n900,V,0\n1.2,kV,1\n", "row 3.*one unit"),
        ("group,stress,result\na,1,0\n,2,1\n", "row 3: column 'group' is empty"),
        ("stress,result\n1,no-test\n", "no tests"),
    ],
)
def test_mistakes(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


def test_a_workbook_with_merged_cells_percentages_and_a_hidden_row(saved):
    def dress(sheet):
        for span in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5"):
            sheet.merge_cells(span)
        for row in (4, 5, 6):
            sheet.cell(row, 2).number_format = "0.0%"
        sheet.row_dimensions[5].hidden = True

    rows = [
        ["Trial"],
        ["Group", "Load", "Results"],
        [None, None, "Pass", "Fail"],
        [7, 0.07, 4, 1],
        [None, 0.575, 2, 3],
        ["x", 1, 0, 5],
    ]
    data = read(saved(rows, dress=dress))
    assert (data.stress.tolist(), data.stress_unit, data.group.tolist()) == (
        [7, 57.5, 100],
        "%",
        ["7", "7", "x"],
    )
    assert (data.tests.tolist(), data.failures.tolist()) == ([5, 5, 5], [1, 3, 5])
    assert "Read although hidden or filtered out: row 5." in data.notes


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["=A2*2", "=B2"], "formula '=A2\\*2' but not its value"),
        (["#DIV/0!", 1], "#DIV/0!"),
        ([datetime.date(2024, 5, 1), 1], "date"),
    ],
)
def test_workbook_cells_without_a_number(saved, row, cause):
    with pytest.raises(InputError, match=f"sheet 'Data': row 4.*{cause}"):
        read(saved([*SHOTS, row]))


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            for old, new in changes:
                content = content.replace(old, new)
            archive.writestr(name, content)
    return path


def test_stored_values_of_formulas(saved):
    def with_value(value, *changes):
        stored = b"</f><v>%d</v>" % value
        path = saved([*SHOTS, ["=A2*2", 1]])
        return rewritten(
            path, *((b"</f>" + empty, stored) for empty in (b"<v />", b"<v/>", b"<v></v>")), *changes
        )

    assert read(with_value(3)).stress[2] == 3
    assert read(with_value(0, (b'fullCalcOnLoad="1"', b""))).stress[2] == 0
    with pytest.raises(InputError, match="formula"):
        read(with_value(0))


def test_a_wrong_declared_size_loses_no_rows(saved):
    assert read(rewritten(saved(SHOTS), (b"A1:B3", b"A1:B2"))).stress.size == 2


def test_choosing_a_sheet(saved):
    other = [["stress", "result"], [9, 1]]
    assert (
        "Read the sheet 'Shots', and not 'About'."
        in read(saved(About=[["Read me"]], Shots=SHOTS, Spare=[])).notes
    )
    hidden = saved(Old=other, New=SHOTS, dress=lambda sheet: setattr(sheet, "sheet_state", "hidden"))
    assert (read(hidden).stress.tolist(), read(hidden, sheet="old").stress.tolist()) == ([1.5, 2.5], [9])
    both = saved(Old=other, New=SHOTS)
    assert read(both, sheet=2).stress.size == 2
    for options, cause in (({}, 'several sheets.*sheet = "Old"'), ({"sheet": "Nwe"}, "no sheet 'Nwe'")):
        with pytest.raises(InputError, match=cause):
            read(both, **options)


def test_files_of_other_kinds(saved, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("a.csv", "stress,result")
    for path, cause in (
        (tmp_path / "a.xlsx", "zip archive but not"),
        (saved(b"\xd0\xcf\x11\xe0" + bytes(99), "b.xls"), r"old \.xls"),
        (saved(saved(SHOTS).read_bytes()[:900], "c.xlsx"), "damaged"),
        (tmp_path, "folder"),
    ):
        with pytest.raises(InputError, match=cause):
            read(path)


@pytest.mark.parametrize(
    ("piece", "times"),
    [
        (b"x", cells.MAX_BYTES),
        (b"1\n", cells.MAX_ROWS),
        (b"," * 99 + b"\n", cells.MAX_CELLS // 99),
        (b",", cells.MAX_COLUMNS),
    ],
    ids=["bytes", "rows", "cells", "columns"],
)
def test_limits(saved, piece, times):
    with pytest.raises(InputError, match="limit"):
        read(saved(piece * (times + 1)))


def test_limits_of_a_workbook(saved):
    for change in (
        (b"<sheetData>", b"<sheetData>" + b" " * cells.MAX_BYTES),
        (b'<row r="3"', b'<row r="999999999"'),
    ):
        with pytest.raises(InputError, match="limit"):
            read(rewritten(saved(SHOTS), change))


def test_strict_open_xml(saved):
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    path = rewritten(
        saved(SHOTS),
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
        (b"<workbook ", b'<workbook conformance="strict" '),
    )
    assert (read(path).stress.tolist(), read(path).failures.tolist()) == ([1.5, 2.5], [0, 1])


@pytest.mark.parametrize(
    ("style", "stress"), [("0.0_%", 10), ("0*%", 10), ('0"%"', 10), ("[$%-409]0", 10), ("0.0%_)", 1000)]
)
def test_only_a_true_percent_sign_scales(saved, style, stress):
    path = saved([SHOTS[0], [10, 1]], dress=lambda sheet: setattr(sheet["A2"], "number_format", style))
    assert read(path).stress.tolist() == [stress]


def test_an_escaped_line_break_in_a_header(saved):
    data = read(
        saved([["Drop_x000D_\nheight (cm)", "Result_x000D_"], [1, "fail_x000D_"]]),
        stress_column="Drop height",
    )
    assert (data.stress_name, data.stress_unit, data.failures.tolist()) == ("Drop height", "cm", [1])
