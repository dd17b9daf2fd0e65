"""How the answers of the one-off questions are shown. Each question's module has a `summary` of its result."""
