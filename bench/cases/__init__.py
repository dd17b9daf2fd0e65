"""Each module here lists its benchmarks in `CASES`, a mapping from name to `bench.harness.Case`."""
