"""Tests of a fixed size, exactly. Read `probabilities` (the kernel), then `api` (in memory) or `work` (as parts)."""
