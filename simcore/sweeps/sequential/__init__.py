"""Tests that stop at the first look that decides, exactly.

Read `undecided_mass` (the kernels) and `stopping` (which chooses between them), then `api` or `work`.
"""
