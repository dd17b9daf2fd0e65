"""Building a beta prior for theta from earlier tests or from three estimates, with the reason for each step."""

from dataclasses import dataclass, field

from simcore.distributions.beta import beta_tails
from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import Prior, as_prior, prior_text
from simcore.errors import InputError, unknown_name
from simcore.estimation.priors.safety import Discounted, safeguard
from simcore.estimation.priors.steps import (
    SPREADS,
    WEIGHT_STEP,
    Evidence,
    Knowledge,
    limits,
    match_estimates,
    move_mode,
    recommend_weight,
)
from simcore.limits import MAX_STRENGTH, check_count, check_number, check_probability
from simcore.notices import announce
from simcore.rounding import rounded_down, rounded_up
from simcore.rules.acceptance import limits_at
from simcore.rules.arguments import Mistakes, complement, outcome, requirement
from simcore.rules.definitions import Bayes

Estimates = tuple[float | None, float | None, float | None]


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


@dataclass(frozen=True)
class BuiltPrior(Weighted):
    """`prior` is what the other functions take, and `prior_set` spans the range of weights, if one was given.

    Where less weight has made acceptance easier, `safe_prior` is the one to use in their place; otherwise it is None.
    """

    prior: Prior
    prior_set: Prior | None
    state: Knowledge | None
    steps: tuple[str, ...]
    sensitivity: tuple[Weighted, ...]
    warnings: tuple[str, ...]
    safe_prior: Prior | None = None


@dataclass
class _Draft:
    """`full` is the prior with nothing discounted."""

    evidence: Evidence
    steps: list[str]
    full: tuple[float, float]
    weight: float = 1.0
    cap: float = 1.0
    reason: str = "the estimates already state the uncertainty"
    state: Knowledge | None = None
    warnings: list[str] = field(default_factory=list)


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
    prior = as_prior(base)
    if not prior.is_precise:
        raise InputError("base must be one prior, such as uniform or jeffreys, not a set")
    return prior.strength_low * prior.mean_low, prior.strength_low * (1 - prior.mean_low)


def _start(counts: tuple[int, int], dropped: int, likely: float | None, base: tuple[float, float]) -> _Draft:
    failures, successes = counts
    steps = [f"Drop the no-tests ({dropped:,}): they say nothing of reliability."] if dropped else []
    steps.append(f"Start from the earlier failures and successes: Beta({failures}, {successes}).")
    if likely is not None:
        failures, successes, text = move_mode(failures, successes, likely)
        steps.append(text)
    evidence = Evidence(failures, successes, base)
    if 0 in evidence.shapes(1):
        never = "fail" if failures == 0 else "pass"
        raise InputError(
            f"Beta({failures}, {successes}) would claim for certain that the product can never {never}; "
            "set base to uniform or jeffreys, which adds that prior to the weighted tests"
        )
    # A likely value no better than the record is no reason to forget any of its failures.
    is_hopeful = likely is not None and likely < counts[0] / sum(counts)
    kept = failures if is_hopeful else max(failures, counts[0])
    return _Draft(evidence, steps, Evidence(kept, successes, base).shapes(1))


def _weigh(
    draft: _Draft, differs: bool, planned: int | None, spread: str | None, estimates: Estimates
) -> None:
    if differs and planned is None:
        raise InputError(
            "a difference is expected, so the weight depends on the tests to come; give planned_tests"
        )
    evidence, believed = draft.evidence, (estimates[0], estimates[2])
    if believed != (None, None):
        if spread is not None:
            raise InputError("give either spread, or low and high, from which the spread is judged")
        spread = "right" if evidence.spans(1, believed) else "too-narrow"
    draft.state = Knowledge(differs, None if planned is None else evidence.tests > planned, spread or "right")
    if planned and draft.state.is_capped:
        draft.cap = planned / evidence.tests
    draft.weight, draft.reason = recommend_weight(evidence, draft.state, draft.cap, believed)
    low, high = limits(*evidence.shapes(1))
    draft.steps += [
        "At full weight, the two-sided 99% limits on the failure probability are "
        f"{rounded_down(low):.4g} and {rounded_up(high):.4g}.",
        draft.state.describe(),
    ]


def _settle(draft: _Draft, weight: float | None, whole: bool) -> None:
    evidence = draft.evidence
    if weight is None:
        draft.steps.append(f"Weight {draft.weight:.4g}: {draft.reason}.")
    else:
        draft.steps.append(
            f"Weight {weight:.12g}, as given. The procedure gives {draft.weight:.4g}: {draft.reason}."
        )
        if weight > draft.cap:
            draft.warnings.append(
                f"At a weight above {draft.cap:.4g} the prior outweighs the planned tests, "
                "although they are expected to differ from the earlier ones."
            )
        draft.weight = weight
    if evidence.tests * draft.weight > MAX_STRENGTH:
        raise InputError(
            f"low and high are so close that the prior is worth over {MAX_STRENGTH:g} tests; part them"
        )
    actions = ["Multiply both shapes by the weight"] + ["round them"] * whole
    actions += [f"add the base Beta({evidence.base[0]:.6g}, {evidence.base[1]:.6g})"] * any(evidence.base)
    alpha, beta = evidence.shapes(draft.weight, whole)
    draft.steps.append(f"{', then '.join(actions)}: Beta({alpha:.6g}, {beta:.6g}).")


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


def _doubts(
    prior: Prior, base: Prior | str | None, estimates: Estimates, on_reliability: bool, limit: float | None
) -> list[str]:
    """Reliabilities and failure probabilities are easily taken for each other."""
    doubts = doubt_about_requirement(limit) if limit else []
    if base is not None:
        doubts += doubt_about_prior(as_prior(base), limit, f"{prior_text(as_prior(base))} (the base)")
    if (estimates[1] or estimates[0] or 0) <= 0.5:
        return doubts + doubt_about_prior(prior, limit, prior_text(prior))
    mend = "of failure, leave out" if on_reliability else "reliabilities, add"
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
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = 0.95,
    new_tests: int | None = None,
    new_failures: int | None = None,
) -> BuiltPrior:
    """A prior for the failure probability, from earlier tests or from `low`, `likely` and `high` alone.

    Earlier tests are `failures` with `successes`, or with `tests`, which includes `no_tests`. Beside them,
    `likely` moves the mode, and `low` and `high` are how far theta is believed to range; or else `spread` says
    whether the prior is right, too-narrow or too-wide. The estimates are reliabilities if `on_reliability`.
    A requirement, with any `new_tests` and `new_failures`, shows how the result depends on the weight.

    >>> built = build_prior(successes=25, failures=15, likely=0.25, planned_tests=20, round_shapes=True)
    >>> built.alpha, built.beta
    (5.0, 15.0)
    """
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
    mistakes.raise_any()

    if counts:
        draft = _start(counts, dropped, estimates[1], base_shapes)
        planned_tests = planned_tests or new[0] or None
        _weigh(draft, bool(expect_difference) or likely is not None, planned_tests, spread, estimates)
    else:
        evidence, text = match_estimates(*(value or 0.0 for value in estimates))
        draft = _Draft(evidence, [text], evidence.shapes(1))
    _settle(draft, weight, round_shapes)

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
    safe_prior, easings = safeguard(offered, limit, level, [n for n in (new[0], planned_tests) if n])
    warnings = (*draft.warnings, *easings, *_doubts(prior, base, estimates, on_reliability, limit))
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
    )
