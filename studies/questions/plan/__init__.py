"""How a test plan is shown and saved. Read `summary` first; `searched` is for a plan that may stop early."""
