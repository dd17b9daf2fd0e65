"""Beta, binomial and related distributions, priors, and random streams: the ground floor.

Read `prior` first, then `beta`, on whose tails `binomial`, `beta_binomial` and `quantiles` rest. `posterior`
updates a beta or a `mixture` alike. `streams` and `alias` draw random numbers inside kernels.
"""
