"""The `simcore` command: a module for each subcommand, which takes options, makes one call and prints.

Read `main`, then any subcommand. `support` holds what they share.
"""
