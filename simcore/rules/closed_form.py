"""Boundaries with a formula: Wald, Wilson and Agresti-Coull bounds, and the mean, fixed and SPRT rules.

With x for theta_crit, widened by the tie tolerance, and z for the normal quantile of the level, a bound is at
most x when the failures m are at most

    Wilson          nx - z sqrt(nx(1 - x))
    Wald            np, where p solves p + z sqrt(p(1 - p)/n) = x
    Agresti-Coull   Wald's value at n + z^2 tests, less z^2/2

A lower bound at confidence 1 - r is the same expression as an upper bound at level r. Wald's bound is not
monotone in p, but it is concave or convex and runs from 0 to 1, so it crosses x once.
"""

import math

from simcore.arrays import Floats, Ints, Records
from simcore.jit import kernel
from simcore.limits import TIE_TOLERANCE
from simcore.rules.definitions import CLASSICAL, FIXED, MEAN, WALD, WILSON


@kernel
def whole_failures(limit: float, n: int) -> int:
    """The most failures, from -1 to n, that do not exceed `limit`."""
    return int(min(limit, float(n))) if limit >= 0 else -1


@kernel
def _normal_limit(interval: int, z: float, x: float, n: int) -> float:
    if x >= 1:
        return math.inf
    if n == 0:
        return -1.0
    if interval == WILSON:
        return n * x - z * math.sqrt(n * x * (1 - x))
    added = 0.0 if interval == WALD else z * z
    tests = n + added
    root_sum = 2 * tests * x + z * z + abs(z) * math.sqrt(z * z + 4 * tests * x * (1 - x))
    proportion = 2 * tests * x * x / root_sum if z > 0 else root_sum / (2 * (tests + z * z))
    limit = tests * proportion - added / 2
    # Wald's bound is 1 at m = n, however near 1 the root has rounded.
    return min(limit, n - 1.0) if interval == WALD else limit


@kernel
def solve_boundaries(
    records: Records, rows: Ints, quantiles: Floats, n: Ints, accept_max: Ints, reject_min: Ints
) -> None:
    """Fill the given rows. `quantiles` has the normal quantiles of each record's two levels."""
    for row in rows:
        rule = records[row]
        x = rule["theta_crit"] * (1 + TIE_TOLERANCE)
        # The SPRT's log likelihood ratio is m * per_failure - n * per_test.
        gap = rule["theta_bad"] - rule["theta_good"]
        per_test = math.log1p(gap / (1 - rule["theta_bad"]))
        per_failure = math.log1p(gap / rule["theta_good"]) + per_test
        lower_line = math.log(rule["consumer_risk"]) - math.log1p(-rule["producer_risk"])
        upper_line = math.log1p(-rule["consumer_risk"]) - math.log(rule["producer_risk"])
        for place in range(len(n)):
            tests = n[place]
            # The rule accepts on up to `accepted` failures, and does not reject on up to `spared`.
            if rule["rule"] == CLASSICAL:
                accepted = spared = _normal_limit(rule["interval"], quantiles[row, 0], x, tests)
                if not math.isnan(rule["reject_level"]):
                    spared = _normal_limit(rule["interval"], quantiles[row, 1], x, tests) if tests else 0.0
            elif rule["rule"] == MEAN:
                accepted, spared = x - rule["mean_high"], x - rule["mean_low"]
                if tests:
                    weak, strong = rule["strength_low"], rule["strength_high"]
                    accepted = tests * x + min(weak * accepted, strong * accepted)
                    spared = tests * x + max(weak * spared, strong * spared)
            elif rule["rule"] == FIXED:
                accepted = spared = float(rule["max_failures"])
            else:
                accepted = (tests * per_test * (1 + TIE_TOLERANCE) + lower_line) / per_failure
                spared = (
                    math.ceil(
                        min((tests * per_test + upper_line) * (1 - TIE_TOLERANCE) / per_failure, tests + 1.0)
                    )
                    - 1.0
                )
            accept_max[row, place] = whole_failures(accepted, tests)
            reject_min[row, place] = whole_failures(max(accepted, spared), tests) + 1
