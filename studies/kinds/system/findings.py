"""What the parts of a system's summary gather."""

from dataclasses import dataclass, field

from studies.presentation.summary import TextTable


@dataclass
class Findings:
    answer: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
