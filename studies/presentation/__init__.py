"""The forms of an answer, whatever the question and wherever it is shown.

A `summary` holds sentences and tables, with numbers from `wording` and `safe_digits`. A `picture` is drawn in the
`figure_style` and saved by `figure_files`.
"""
