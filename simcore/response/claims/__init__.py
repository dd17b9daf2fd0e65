"""One-sided limits on a stress that hold their confidence.

Read `statistic` (the signed root), `experiments` (what is simulated) and `lattice` (at which curves), then
`calibration` (the critical value) and `limit`. `mixture` stands in where the confidence is too high to simulate.
"""
