"""Decision studies, and what sequential ones share with them.

Follow `read`, `views`, `summary`, `figures` and `report`. The summary draws its `conclusion`, in the user's `terms`,
from the `findings` on `all_policies`, and shows `last_rows`. Figures draw `grids` of the cube with `outcome_plots`.
"""
