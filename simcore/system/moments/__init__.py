"""A system's exact mean and variance, as a program of multiply-adds.

`modules` splits the structure, `covariances` writes each module's steps, and `program` runs them on the `features` of
each component.
"""
