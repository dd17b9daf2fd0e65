"""How the stress for the next shot is shown."""
