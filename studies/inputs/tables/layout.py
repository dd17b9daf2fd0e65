"""Telling a sheet's header and data from its titles, comments and totals."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from studies.inputs.tables.cells import Cell, Row, text_of
from studies.inputs.tables.delimited import Recognise
from studies.inputs.tables.words import (
    LABELS,
    UNITS,
    VERDICTS,
    is_value,
    parse_header,
    said_by,
    starts_as_number,
)

MAX_TITLE_ROWS = 100

_TOTAL = re.compile(
    r"((grand |sub-? ?|.{1,40} )?totals?|totals? (for|of) .{1,40}|sum|summe|gesamt|average) ?:?", re.I
)
_RULE = re.compile(r"[-=_:+| ]{3,}")


def cell_at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def _span(row: Row) -> int:
    return max(place for place, cell in enumerate(row.cells, 1) if cell != "")


def _is_verdict(cell: Cell) -> bool:
    return said_by(cell) in VERDICTS


def _merit(row: Row, below: Sequence[Row], recognise: Recognise) -> int:
    """How much a row looks like the header."""

    def is_result(column: int) -> bool:
        # "fail" heads a column of numbers, but is one result among other such words.
        under = [cell_at(other, column) for other in below]
        return (
            (not any(under) and len(row.cells) == 1 and under.count("") == len(under))
            or any(
                said_by(cell) in VERDICTS[:2] and text_of(cell).casefold() != "f" and other.cells != row.cells
                for cell, other in zip(under, below, strict=True)
            )
            or all(map(_is_verdict, under))
        )

    if not recognise(row.cells):
        return 0
    labelled = any(isinstance(cell, str) and parse_header(cell).key in LABELS for cell in row.cells)
    named = recognise(
        [
            "" if not labelled and _is_verdict(cell) and is_result(place) else cell
            for place, cell in enumerate(row.cells)
        ]
    )
    if named < 2 and any(map(starts_as_number, row.cells)):
        return 0
    return 2 * named + labelled if named else 0


def find_header(rows: Sequence[Row], recognise: Recognise) -> tuple[int, bool]:
    """Where the table starts among `rows`, and whether that row is a header."""
    head = rows[: MAX_TITLE_ROWS + 1]
    usual_span = Counter(map(_span, reversed(rows[: 3 * MAX_TITLE_ROWS]))).most_common(1)[0][0]
    wide = [place for place, row in enumerate(head) if _span(row) >= min(usual_span, 2)] or [0]
    best, best_merit, results = wide[0], 0, 0
    for place in wide:
        row = head[place]
        merit = _merit(row, rows[place + 1 : place + 20], recognise)
        # Of two like rows in succession the first is a title.
        if merit > best_merit or (
            merit and merit == best_merit and place == best + 1 and row.cells != head[best].cells
        ):
            best, best_merit = place, merit
        elif not merit and (starts_as_number(row.cells[0]) or any(map(_is_verdict, row.cells))):
            results += 1
            if best_merit and results > 2 and place > best + 2:
                break
    if best_merit:
        return best, True
    first_data = next((place for place in wide if any(map(is_value, head[place].cells))), None)
    if first_data is None or first_data == wide[0]:
        return wide[0], first_data is None
    return wide[wide.index(first_data) - 1], True


def looks_like_data(row: Row, model: Row) -> bool:
    """Whether a row above the header has values just where the first row of data has."""
    shape, wanted = ([is_value(cell) for cell in each.cells[: _span(each)]] for each in (row, model))
    return (
        any(shape)
        and shape == wanted
        and not text_of(row.cells[0]).endswith(":")
        and (len(shape) > 1 or said_by(row.cells[0]) is not None)
    )


def is_units_row(row: Row, below: Row) -> bool:
    filled = {place: text_of(cell) for place, cell in enumerate(row.cells) if cell not in ("", "-")}
    return (
        bool(filled)
        and all(
            (
                text[0] + text[-1] in ("()", "[]")
                or (text.casefold() in UNITS and starts_as_number(cell_at(below, place)))
            )
            for place, text in filled.items()
        )
        and not any(_is_verdict(text) for text in filled.values())
    )


@dataclass
class Body:
    """The rows of data, and the numbers of the others by the reason for setting them aside."""

    rows: list[Row] = field(default_factory=list)
    aside: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def _reason_to_set_aside(row: Row, header: list[str], has_totals: bool) -> str | None:
    first = row.cells[0] if row.cells[0] != "" else next(cell for cell in row.cells if cell != "")
    if not isinstance(first, str):
        return None
    if header and first.casefold() == header[0] and filled_texts(row) == header:
        return "a repeat of the header"
    if first[0].isdigit():
        return None
    if has_totals and _TOTAL.fullmatch(first) and not any(map(_is_verdict, row.cells)):
        return "totals"
    if (
        first.startswith(("#", "//"))
        and not any(map(is_value, row.cells))
        and (first[1:2] in " /" or _span(row) == 1)
    ):
        return "a comment"
    if first[0] in "-=_:+" and all(_RULE.fullmatch(text) for text in filled_texts(row)):
        return "a ruled line"
    return None


def filled_texts(row: Row) -> list[str]:
    return [text_of(cell).casefold() for cell in row.cells if cell != ""]


def sort_rows(rows: Sequence[Row], header: Row | None, *, has_totals: bool) -> Body:
    body, titles = Body(), filled_texts(header) if header else []
    for row in rows:
        if reason := _reason_to_set_aside(row, titles, has_totals):
            body.aside[reason].append(row.number)
        else:
            body.rows.append(row)
    footer = []
    while len(titles) > 1 and len(body.rows) > 1 and _span(last := body.rows[-1]) == 1:
        if is_value(last.cells[0]) or " " not in text_of(last.cells[0]):
            break
        footer.append(body.rows.pop().number)
    if footer:
        body.aside["text below the table"] = footer[::-1]
    return body
