"""Arguments that the one-off questions share, checked so that every mistake is found in one pass."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, ParamSpec, TypeVar

from simcore.distributions.prior import BUILT_IN_PRIORS, AnyPrior, as_any_prior, prior_text
from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_probability
from simcore.rules.definitions import INTERVALS

Arguments = ParamSpec("Arguments")
Checked = TypeVar("Checked")

Intervals = str | Iterable[str]
# The arguments of a question, which its result keeps so that it can be worded as it was asked.
Asked = Mapping[str, Any]
Priors = AnyPrior | str | Iterable[AnyPrior | str] | Mapping[str, AnyPrior | str]


class Mistakes:
    def __init__(self) -> None:
        self.found: list[str] = []

    def check(
        self, check: Callable[Arguments, Checked], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Checked:
        """What `check` gives. After a mistake the value must not be used until `raise_any` has passed."""
        try:
            return check(*args, **kwargs)
        except InputError as error:
            self.found += error.problems
            return None  # type: ignore[return-value]

    def add_if(self, is_wrong: bool, problem: str) -> None:
        if is_wrong:
            self.found.append(problem)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def as_asked(arguments: Mapping[str, Any]) -> Asked:
    """Those that were given, with plain numbers. Call it once they have been checked."""
    given = {name: value for name, value in arguments.items() if value is not None}
    return {name: float(value) if isinstance(value, Real) else value for name, value in given.items()}


def complement(probability: float) -> float:
    """1 less the decimal that was typed: 0.999999 gives 1e-6, not 1.0000000000287557e-6."""
    return float(1 - Fraction(repr(probability)))


def requirement(theta_crit: float | None, reliability: float | None) -> float:
    if (theta_crit is None) == (reliability is None):
        raise InputError(
            "state the requirement once: either theta_crit, the highest acceptable failure probability, "
            "or reliability, which is 1 less that"
        )
    if theta_crit == 0 or reliability == 1:
        raise InputError(
            "no number of tests can show that a product never fails; "
            "give theta_crit above 0, or reliability below 1"
        )
    if reliability is not None:
        theta_crit = complement(check_probability("reliability", reliability))
    return check_probability("theta_crit", theta_crit)


def outcome(tests: object, failures: object, prefix: str = "") -> tuple[int, int]:
    mistakes = Mistakes()
    n = mistakes.check(check_count, f"{prefix}tests", tests)
    m = mistakes.check(check_count, f"{prefix}failures", failures)
    mistakes.raise_any()
    if m > n:
        raise InputError(
            f"there are more failures ({m:,}) than tests ({n:,}); {prefix}tests counts passes and failures together"
        )
    return n, m


def interval_names(intervals: Intervals | None) -> list[str]:
    if intervals is None:
        return []
    names = (
        list(intervals) if isinstance(intervals, Iterable) and not isinstance(intervals, str) else [intervals]
    )
    if unknown := [unknown_name("interval", name, INTERVALS) for name in names if name not in INTERVALS]:
        raise InputError(*unknown)
    return list(dict.fromkeys(names))


def named_priors(priors: Priors | None) -> dict[str, AnyPrior]:
    """A prior with no name of its own is named by its numbers."""
    if priors is None:
        return {}
    if isinstance(priors, Mapping):
        return {str(name): as_any_prior(prior) for name, prior in priors.items()}
    listed = list(priors) if isinstance(priors, Iterable) and not isinstance(priors, str) else [priors]
    return {
        prior if isinstance(prior, str) else prior_text(as_any_prior(prior)): as_any_prior(prior)
        for prior in listed
    }


def methods(intervals: Intervals | None, priors: Priors | None) -> tuple[list[str], dict[str, AnyPrior]]:
    """Those that were asked for; if none were, one classical, one Bayesian and one robust method."""
    mistakes = Mistakes()
    names, named = mistakes.check(interval_names, intervals), mistakes.check(named_priors, priors)
    mistakes.raise_any()
    if names or named:
        return names, named
    return ["clopper-pearson"], {name: BUILT_IN_PRIORS[name] for name in ("uniform", "vacuous")}
