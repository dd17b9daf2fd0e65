"""Reading the parts of a study file that kinds share.

Read `document` and `checking`, then `axes`, `priors` and `policies`.
"""
