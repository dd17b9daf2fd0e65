"""What the tests have shown of the whole system.

Read `evidence`. It takes a bound from `classical`, a belief from `weighting`, and a prior from `matching`.
`doubts` turns its columns into warnings.
"""

from simcore.system.evidence.doubts import evidence_warnings
from simcore.system.evidence.evidence import (
    DEFAULT_LEVEL,
    EVIDENCE_NUMBERS,
    EVIDENCE_TEXTS,
    PART_COLUMNS,
    Evidence,
)

__all__ = [
    "DEFAULT_LEVEL",
    "EVIDENCE_NUMBERS",
    "EVIDENCE_TEXTS",
    "PART_COLUMNS",
    "Evidence",
    "evidence_warnings",
]
