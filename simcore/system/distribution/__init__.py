"""The whole distribution of a system's failure probability.

Read `simulation`, which takes priors from `strength_search`, draws by `sampling` and keeps a `histogram`.
"""
