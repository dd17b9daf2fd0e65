"""What the tests have shown of the whole system.

Read `evidence`. It takes a bound from `classical`, a belief from `weighting`, and a prior from `matching`.
"""

from simcore.system.evidence.evidence import DEFAULT_LEVEL, NUMBER_COLUMNS, PART_COLUMNS, Evidence

__all__ = ["DEFAULT_LEVEL", "NUMBER_COLUMNS", "PART_COLUMNS", "Evidence"]
