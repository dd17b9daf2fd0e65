"""How many tests to run, and how many failures to allow.

Read `api`, then `fixed_search` for the plan itself, and `assurance` for what a design prior says of it.
"""
