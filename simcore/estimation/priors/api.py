"""Building a beta prior for theta from earlier tests or from three estimates, with the reason for each step."""

from dataclasses import dataclass, field

from simcore.distributions.beta import beta_tails
from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import Mixture, Prior, as_prior, prior_text
from simcore.errors import InputError, unknown_name
from simcore.estimation.priors.draft import Draft, Estimates, settle, start, weigh
from simcore.estimation.priors.robust import DEFAULT_DISTRUST, RobustTests, cost_in_tests, robust_mixture
from simcore.estimation.priors.safety import Discounted, opinion_warnings, safeguard
from simcore.estimation.priors.steps import (
    SPREADS,
    WEIGHT_STEP,
    Evidence,
    Knowledge,
    limits,
    match_estimates,
)
from simcore.limits import check_count, check_number, check_probability
from simcore.notices import announce
from simcore.rules.acceptance import limits_at
from simcore.rules.arguments import Asked, Mistakes, as_asked, complement, outcome, requirement
from simcore.rules.definitions import Bayes
from simcore.shown import Shown


@dataclass(frozen=True)
class Weighted:
    """The prior at one weight. `limits` are two-sided 99% limits on the failure probability.

    With a requirement, `p_meets` is its probability after the new tests (if none, before them), and
    `accept_max` the most failures in the planned tests that would be accepted (-1: none).
    """

    weight: float
    alpha: float
    beta: float
    limits: tuple[float, float]
    p_meets: float | None
    accept_max: int | None


@dataclass(frozen=True, repr=False)
class BuiltPrior(Shown, Weighted):
    """`prior` is what the other functions take, and `prior_set` spans the range of weights, if one was given.

    Where less weight has made acceptance easier, `safe_prior` is the one to use in their place; otherwise it is None.
    `robust_prior` mixes the earlier tests, at full weight, with the uniform prior; it is None if there were none.
    With a requirement, `robust_tests` says what that mixture costs, for 0 to 3 failures.
    """

    prior: Prior
    prior_set: Prior | None
    state: Knowledge | None
    steps: tuple[str, ...]
    sensitivity: tuple[Weighted, ...]
    warnings: tuple[str, ...]
    safe_prior: Prior | None = None
    _asked: Asked = field(default_factory=dict, compare=False)
    # The warnings that the input may be mistaken, and that an opinion has eased acceptance.
    _doubts: tuple[str, ...] = ()
    _opinion_warnings: tuple[str, ...] = ()
    robust_prior: Mixture | None = field(default=None, kw_only=True)
    robust_tests: tuple[RobustTests, ...] = field(default=(), kw_only=True)


def _check_weight(name: str, weight: float | None) -> float | None:
    if weight is not None and not 0 < check_number(name, weight) <= 1:
        raise InputError(
            f"{name} must be above 0 and at most 1, not {weight:.12g}: no test counts more than once"
        )
    return None if weight is None else float(weight)


def _estimates(given: Estimates, on_reliability: bool) -> Estimates:
    """On the failure probability."""
    named = {
        name: check_probability(name, value, ends=True)
        for name, value in zip(("low", "likely", "high"), given, strict=True)
        if value is not None
    }
    if list(named.values()) != sorted(named.values()) or named.get("low", -1) == named.get("high"):
        found = ", ".join(f"{name} = {value:.12g}" for name, value in named.items())
        raise InputError(f"low, likely and high must be in that order, with low below high, not {found}")
    if on_reliability:
        named = {
            {"low": "high", "high": "low"}.get(name, name): complement(value) for name, value in named.items()
        }
    return named.get("low"), named.get("likely"), named.get("high")


def _earlier_counts(
    tests: int | None, successes: int | None, failures: int | None, dropped: int
) -> tuple[int, int]:
    if failures is None or (tests is None) == (successes is None):
        raise InputError("for earlier tests give failures, and either successes or tests")
    if successes is None:
        tests, failures = outcome(tests, failures)
        if failures + dropped > tests:
            raise InputError(
                f"{failures:,} failures and {dropped:,} no-tests are more than the {tests:,} tests, which include "
                "the no-tests; give successes in place of tests"
            )
        successes = tests - failures - dropped
    counts = check_count("failures", failures), check_count("successes", successes)
    if not sum(counts):
        raise InputError(
            "no earlier test passed or failed, so there is nothing to build on; use the prior uniform"
        )
    return counts


def _base_shapes(base: Prior | str | None) -> tuple[float, float]:
    if base is None:
        return 0.0, 0.0
    if isinstance(base, Mixture):
        raise InputError(
            "base is added to the earlier tests as one pair of shapes, so it cannot be a mixture; "
            "to mix them with a vague prior, set distrust"
        )
    prior = as_prior(base)
    if not prior.is_precise:
        raise InputError("base must be one prior, such as uniform or jeffreys, not a set")
    return prior.strength_low * prior.mean_low, prior.strength_low * (1 - prior.mean_low)


def _spanning(evidence: Evidence, weight_low: float, weight_high: float) -> Prior:
    if weight_low > weight_high:
        raise InputError(
            f"weight_low ({weight_low:.12g}) is above weight_high ({weight_high:.12g}); swap them"
        )
    ends = [evidence.shapes(weight) for weight in (weight_low, weight_high)]
    # Only a base makes the mean depend on the weight.
    means = [a / (a + b) for a, b in (ends if any(evidence.base) else [evidence.shapes(1)])]
    return Prior(
        mean_low=min(means), mean_high=max(means), strength_low=sum(ends[0]), strength_high=sum(ends[1])
    )


def _doubts(prior: Prior, estimates: Estimates, limit: float | None, asked: Asked) -> list[str]:
    """Reliabilities and failure probabilities are easily taken for each other."""
    doubts = doubt_about_requirement(limit, as_reliability="reliability" in asked) if limit else []
    if base := asked.get("base"):
        doubts += doubt_about_prior(as_prior(base), limit, f"{prior_text(as_prior(base))} (the base)")
    if (estimates[1] or estimates[0] or 0) <= 0.5:
        return doubts + doubt_about_prior(prior, limit, prior_text(prior))
    mend = "of failure, leave out" if asked.get("on_reliability") else "reliabilities, add"
    return [*doubts, f"These estimates say that most units fail. If they are {mend} --on-reliability."]


def build_prior(
    *,
    tests: int | None = None,
    successes: int | None = None,
    failures: int | None = None,
    no_tests: int = 0,
    low: float | None = None,
    likely: float | None = None,
    high: float | None = None,
    on_reliability: bool = False,
    planned_tests: int | None = None,
    expect_difference: bool = False,
    spread: str | None = None,
    weight: float | None = None,
    weight_low: float | None = None,
    weight_high: float | None = None,
    base: Prior | str | None = None,
    round_shapes: bool = False,
    distrust: float | None = None,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = 0.95,
    new_tests: int | None = None,
    new_failures: int | None = None,
) -> BuiltPrior:
    """A prior for the failure probability, from earlier tests or from `low`, `likely` and `high` alone.

    Args:
        tests: All earlier tests, no-tests included. Give this or `successes`.
        successes: The earlier tests that passed.
        failures: The earlier tests that failed.
        no_tests: The earlier tests that were scored as no-tests.
        low: The lowest failure probability that you believe possible.
        likely: The most likely one. With earlier tests, the prior's mode moves to it.
        high: The highest one. With earlier tests, the weight falls until the 99% limits reach `low` and `high`.
        on_reliability: Whether `low`, `likely` and `high` are reliabilities.
        planned_tests: The number of tests to come.
        expect_difference: Whether they may differ from the earlier ones; `likely` implies it.
        spread: Your view of the 99% limits, in place of `low` and `high`: "right", "too-narrow" or "too-wide".
        weight: Your own weight for the earlier tests, above 0 and at most 1.
        weight_low: With `weight_high`, the range of weights that the result's `prior_set` spans.
        weight_high: The other end of that range.
        base: A prior to add after weighting, such as "uniform". It is needed if no earlier test failed.
        round_shapes: Whether to round the weighted shapes to whole tests.
        distrust: The chance that the earlier tests do not apply, for the result's `robust_prior`; 0.2 by default.
        theta_crit: A requirement, as the highest acceptable failure probability, to check the prior against.
        reliability: The requirement as a reliability, in place of `theta_crit`.
        level: The posterior probability at which the requirement is accepted.
        new_tests: The tests in a new result; `planned_tests` by default.
        new_failures: The failures in that result, to show how the weight moves the conclusion.

    >>> built = build_prior(successes=25, failures=15, likely=0.25, planned_tests=20, round_shapes=True)
    >>> built.alpha, built.beta
    (5.0, 15.0)
    """
    arguments = dict(locals())
    mistakes = Mistakes()
    has_tests = any(count is not None for count in (tests, successes, failures))
    dropped = mistakes.check(check_count, "no_tests", no_tests)
    counts = mistakes.check(_earlier_counts, tests, successes, failures, dropped or 0) if has_tests else None
    estimates = mistakes.check(_estimates, (low, likely, high), on_reliability)
    if planned_tests is not None:
        planned_tests = mistakes.check(check_count, "planned_tests", planned_tests, least=1)
    weights = {"weight": weight, "weight_low": weight_low, "weight_high": weight_high}
    weight, weight_low, weight_high = (mistakes.check(_check_weight, *pair) for pair in weights.items())
    base_shapes = mistakes.check(_base_shapes, base)
    level = mistakes.check(check_probability, "level", level)
    vague = DEFAULT_DISTRUST if distrust is None else mistakes.check(check_probability, "distrust", distrust)
    has_limit = theta_crit is not None or reliability is not None
    has_new = new_tests is not None or new_failures is not None
    limit = mistakes.check(requirement, theta_crit, reliability) if has_limit or has_new else None
    new = (0, 0)
    if new_failures is None or (new_tests is None and planned_tests is None):
        mistakes.add_if(has_new, "a new result needs new_failures, and new_tests or planned_tests")
    else:
        new = mistakes.check(outcome, planned_tests if new_tests is None else new_tests, new_failures, "new_")
    mistakes.add_if(spread not in (None, *SPREADS), unknown_name("spread", str(spread), SPREADS))
    mistakes.add_if(
        (weights["weight_low"] is None) != (weights["weight_high"] is None),
        "weight_low and weight_high go together; give both",
    )
    mistakes.add_if(
        not has_tests and None in (low, likely, high),
        "give earlier tests (failures, with successes or tests), or all three estimates: low, likely and high",
    )
    mistakes.add_if(
        not has_tests and bool(no_tests or expect_difference or spread or base),
        "no_tests, expect_difference, spread and base describe earlier tests; give those, or leave these out",
    )
    mistakes.add_if(
        not has_tests and distrust is not None,
        "distrust is the chance that earlier tests do not apply; give those, or leave it out",
    )
    mistakes.raise_any()

    if counts:
        draft = start(counts, dropped, estimates[1], base_shapes)
        planned_tests = planned_tests or new[0] or None
        weigh(draft, bool(expect_difference) or likely is not None, planned_tests, spread, estimates)
    else:
        evidence, text = match_estimates(*(value or 0.0 for value in estimates))
        draft = Draft(evidence, [text], evidence.shapes(1))
    settle(draft, weight, round_shapes)

    def at(weight: float) -> Weighted:
        alpha, beta = draft.evidence.shapes(weight, round_shapes)
        p_meets = accept_max = None
        if limit is not None:
            p_meets = beta_tails(alpha + new[1], beta + (new[0] - new[1]), limit)[0]
            if planned_tests:
                rule = Bayes(theta_crit=limit, level=level, prior=Prior(alpha=alpha, beta=beta))
                accept_max = limits_at(rule, planned_tests)[0]
        return Weighted(weight, alpha, beta, limits(alpha, beta), p_meets, accept_max)

    chosen = at(draft.weight)
    usual = (round(WEIGHT_STEP * step, 12) for step in range(1, 6))
    tried = {*usual, draft.cap, draft.weight, draft.weight / 2, *filter(None, (weight_low, weight_high))}
    prior, prior_set = Prior(alpha=chosen.alpha, beta=chosen.beta), None
    offered = {"This prior": Discounted(prior, draft.evidence, draft.weight, draft.full)}
    if weight_low and weight_high:
        prior_set = _spanning(draft.evidence, weight_low, weight_high)
        offered["The set of priors"] = Discounted(prior_set, draft.evidence, weight_low, draft.full)
    sizes, asked = [n for n in (new[0], planned_tests) if n], as_asked(arguments)
    safe_prior, easings = safeguard(offered, limit, level, sizes)
    hopes = opinion_warnings(offered.values(), draft.record, limit, level, sizes) if draft.record else []
    doubts = _doubts(prior, estimates, limit, asked)
    warnings = (*doubts, *draft.warnings, *easings, *hopes)
    # An opinion may add failures to the history, but takes none out of it.
    history = (draft.record.shapes(1) if draft.record else draft.full) if counts else None
    robust = robust_mixture(*history, vague) if history else None
    announce(warnings)
    return BuiltPrior(
        **vars(chosen),
        prior=prior,
        prior_set=prior_set,
        state=draft.state,
        steps=tuple(draft.steps),
        sensitivity=tuple(map(at, sorted(tried, reverse=True))),
        warnings=warnings,
        safe_prior=safe_prior,
        robust_prior=robust,
        robust_tests=cost_in_tests(robust, limit, level) if robust and limit else (),
        _asked=asked,
        _doubts=tuple(doubts),
        _opinion_warnings=tuple(hopes),
    )
