"""Warnings for a requirement or a prior that seems to be on reliability, where a failure probability is meant,
and for a level that seems to be a risk.
"""

from simcore.distributions.prior import AnyPrior, Mixture, Prior, prior_argument


def doubt_about_requirement(theta_crit: float, *, as_reliability: bool = False) -> list[str]:
    """Taking one for the other would let nearly anything pass. `as_reliability` is how the user stated it."""
    if not theta_crit > 0.5:
        return []
    if as_reliability:
        return [
            f"A reliability of {1 - theta_crit:.6g} lets {100 * theta_crit:.12g}% of units fail. Reliability is the "
            f"chance that a unit works: if at most {100 * (1 - theta_crit):.6g}% may fail, use reliability "
            f"{theta_crit:.12g}."
        ]
    return [
        f"The requirement lets {100 * theta_crit:.12g}% of units fail. theta_crit is a failure probability, and "
        f"reliability is 1 less that: for a reliability of {theta_crit:.12g}, theta_crit is {1 - theta_crit:.6g}."
    ]


def doubt_about_level(level: float) -> list[str]:
    if level >= 0.5:
        return []
    return [
        f"A level of {100 * level:.12g}% is below 50%, so it can claim a better product than the tests show. The level "
        "is the confidence, which is 1 less the consumer's risk; 0.9 or 0.95 is usual."
    ]


def _mirrored(prior: Prior) -> Prior:
    return Prior(
        mean_low=1 - prior.mean_high,
        mean_high=1 - prior.mean_low,
        strength_low=prior.strength_low,
        strength_high=prior.strength_high,
    )


def doubt_about_prior(prior: AnyPrior, theta_crit: float | None, label: str) -> list[str]:
    """Warns if the prior expects most units to fail, unless the requirement allows that too.

    `theta_crit` is None where there is no requirement. `label` is the prior's name, and follows "The prior".
    """
    if isinstance(prior, Mixture):
        low = high = round(0.5 + sum(weight * (one.mean_low - 0.5) for weight, one in prior.components), 12)
    else:
        low, high = prior.mean_low, prior.mean_high
    if low < 0.5 or high == 0.5 or (theta_crit is not None and theta_crit > 0.5):
        return []
    mirrored = (
        Mixture([(weight, _mirrored(one)) for weight, one in prior.components])
        if isinstance(prior, Mixture)
        else _mirrored(prior)
    )
    share = " to ".join(f"{100 * mean:.6g}%" for mean in sorted({low, high}))
    return [
        f"The prior {label} expects {share} of units to fail, so it looks like a prior on reliability. Here a prior "
        f"is on the failure probability, and alpha counts failures. Give {prior_argument(mirrored)} to swap the two."
    ]
