"""What the design prior says of a plan, fixed or not."""

from collections.abc import Iterator

from simcore.distributions.prior import as_any_prior
from simcore.planning.result import Plan
from studies.presentation.safe_digits import at_least, at_most


def belief_findings(found: Plan) -> Iterator[str]:
    if found.assurance is None:
        return
    asked, bad = found._asked, found._stated_bad
    least, most = ("", "") if as_any_prior(asked["design_prior"]).is_precise else ("at least ", "at most ")
    assurance = at_least(found.assurance, is_certain=found.max_failures == found.n)
    yield f"Assurance: under the design prior, the chance of passing is {least}{assurance}."
    good = found.theta_good if found._is_given else asked["theta_good"] if "theta_bad" in asked else bad
    digits = 4 if found._is_given and not found._lot_size else 9
    for whose, risk, decision, wrongly in (
        ("consumer", found.posterior_consumer_risk, "pass", f"above {bad:.{digits}g}"),
        ("producer", found.posterior_producer_risk, "rejection", f"at most {good:.{digits}g}"),
    ):
        yield f"Posterior {whose}'s risk: " + (
            f"undefined, since a {decision} cannot happen."
            if risk is None
            else f"after a {decision}, P(failure probability {wrongly}) is {most}{at_most(risk)}."
        )
