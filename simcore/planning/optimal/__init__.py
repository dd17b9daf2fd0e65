"""The staged or sequential plan with the fewest expected tests that holds two risks.

Read `search`, then `contest`, which every candidate must pass. `given_looks` searches thresholds, on the kernels of
`relaxation` and `lattice`. `free_looks` also places the looks, on those of `stage_walk`, `last_stage` and
`stage_tables`.
"""
