"""Estimates and bounds on a failure probability.

Read `bounds`, then `assessment`, which judges one result. `risk` is the kernel that compares estimators, for `api` and
`work`. `priors` builds a prior from earlier tests. `by_plan` judges a test that could stop early, with
`stopping_plan` for where it stands and `stage_wise` for its bounds. `comparison` sets two groups side by side.
"""
