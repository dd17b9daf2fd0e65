"""A system's failure probability from its components', and the tests that would tell most.

Read `api` for what is offered. Then go upwards: `structure`, `moments`, `model` (which joins those two), `ranges`,
`distribution` and `plans`. `work` cuts a study into parts.
"""
