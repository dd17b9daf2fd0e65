"""Extremes over a set of priors.

`extremes` covers the grid and `refinement` searches between its points. `variance` uses them for the sensitivity
indices and the expected variance. `sampled` estimates the variance and the indices where they cannot be exact.
"""
