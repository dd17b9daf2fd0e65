"""A system's failure probability from its components', what matters most to it, and the tests that would tell most.

Read `api` for what is offered. Then go upwards: `structure`, `moments`, `model` (which joins those two), `ranges`,
`distribution`, `importance` (with cut sets), `evidence` (what the tests have shown) and `plans`. `work` cuts a study
into parts.
"""
