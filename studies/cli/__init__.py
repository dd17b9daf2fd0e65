"""The `simcore` command: a module for each subcommand, which takes options, makes one call and prints.

Read `main`, then any subcommand. `options` and `data_options` are shared flags, and `terminal` does the printing.
"""
