"""The chances of accepting, rejecting and not deciding, for every policy, n and theta.

`axes`, `prior_families`, `policies`, `cube` and `tables` are common to three sweeps that all start from boundaries:
read `fixed`, then `sequential`, then `simulated`. Exact studies get their rows from a `cube_kernel`: as parts through
`exact_work`, or from a folder's boundaries through `stored`. A finite lot enters them through `lots`.
"""
