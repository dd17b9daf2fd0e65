"""Building a prior.

Read `api`, then its `steps`, then `safety`, which checks that less weight is not less caution.
"""
