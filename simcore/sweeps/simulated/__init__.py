"""Fixed and sequential tests by simulation, where units drift, lots differ or failures are missed.

Read `truth` (the departures), `histories` (drawing them) and `tallies` (counting decisions), then `api` or `work`.
"""
