"""What component tests may show, and which to buy.

`dispersion` gives each outcome's hull, by `hulls` and `outcome_extremes`. `search` ranks the `allocations` of a budget,
and leaves it to `assurance` when they are to demonstrate a requirement.
"""
