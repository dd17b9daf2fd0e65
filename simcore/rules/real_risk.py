"""Whether an approximate confidence bound holds its level, at the requirement and the number of tests in hand.

A method that accepts on at most c failures in n tests passes a product at the limit with probability
P(m <= c | theta_crit). Clopper-Pearson allows the most failures that keep this within 1 - level, so a method
misses its level exactly where it allows more.
"""

from dataclasses import replace

from simcore.distributions.binomial import binomial_tails
from simcore.limits import MAX_TESTS
from simcore.rounding import rounded_up
from simcore.rules.acceptance import limits_at, tests_to_accept
from simcore.rules.arguments import complement
from simcore.rules.definitions import Classical


def result_words(failures: int, tests: int) -> str:
    return f"{failures:,} failure{'s' * (failures != 1)} in {tests:,} test{'s' * (tests != 1)}"


def missed_level(rule: Classical, n: int, allowed: int, failures: int) -> list[str]:
    """A warning if accepting on `allowed` failures in `n` tests is too risky, with what `failures` really take."""
    exact = replace(rule, interval="clopper-pearson")
    if allowed <= limits_at(exact, n)[0]:
        return []
    risk, needed = binomial_tails(allowed, n, rule.theta_crit)[0], tests_to_accept(exact, failures)
    enough = f"over {MAX_TESTS:,} tests" if needed is None else result_words(failures, needed)
    return [
        f"The {rule.interval} bound misses its level of {100 * rule.level:.12g}% here. It accepts on "
        f"{result_words(allowed, n)}, so its real risk of passing a product at the limit is {rounded_up(risk, 3):.3g}, "
        f"not {complement(rule.level):.12g}. The exact method, clopper-pearson, accepts on {enough}."
    ]
