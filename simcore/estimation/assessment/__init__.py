"""Judging one test result.

Read `results`, then `process`, which judges pass/fail tests of an endless supply. `lot`, `life` and `mtbf` judge a
finite lot, a test of several lives, and a test time. Each decides by the function that `plan` sizes its test by.
`api` finds which question is asked, and `cautions` has the warnings.
"""
