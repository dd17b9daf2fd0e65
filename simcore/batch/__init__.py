"""Running any kind of study in parts, into a result folder that survives interruption.

Read `work` (the part protocol), then `runner`, which asks `admission` for the folder, has `local` or `cluster` make
the parts, and puts them in the `store`. `manifest`, `audit` and `reading` describe, check and read a folder, and
`streaming` keeps several threads at work on what is read.
"""
