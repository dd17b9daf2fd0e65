"""One reader for tables in CSV, TSV and xlsx files, as people save them.

Read `table`, which takes `cells` from a `delimited` file or a `workbook` and finds their `layout`. `results` then turns
rows into tests and failures.
"""
