"""Fault trees in the Open-PSA Model Exchange Format.

`elements` reads the XML and refuses what is not supported, and `definitions` finds what each name means. `logic`
turns the gates into a structure, and `expressions` and `deviates` give the events' probabilities.
`fault_tree` is the door.
"""
