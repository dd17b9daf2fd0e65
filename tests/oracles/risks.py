"""A policy's row of `risks`, read off its whole curves with plain loops."""

from tests.oracles import sequential


def accepting(accept_max, reject_min, n, theta, stops):
    # From this many failures on, every look's verdict is the same.
    most = max(max(accept_max) + 1, *(m if m <= tests else 0 for m, tests in zip(reject_min, n, strict=True)))
    return sequential.follow(accept_max, reject_min, n, sequential.binomial(theta, most), stops=stops)[
        0
    ].tolist()


def risks(accept_max, reject_min, n, theta_crit, theta_good, producer_risk, stops):
    """Also gives the consumer's risk by n, since near ties leave the n of the highest open."""
    perfect, marginal, good = (
        dict(zip(n, accepting(accept_max, reject_min, n, theta, stops), strict=True))
        for theta in (0, theta_crit, theta_good)
    )
    enough = [tests for tests in n if good[tests] >= 1 - producer_risk - 1e-12]
    stable = [tests for tests in n if all(later in enough for later in n if later >= tests)]
    row = {
        "first_n": next((tests for tests in n if perfect[tests] > 0), None),
        "consumer_risk_max": max(marginal.values()),
        "n_needed": min(enough, default=None),
        "consumer_risk_at_n_needed": marginal[enough[0]] if enough else None,
        "n_stable": min(stable, default=None),
    }
    return row, marginal
