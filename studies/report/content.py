"""What a kind of study puts in its report. All text is plain: the page escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from studies.presentation.summary import TextTable


@dataclass(frozen=True)
class Picture:
    """`name` becomes a file's name."""

    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Report:
    """The answer comes from the kind's summary. `tables` follow the summary's own."""

    question: str
    pictures: Sequence[Picture]
    tables: Sequence[TextTable] = ()
    assumptions: Sequence[str] = ()
