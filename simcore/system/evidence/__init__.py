"""What the tests have shown of the whole system."""

from simcore.system.evidence.evidence import DEFAULT_LEVEL, Evidence

__all__ = ["DEFAULT_LEVEL", "Evidence"]
