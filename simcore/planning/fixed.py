"""Sizing a fixed test: to demonstrate a requirement, or to hold a producer's and a consumer's risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import AnyPrior, as_any_prior, prior_text
from simcore.errors import InputError
from simcore.limits import MAX_TESTS, check_count, check_probability
from simcore.notices import announce
from simcore.planning import assurance as priors
from simcore.planning.fixed_search import GAVE_UP, RiskPoint, fewest, first_plan, pass_and_fail, stable_from
from simcore.planning.request import DEFAULT_LEVEL, good_product, shown_failures
from simcore.planning.result import Alternative, Plan
from simcore.rules.acceptance import tests_to_accept
from simcore.rules.arguments import Mistakes, as_asked, interval_names, requirement
from simcore.rules.definitions import SPRT_KEYS, Bayes, Classical, Sprt
from simcore.rules.extended_life import life_factor, tested_limit, theta_in_test
from simcore.rules.finite_lot import lot_tests_to_accept, units_reaching, units_within
from simcore.rules.real_risk import missed_level

# The fewest tests with a given number of failures allowed, or None if no number is enough.
Sizing = Callable[[int], int | None]


@dataclass(frozen=True)
class Setting:
    """`lot_size` is 0 for an endless supply. `good` and `bad` are the two products as the test meets them."""

    theta_good: float
    theta_bad: float
    lot_size: int
    design_prior: AnyPrior | None
    life_factor: float

    @property
    def good(self) -> float:
        """In a lot, rounded away from the other point, so that no lot beyond either runs a greater risk."""
        size = self.lot_size
        return (
            units_within(self.theta_good, size) / size
            if size
            else theta_in_test(self.theta_good, self.life_factor)
        )

    @property
    def bad(self) -> float:
        size = self.lot_size
        return (
            units_reaching(self.theta_bad, size) / size
            if size
            else tested_limit(self.theta_bad, self.life_factor)
        )

    def holding(self, consumer_risk: float) -> Sizing:
        point, most = RiskPoint(self.bad, consumer_risk, self.lot_size, True), self.lot_size or MAX_TESTS
        return lambda c: n if (n := fewest(point, c, c / point.theta, most)) <= most else None

    def _alternative(self, n: int, c: int) -> Alternative:
        good, bad = (pass_and_fail(c, n, theta, self.lot_size)[0] for theta in (self.good, self.bad))
        assurance = priors.assurance(self.design_prior, n, c) if self.design_prior else None
        return Alternative(c, n, good, bad, assurance)

    def plan(self, n: int, c: int, sizing: Sizing, posterior_good: float) -> Plan:
        sizes = {other: n if other == c else sizing(other) for other in shown_failures(c)}
        rows = {other: self._alternative(size, other) for other, size in sizes.items() if size is not None}
        producer = consumer = None
        if self.design_prior:
            producer, consumer = priors.posterior_risks(
                self.design_prior, n, c, posterior_good, self.theta_bad, self.lot_size
            )
        return Plan(
            n=n,
            max_failures=c,
            producer_risk=pass_and_fail(c, n, self.good, self.lot_size)[1],
            consumer_risk=rows[c].p_accept_bad,
            assurance=rows[c].assurance,
            posterior_producer_risk=producer,
            posterior_consumer_risk=consumer,
            theta_good=self.good if self.lot_size else self.theta_good,
            theta_bad=self.bad if self.lot_size else self.theta_bad,
            alternatives=tuple(rows.values()),
        )


def _demonstrating(setting: Setting, level: float, method: AnyPrior | str) -> Sizing:
    prior = None if isinstance(method, str) else method
    if setting.lot_size:
        return lambda c: lot_tests_to_accept(prior, c, setting.theta_bad, level, setting.lot_size)
    rule = (
        Bayes(theta_crit=setting.bad, level=level, prior=prior)
        if prior
        else Classical(theta_crit=setting.bad, level=level, interval=str(method))
    )
    return lambda c: tests_to_accept(rule, c)


def _method_warnings(method: AnyPrior | str, theta_crit: float, level: float, n: int, c: int) -> list[str]:
    if not isinstance(method, str):
        return doubt_about_prior(method, theta_crit, prior_text(method))
    if method == "clopper-pearson":  # exact, in a lot too
        return []
    warnings = missed_level(Classical(theta_crit=theta_crit, level=level, interval=method), n, c, c)
    if method == "wald":
        warnings.append(
            "The Wald bound does not hold its level: see this plan's consumer's risk. Prefer clopper-pearson."
        )
    return warnings


def with_warnings(found: Plan, design: AnyPrior | None, theta_crit: float, warnings: list[str]) -> Plan:
    """Adds those that any plan may need, and announces them all."""
    if design:
        warnings += doubt_about_prior(design, theta_crit, f"{prior_text(design)} (the design prior)")
    if found.n == found.max_failures:
        warnings.append(
            "This plan accepts whatever the tests show: the requirement is met by assumption, not by testing."
        )
    announce(warnings)
    return replace(found, warnings=tuple(warnings))


def _demonstration(setting: Setting, level: float, failures: int, method: AnyPrior | str) -> Plan:
    sizing = _demonstrating(setting, level, method)
    n = sizing(failures)
    if n is not None:
        return setting.plan(n, failures, sizing, setting.theta_bad)
    allowed = f"{failures:,} failure{'s' * (failures != 1)}"
    claim = f"a failure probability of at most {setting.theta_bad:.12g} with {allowed} allowed"
    if setting.lot_size:
        units = f"{setting.theta_bad * setting.lot_size:.12g}"
        raise InputError(
            f"no sample from a lot of {setting.lot_size:,} can demonstrate {claim}: the limit is only "
            f"{units} bad unit{'s' * (units != '1')}; allow fewer failures than that"
        )
    mend = ", or use a prior that is less set against it" if not isinstance(method, str) else ""
    mend += ", or test each unit for longer" * (setting.life_factor != 1)
    raise InputError(
        f"no number of tests up to {MAX_TESTS:,} can demonstrate {claim} at level {level:.12g}; "
        f"ease the requirement or the level, allow fewer failures{mend}"
    )


def _two_points(setting: Setting, producer_risk: float, consumer_risk: float) -> Plan:
    good = RiskPoint(setting.good, producer_risk, setting.lot_size, False)
    bad = RiskPoint(setting.bad, consumer_risk, setting.lot_size, True)
    most = setting.lot_size or MAX_TESTS
    n, c = first_plan(good, bad, most)
    if n == GAVE_UP or n > most:
        points = f"theta_good ({setting.theta_good:.12g}) and theta_bad ({setting.theta_bad:.12g})"
        cause = (
            f"{points} are too close together to search for a plan"
            if n == GAVE_UP
            else f"no plan of up to {most:,} tests can tell {points} apart with these risks"
        )
        raise InputError(f"{cause}; move the two further apart or allow more risk")
    found = setting.plan(n, c, setting.holding(consumer_risk), setting.theta_good)
    found = replace(found, n_stable=stable_from(good, bad))
    unsettled = ["The risk points are too close to settle from which number of tests all larger ones work."]
    return with_warnings(
        found, setting.design_prior, setting.theta_good, unsettled * (found.n_stable is None)
    )


def checked_lot_and_belief(
    lot_size: int | None, design_prior: AnyPrior | str | None, mistakes: Mistakes
) -> tuple[int, AnyPrior | None]:
    size = 0 if lot_size is None else mistakes.check(check_count, "lot_size", lot_size, least=1)
    design = None if design_prior is None else mistakes.check(as_any_prior, design_prior)
    mistakes.add_if(
        bool(design and size and size > priors.MAX_DESIGN_LOT),
        f"design_prior takes a lot of up to {priors.MAX_DESIGN_LOT:,} units; leave out lot_size for a larger one",
    )
    return size, design


def fixed_plan(
    *,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float | None = None,
    failures: int | None = None,
    prior: AnyPrior | str | None = None,
    interval: str | None = None,
    theta_good: float | None = None,
    theta_bad: float | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
    lot_size: int | None = None,
    design_prior: AnyPrior | str | None = None,
    lifetimes: float | None = None,
    weibull_shape: float | None = None,
) -> Plan:
    """For options that `request` has found to go together."""
    arguments = dict(locals())
    mistakes = Mistakes()
    size, design = checked_lot_and_belief(lot_size, design_prior, mistakes)
    factor = mistakes.check(life_factor, lifetimes, weibull_shape)
    if theta_bad is not None or producer_risk is not None or consumer_risk is not None:
        points = {}
        for name, value in zip(SPRT_KEYS, (theta_good, theta_bad, producer_risk, consumer_risk), strict=True):
            if value is None:
                mistakes.found.append(f"a plan for two risk points needs {name} as well; add it")
            else:
                points[name] = mistakes.check(check_probability, name, value)
        mistakes.raise_any()
        risks = Sprt(**points)  # which makes the same demands of them
        setting = Setting(risks.theta_good, risks.theta_bad, size, design, factor)
        found = _two_points(setting, risks.producer_risk, risks.consumer_risk)
        return replace(found, _asked=as_asked(arguments))

    limit = mistakes.check(requirement, theta_crit, reliability)
    level = mistakes.check(check_probability, "level", DEFAULT_LEVEL if level is None else level)
    failures = 0 if failures is None else mistakes.check(check_count, "failures", failures)
    good = None if theta_good is None else mistakes.check(check_probability, "theta_good", theta_good)
    mistakes.check(interval_names, None if interval is None else [interval])
    method = interval or "clopper-pearson" if prior is None else mistakes.check(as_any_prior, prior)
    mistakes.add_if(
        prior is not None and interval is not None, "give either a prior or an interval, not both"
    )
    mistakes.add_if(
        lot_size is not None and interval not in (None, "clopper-pearson"),
        "with lot_size the classical plan is exact (hypergeometric); leave out interval",
    )
    mistakes.raise_any()
    setting = Setting(good_product(good, limit), limit, size, design, factor)
    found = _demonstration(setting, level, failures, method)
    found = replace(found, producer_risk=found.producer_risk if good else None, _asked=as_asked(arguments))
    warnings = doubt_about_requirement(limit, as_reliability=reliability is not None)
    warnings += _method_warnings(method, limit if size else setting.bad, level, found.n, failures)
    return with_warnings(found, design, limit, warnings)
