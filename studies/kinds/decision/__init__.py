"""Decision studies, and what sequential ones share with them.

Follow `read`, `views`, `summary`, `figures` and `report`. The summary shows `last_rows` and a `ranking` of
`all_policies`; figures draw `grids` of the cube with `outcome_plots`.
"""
