"""How the judgement of a test result is shown. Read `summary` first; `by_plan` is for a plan that may stop early."""
