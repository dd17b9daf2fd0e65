import openpyxl
import pytest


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
