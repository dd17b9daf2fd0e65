"""Studies of `kind = "adaptive"`: which design of a sensitivity test, and how many shots."""
