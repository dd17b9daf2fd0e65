"""What a system is made of. Read `gates` and `components`, then `boxes` (sets of priors) and `diagram`."""
