"""The kinds of study, a package for each.

`registry` names them and says what each must have. `study` reads a study of any kind, `folder` opens its results, and
`reporting` writes its report.
"""
