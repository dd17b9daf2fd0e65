"""A system's exact mean and variance, as a program of multiply-adds.

`modules` goes through the structure's modules, and `pairs` says whether their variance is within reach.
`covariances` writes a module's steps on a `tape`, or `means` those of its mean alone. `program` runs them on
the `features` of each component.
"""
