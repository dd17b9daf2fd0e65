"""What a kind of study puts in its report. All text is plain: the page escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass

from studies.presentation.picture import Picture
from studies.presentation.summary import TextTable


@dataclass(frozen=True)
class Report:
    """The answer comes from the kind's summary. `tables` follow the summary's own."""

    question: str
    pictures: Sequence[Picture]
    tables: Sequence[TextTable] = ()
    assumptions: Sequence[str] = ()
