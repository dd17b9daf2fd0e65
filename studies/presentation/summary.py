"""What a study found, in words and small tables, for the terminal and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    """The first `text_columns` columns are labels, and the others numbers already formatted.

    The report shows only the title of a `folded` table until the reader opens it.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    folded: bool = False


@dataclass(frozen=True)
class Summary:
    """`warnings` are those that the results raise; the manifest has those that the study file did."""

    answer: Sequence[str]
    tables: Sequence[TextTable] = ()
    warnings: Sequence[str] = ()
    # What was asked, for a question that has no study file to say so.
    opening: Sequence[str] = ()
