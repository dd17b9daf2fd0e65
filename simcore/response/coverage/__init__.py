"""How often the limits hold a known curve. Read `simulation`, then its kernel in `counting`."""
