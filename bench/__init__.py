"""Benchmarks against what a skilled user would write. Run `python -m bench --help`."""
