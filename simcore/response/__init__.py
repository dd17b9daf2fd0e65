"""Failure probability against stress.

Read `api`, then `model` and `samples` (the checked input), then `group`, which analyses one group by `fit` and
`limits`. `coverage` tests those limits, and `quoting` and `cautions` say which to trust.
`procedure` says how the stresses were chosen, and `shot_order` whether the log agrees. `claiming` has what a study asks
of `claims`, and what each answer rests on. `work` cuts a study into parts.
`advice` chooses the next shot's stress by one of the `designs`.
`adaptive` compares those designs by simulation.
"""
