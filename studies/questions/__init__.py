"""How the answers of the one-off questions are shown: a folder for each command.

In each, `summary` has the `summary` and the `json_content` of a result, and `figure` its `picture`. The terminal, the
one-page report and a notebook all show those. Only the figure modules may import matplotlib.
"""
