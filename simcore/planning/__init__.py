"""How many tests to run, and how many failures to allow.

Read `api` and `request` first. A fixed plan is `fixed`, with `fixed_search`, and `assurance` for what a design prior
says of it. `given_tests` solves the same plan for its other unknowns, and `mtbf` is its counterpart in time.
`fewest_tests` and `least_cost` take a plan from `optimal` or `money`, and check it as a `course`. `curve` adds the
chances of passing to any of them.
"""
