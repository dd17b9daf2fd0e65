"""Users' data files.

`tables` reads any CSV or xlsx file, and `test_log`, `stress_data` and `priors_file` give it meaning.
"""
