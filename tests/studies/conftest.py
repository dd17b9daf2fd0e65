import openpyxl
import pytest

import studies
from studies.kinds.folder import ResultFolder


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes as a file, and lists of rows as the sheets of a workbook."""

    def save(content=None, name="data.csv", dress=None, **sheets):
        if isinstance(content, str | bytes):
            path = tmp_path / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in (sheets or {"Data": content}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if dress:
            dress(book.worksheets[0])
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return save


@pytest.fixture
def run(tmp_path):
    """Runs a small decision study with some keys changed, and opens its results."""

    def run(**keys):
        study = {
            "kind": "decision",
            "theta_crit": 0.05,
            "n": [20, 60],
            "theta": 0.03,
            "policies": [{"rule": "classical", "level": 0.9}],
            **keys,
        }
        return ResultFolder(studies.run(study, out=tmp_path / "out", report=False).folder)

    return run


@pytest.fixture
def awkward_labels():
    return [
        "<script>document.title = 'ran'</script>",
        '"><img src="x.png"> &amp; {{ 7 * 7 }}',
        r"$5 or $\frac{6",
        "_leading",
        "W" * 400,
        "\u8a66\u9a13 \U0001f680 \u092a\u0930\u0940",
        "a\x01b\x7f",
    ]


@pytest.fixture
def awkward(run, awkward_labels):
    return run(
        policies=[{"rule": "fixed", "max_failures": k, "name": x} for k, x in enumerate(awkward_labels)]
    )
