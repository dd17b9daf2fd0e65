"""How a prior built from earlier tests or from estimates is shown."""
