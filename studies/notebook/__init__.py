"""How results are shown in Python: as frames, figures, and short text and HTML.

Read `showing`, which finds each result's presenter, then `short_forms` and `display`. The rest are presenters.
"""
