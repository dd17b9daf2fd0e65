"""Building a prior.

Read `api`, then the `draft` and its `steps`, then `safety`, which checks that no step has cost caution.
`robust` offers a mixture in place of a weight.
"""
