"""A summary as a repr: a screen or less of text, or of HTML in which all text is escaped."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape

from studies.presentation.summary import Summary, TextTable
from studies.presentation.text_layout import table_lines
from studies.presentation.wording import counted

MOST_ROWS = 12
_MOST_WARNINGS = 5
_WIDTH = 100


def _paragraphs(summary: Summary) -> list[str]:
    warnings = [f"Warning: {warning}" for warning in summary.warnings[:_MOST_WARNINGS]]
    if more := len(summary.warnings[_MOST_WARNINGS:]):
        warnings.append(f"See .warnings for {counted(more, 'more warning')}.")
    paragraphs = [*summary.opening, " ".join(summary.conclusion), *summary.answer, *warnings]
    return [paragraph for paragraph in paragraphs if paragraph]


def _tables(summary: Summary) -> Iterator[TextTable]:
    for table in summary.tables:
        if not table.folded:
            more = len(table.rows[MOST_ROWS:])
            cut = f"This leaves out {counted(more, 'row')}. " if more else ""
            yield replace(table, rows=table.rows[:MOST_ROWS], note=f"{cut}{table.note}".strip())


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def summary_text(summary: Summary) -> str:
    lines = [line for paragraph in _paragraphs(summary) for line in _wrapped(paragraph)]
    for table in _tables(summary):
        lines += ["", *_wrapped(table.title), *table_lines(table, fold_header=True), *_wrapped(table.note)]
    return "\n".join(lines).strip("\n")


def _row(tag: str, cells: Sequence[str], text_columns: int) -> str:
    written = (
        f'<{tag} style="text-align:{"left" if place < text_columns else "right"}">{escape(cell)}</{tag}>'
        for place, cell in enumerate(cells)
    )
    return f"<tr>{''.join(written)}</tr>"


def summary_html(summary: Summary) -> str:
    parts = [f"<p>{escape(paragraph)}</p>" for paragraph in _paragraphs(summary)]
    for table in _tables(summary):
        head = _row("th", table.header, table.text_columns)
        body = "".join(_row("td", row, table.text_columns) for row in table.rows)
        parts += [f"<p><strong>{escape(table.title)}</strong></p>"] * bool(table.title)
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
        parts += [f"<p><small>{escape(table.note)}</small></p>"] * bool(table.note)
    # These classes keep MathJax from reading the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
