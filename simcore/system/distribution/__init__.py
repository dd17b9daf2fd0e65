"""The whole distribution of a system's failure probability.

Read `simulation`, which takes priors from `prior_choice`, draws by `sampling` and keeps a `histogram`.
"""
