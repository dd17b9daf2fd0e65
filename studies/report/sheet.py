"""The one-page report of a one-off question."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from simcore.batch.files import replacing
from simcore.version import __version__
from studies.presentation.figure_files import rendered
from studies.presentation.figure_style import house_style
from studies.presentation.picture import Picture
from studies.presentation.summary import Summary
from studies.report.page import SavedPicture, filled

# In pixels. Letter paper is shorter than A4, and so sets the room.
_ROOM, _LARGEST_TYPE, _SMALLEST_TYPE = 940, 12.0, 8.0
# In heights of the type: the heading, figure and margins; a line of text; and what a table adds to its rows.
_FIXED, _LINE, _TABLE = 41, 1.55, 5.5
_LINE_CHARACTERS = 100


def _print_size(summary: Summary, command: str) -> float:
    """The type shrinks to keep a long answer on one page, but stays readable. Nothing is ever left out."""
    texts = [" ".join(summary.conclusion), *summary.warnings, *summary.answer, command]
    texts += [table.note for table in summary.tables]
    lines = sum(1 + len(text) // _LINE_CHARACTERS for text in texts)
    lines += sum(len(table.rows) for table in summary.tables)
    height = _FIXED + _LINE * lines + _TABLE * len(summary.tables)
    return round(min(max(_ROOM / height, _SMALLEST_TYPE), _LARGEST_TYPE), 1)


def write_sheet(
    target: Path, title: str, summary: Summary, draw: Callable[[], Picture], command: str
) -> None:
    """`draw` is called in the house style. `command` gives the same answer again."""
    with house_style():
        picture = draw()
        saved = SavedPicture(picture.name, picture.caption, rendered(picture.figure))
    content = filled(
        "sheet.html",
        title=title,
        summary=summary,
        picture=saved,
        command=command,
        date=date.today(),
        version=__version__,
        print_size=_print_size(summary, command),
    )
    with replacing(target) as draft:
        draft.write_bytes(content)
