"""Is the second of two groups better than the first?

Read `difference` (the one integral), then `classical` and `bayesian`, which both rest on it, and then `api`.
"""
