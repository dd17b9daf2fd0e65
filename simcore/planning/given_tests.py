"""When the number of tests is given: what that plan protects, or for how many lives to test each unit."""

import math
from bisect import bisect_left
from dataclasses import replace

from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.distributions.quantiles import NEAREST_ONE, NEAREST_ZERO, beta_quantile
from simcore.errors import InputError
from simcore.limits import TIE_TOLERANCE, check_count, check_positive, check_probability
from simcore.planning.fixed import Setting, checked_lot_and_belief, fixed_plan, with_warnings
from simcore.planning.request import consumer_level
from simcore.planning.result import Plan
from simcore.rules.acceptance import decision
from simcore.rules.arguments import Asked, Mistakes, as_asked, complement, requirement
from simcore.rules.definitions import Classical
from simcore.rules.extended_life import life_factor, tested_limit, theta_in_service
from simcore.rules.real_risk import result_words

DEFAULT_PRODUCER_RISK, DEFAULT_PROTECTION_LEVEL = 0.05, 0.9


def _tests_and_failures(asked: Asked) -> tuple[int, int]:
    mistakes = Mistakes()
    n = mistakes.check(check_count, "tests", asked["tests"], least=1)
    c = mistakes.check(check_count, "failures", asked.get("failures", 0))
    mistakes.raise_any()
    if c >= n:
        raise InputError(
            f"a plan that allows {result_words(c, n)} accepts every product; `failures` must be below `tests`"
        )
    return n, c


def theta_with_risk(n: int, c: int, risk: float, lot_size: int, *, is_bad: bool) -> float:
    """The best product that passes, if it `is_bad`, or else the worst that is rejected, no more often than `risk`."""
    if not lot_size:
        if is_bad and risk < 1e-7:  # 1 - risk would lose more digits than 1 - theta does
            return 1 - float(beta_quantile(float(n - c), c + 1.0, risk, 0.0))
        return float(
            beta_quantile(c + 1.0, float(n - c), max(1 - risk, NEAREST_ZERO) if is_bad else risk, 0.0)
        )

    def is_beyond(units: int) -> bool:
        wrong = hypergeometric_tails(c, n, units, lot_size)[not is_bad]
        return bool(wrong <= risk * (1 + TIE_TOLERANCE)) == is_bad

    return (bisect_left(range(lot_size + 1), True, key=is_beyond) - (not is_bad)) / lot_size


def protection(asked: Asked) -> Plan:
    mistakes = Mistakes()
    counts = mistakes.check(_tests_and_failures, asked)
    level = mistakes.check(consumer_level, asked, DEFAULT_PROTECTION_LEVEL)
    producer = asked.get("producer_risk", DEFAULT_PRODUCER_RISK)
    producer = mistakes.check(check_probability, "producer_risk", producer)
    factor = mistakes.check(life_factor, asked.get("lifetimes"), asked.get("weibull_shape"))
    size, design = checked_lot_and_belief(asked.get("lot_size"), asked.get("design_prior"), mistakes)
    mistakes.raise_any()
    (n, c), consumer = counts, complement(level)
    mistakes.add_if(producer >= level, "producer_risk and consumer_risk must add up to less than 1")
    mistakes.add_if(0 < size < n, f"`tests` ({n:,}) is more than the lot holds ({size:,}); check lot_size")
    mistakes.raise_any()
    good = theta_in_service(theta_with_risk(n, c, producer, size, is_bad=False), factor)
    bad = theta_in_service(theta_with_risk(n, c, consumer, size, is_bad=True), factor)
    if good == 0 and not size:
        raise InputError("no product that ever fails holds so small a producer_risk; allow more risk")
    if bad > 1 - 1e-9 and not size:
        raise InputError(
            "this plan holds the consumer's risk only for a product that all but always fails, so it protects "
            "nobody; test more units, or for longer"
        )
    found = Setting(good, bad, size, design, factor).plan(n, c, lambda _: None, good)
    risks = {"producer_risk": producer, "consumer_risk": consumer}
    return with_warnings(replace(found, _asked=as_asked({**asked, **risks})), design, bad, [])


def lives_needed(asked: Asked) -> Plan:
    mistakes = Mistakes()
    counts = mistakes.check(_tests_and_failures, asked)
    limit = mistakes.check(requirement, asked.get("theta_crit"), asked.get("reliability"))
    level = mistakes.check(consumer_level, asked)
    shape = mistakes.check(check_positive, "weibull_shape", asked["weibull_shape"])
    mistakes.raise_any()
    n, c = counts
    shown = min(float(beta_quantile(c + 1.0, float(n - c), level, 0.0)), NEAREST_ONE)
    log_lives = math.log(math.log1p(-shown) / math.log1p(-limit)) / shape if shown else -math.inf
    if abs(log_lives) > math.log(1e12):
        raise InputError(
            f"at a weibull_shape of {shape:.12g}, no real length of test shows this requirement with {n:,} "
            "units; check the shape, and the number of units"
        )

    def passes(lives: float) -> bool:
        tested = tested_limit(limit, life_factor(lives, shape))
        return decision(Classical(theta_crit=tested, level=level), n, c) == "accept"

    # Rounding may leave the root a hair short of what the rule itself accepts.
    lives, nudge = math.exp(log_lives), 1e-15
    while not passes(lives):
        lives, nudge = lives * (1 + nudge), 2 * nudge
    found = fixed_plan(**{key: value for key, value in asked.items() if key != "tests"}, lifetimes=lives)
    if found.n != n:
        raise InputError(f"{n:,} units are too many to settle the length of their test; use fewer")
    return replace(found, lifetimes=lives, _asked=as_asked(asked))
