"""Estimates and bounds on a failure probability.

Read `bounds`, then `assessment`, which judges one result. `risk` is the kernel that compares estimators, for `api` and
`work`. `priors` builds a prior from earlier tests.
"""
