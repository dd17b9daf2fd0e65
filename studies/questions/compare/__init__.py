"""How the answer of `compare` is shown: its `summary` and its `figure`."""
