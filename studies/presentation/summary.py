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
    """Shown in the order opening, conclusion, answer, warnings, tables.

    `conclusion` is two or three plain sentences that could be pasted into a review. They name the policy, plan or
    stress, and say in percentages what it protects and what it costs. `answer` holds any further findings.
    `warnings` are those that the results raise; the manifest has those that the study file did.
    `opening` says what was asked, for a question that has no study file to say so.
    """

    answer: Sequence[str]
    tables: Sequence[TextTable] = ()
    warnings: Sequence[str] = ()
    opening: Sequence[str] = ()
    conclusion: Sequence[str] = ()
