"""Users' data files.

`tables` reads any CSV or xlsx file, and `test_log`, `stress_data`, `priors_file` and `components_file` give it
meaning. `open_psa` reads fault trees.
"""
