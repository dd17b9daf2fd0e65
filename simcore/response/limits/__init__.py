"""Limits on the curve: `binomial` (exact, at tested stresses), `likelihood_ratio` and `bayes`.

The last integrates the `posterior`, by `marching` along lines of curves, into a `marginal`.
"""
