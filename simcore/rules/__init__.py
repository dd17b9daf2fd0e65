"""Decision rules, and their boundaries: the failures on which each accepts or rejects at each n.

Read `definitions`, then `boundaries`, which uses `closed_form` or searches a `staircase`, or for a mixture uses
`mixture_search`. `acceptance` reads off one rule at one n, for the one-off questions, whose shared checks are in
`arguments`. `extended_life`, `finite_lot` and `mtbf` are the judgements that `plan` and `assess` have in common
beyond those.
"""
