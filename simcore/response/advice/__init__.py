"""The stress for the next shot. Read `api`, then `knowledge` (what the shots show so far) and `doubts`."""
