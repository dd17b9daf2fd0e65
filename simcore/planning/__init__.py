"""How many tests to run, and how many failures to allow.

Read `api` and `request` first. A fixed plan is `fixed`, with `fixed_search`, and `assurance` for what a design prior
says of it. `fewest_tests` and `least_cost` take a plan from `optimal` or `money`, and check it as a `course`.
"""
