"""Comparing designs and numbers of shots by simulating whole tests.

Read `trials` (the tests of one design), then `tables` (what is made of them) and `work`.
"""
