"""Adaptive designs: rules that choose each shot's stress from the shots so far.

Read `design` (the checked settings), then `rig` (those settings as kernels see them), then the rules in `up_and_down`,
`neyer` and `bayes`. `simulation` drives the rules, both to replay a log and to simulate whole tests.
"""
