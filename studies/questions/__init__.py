"""How the answers of the one-off questions are shown.

Each question's module has the `summary` and the `json_content` of its result, and its `_figure` module the `picture`.
The terminal, the one-page report and a notebook all show those. Only the figure modules may import matplotlib.
"""
