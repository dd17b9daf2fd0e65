"""Which failures matter most: importance measures and minimal cut sets.

Both work on the `network` of a system's diagrams. `measures` runs `passes` over it, at the points of `quadrature` and
for the priors that `corners` picks. `cut_sets` lists the likeliest of the sets that `minimal_sets` finds.
"""
