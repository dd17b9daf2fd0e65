"""A beta prior for a failure probability, a box of them, or a mixture of them.

With mean t and strength s the prior is Beta(st, s(1 - t)), and m failures in n tests make it
Beta(st + m, s(1 - t) + n - m). A first shape of 0 is a point mass at 0, a second shape of 0 one at 1.
Strength 0 is the limit from above: mass t at 1 and the rest at 0.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_COMPONENTS, MAX_STRENGTH, check_number, check_probability

BOX_KEYS = ("mean_low", "mean_high", "strength_low", "strength_high")
PRIOR_KEYS = ("alpha", "beta", "mean", "strength", *BOX_KEYS)
# Lets weights be rounded to three decimals, such as three of 0.333.
WEIGHT_TOLERANCE = 0.0015
# A component with a smaller shape is a point mass for any number of tests.
_LEAST_SHAPE = 1e-12


@dataclass(frozen=True, init=False)
class Prior:
    """What is believed about a failure probability before the tests: a beta distribution, or a set of them.

    Give `alpha` and `beta`, or a mean and a strength. A `_low` and `_high` pair makes a set of priors.

    Args:
        alpha: The first shape, which counts like failures already seen.
        beta: The second shape, which counts like passes already seen.
        mean: The failure probability that is expected, alpha / (alpha + beta).
        strength: The number of tests that the belief is worth, alpha + beta.
        mean_low: The lowest mean of a set, in place of `mean`.
        mean_high: The highest mean of that set.
        strength_low: The lowest strength of a set, in place of `strength`.
        strength_high: The highest strength of that set.

    >>> Prior(alpha=2, beta=98) == Prior(mean=0.02, strength=100)
    True
    >>> Prior(mean_low=0.02, mean_high=0.06, strength=50).is_precise
    False
    """

    mean_low: float
    mean_high: float
    strength_low: float
    strength_high: float

    def __init__(
        self,
        *,
        alpha: float | None = None,
        beta: float | None = None,
        mean: float | None = None,
        strength: float | None = None,
        mean_low: float | None = None,
        mean_high: float | None = None,
        strength_low: float | None = None,
        strength_high: float | None = None,
    ) -> None:
        if alpha is not None or beta is not None:
            if any(v is not None for v in (mean, strength, mean_low, mean_high, strength_low, strength_high)):
                raise InputError("give either alpha and beta, or a mean and a strength, not some of each")
            mean, strength = _mean_and_strength(alpha, beta)
        box = (
            *_span("mean", mean, mean_low, mean_high),
            *_span("strength", strength, strength_low, strength_high),
        )
        for key, value in zip(BOX_KEYS, box, strict=True):
            object.__setattr__(self, key, value)

    @property
    def is_precise(self) -> bool:
        return self.mean_low == self.mean_high and self.strength_low == self.strength_high


def _check_strength(name: str, value: float) -> float:
    number = check_number(name, value)
    if not 0 <= number <= MAX_STRENGTH:
        raise InputError(f"{name} must be from 0 to {MAX_STRENGTH:g}, not {number:.12g}")
    return number


def _mean_and_strength(alpha: float | None, beta: float | None) -> tuple[float, float]:
    if alpha is None or beta is None:
        raise InputError(f"alpha and beta go together; add {'alpha' if alpha is None else 'beta'}")
    strength = _check_strength("alpha", alpha) + _check_strength("beta", beta)
    if strength == 0:
        raise InputError(
            "alpha and beta cannot both be 0, which leaves no mean; give a mean and strength = 0"
        )
    return alpha / strength, strength


def _span(name: str, single: float | None, low: float | None, high: float | None) -> tuple[float, float]:
    def check(key: str, value: float) -> float:
        return check_probability(key, value, ends=True) if name == "mean" else _check_strength(key, value)

    if single is not None:
        if low is not None or high is not None:
            raise InputError(f"give either {name}, or {name}_low and {name}_high, not both")
        return check(name, single), check(name, single)
    if low is None or high is None:
        raise InputError(f"a prior needs {name}, or both {name}_low and {name}_high (or else alpha and beta)")
    low, high = check(f"{name}_low", low), check(f"{name}_high", high)
    if low > high:
        raise InputError(f"{name}_low ({low:.12g}) is above {name}_high ({high:.12g}); lower it or swap them")
    return low, high


BUILT_IN_PRIORS = {
    "uniform": Prior(alpha=1, beta=1),
    "jeffreys": Prior(alpha=0.5, beta=0.5),
    "vacuous": Prior(mean_low=0, mean_high=1, strength_low=0, strength_high=2),
}


@dataclass(frozen=True, init=False)
class Mixture:
    """A prior that is one of several beta distributions, each with a stated chance.

    Tests move the weight towards the components that fit them. So a history mixed with "uniform" counts while the
    tests agree with it, and fades when they do not.

    Args:
        components: Pairs of a weight and a prior, which is a precise `Prior`, "uniform", "jeffreys" or another
            `Mixture`. The weights add up to 1. Any component of weight 0 is left out.

    >>> from simcore import Bayes, sweep
    >>> robust = Mixture([(0.8, Prior(alpha=2, beta=98)), (0.2, "uniform")])
    >>> sweep(Bayes(theta_crit=0.05, prior=robust, level=0.95), n=[7, 8, 33], theta=0.05).accept_max.tolist()
    [[-1, 0, 1]]
    """

    components: tuple[tuple[float, Prior], ...]

    def __init__(self, components: "Iterable[tuple[float, Prior | Mixture | str]]") -> None:
        is_list = isinstance(components, Iterable) and not isinstance(components, str | Mapping)
        pairs = list(components) if is_list else []
        if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputError(
                'a mixture needs a list of (weight, prior) pairs, such as [(0.8, history), (0.2, "uniform")], '
                f"not {components!r:.60}"
            )
        flat: list[tuple[float, Prior]] = []
        problems: list[str] = []
        for number, (weight, prior) in enumerate(pairs, 1):
            try:
                share = check_probability("weight", weight, ends=True)
                flat += [(share * within, one) for within, one in components_of(prior)]
            except InputError as error:
                problems += [f"component {number}: {problem}" for problem in error.problems]
        if problems:
            raise InputError(*problems)
        check_weights([weight for weight, _ in pairs])
        check_component_count(len(flat))
        object.__setattr__(self, "components", tuple(pair for pair in flat if pair[0] > 0))

    @property
    def is_precise(self) -> bool:
        """Always true: a mixture is one distribution, not a set of them."""
        return True


AnyPrior = Prior | Mixture


def check_component_count(count: int) -> None:
    if count > MAX_COMPONENTS:
        raise InputError(
            f"a mixture has at most {MAX_COMPONENTS} components in all, not {count:,}; merge some"
        )


def check_weights(weights: list[float]) -> None:
    total = math.fsum(weights)
    if abs(total - 1) > WEIGHT_TOLERANCE:
        scaled = ", ".join(f"{weight / total:.6g}" for weight in weights) if total and weights[1:] else ""
        raise InputError(
            f"the weights of a mixture must add up to 1, and these add up to {total:.12g}"
            + f"; in the same proportions they would be {scaled}" * bool(scaled)
        )


def components_of(given: AnyPrior | str, name: str | None = None) -> tuple[tuple[float, Prior], ...]:
    """What a prior brings to a mixture, with weights that add up to 1."""
    if isinstance(given, str) and given not in BUILT_IN_PRIORS:
        raise InputError(unknown_name("prior", given, ("uniform", "jeffreys")))
    prior = as_any_prior(given)
    if isinstance(prior, Mixture):
        total = math.fsum(weight for weight, _ in prior.components)
        return tuple((weight / total, one) for weight, one in prior.components)
    name = name or (given if isinstance(given, str) else prior_text(prior))
    if not prior.is_precise:
        raise InputError(
            f"{name} is a set of priors, and a mixture is made of single ones; give one mean and one strength, "
            'or use "uniform" for a vague component'
        )
    if prior.strength_low * min(prior.mean_low, 1 - prior.mean_low) < _LEAST_SHAPE:
        raise InputError(
            f"{name} holds that the product never fails or always does, which a mixture cannot weigh against tests; "
            "give alpha and beta above 0, such as alpha=0.01,beta=100 for a product that hardly ever fails"
        )
    return ((1.0, prior),)


def as_any_prior(prior: AnyPrior | str) -> AnyPrior:
    return prior if isinstance(prior, Mixture) else as_prior(prior)


def as_prior(prior: AnyPrior | str) -> Prior:
    """For work that rests on beta distributions."""
    if isinstance(prior, Prior):
        return prior
    if isinstance(prior, Mixture):
        raise InputError("a mixture cannot serve here; give one beta prior, or a set of them")
    if isinstance(prior, str) and prior in BUILT_IN_PRIORS:
        return BUILT_IN_PRIORS[prior]
    raise InputError(f"prior must be a Prior or one of {', '.join(BUILT_IN_PRIORS)}, not {prior!r}")


def _fewest_keys(prior: Prior) -> dict[str, float]:
    if prior.is_precise and prior.strength_low > 0:
        strength = prior.strength_low
        return {"alpha": strength * prior.mean_low, "beta": strength * (1 - prior.mean_low)}
    keys: dict[str, float] = {}
    for name in ("mean", "strength"):
        low, high = getattr(prior, f"{name}_low"), getattr(prior, f"{name}_high")
        keys |= {name: low} if low == high else {f"{name}_low": low, f"{name}_high": high}
    return keys


def prior_text(prior: AnyPrior) -> str:
    """As `--prior` takes it."""
    if isinstance(prior, Mixture):
        return ";".join(f"weight={weight:.10g},{prior_text(one)}" for weight, one in prior.components)
    return ",".join(f"{key}={value:.10g}" for key, value in _fewest_keys(prior).items())


def prior_argument(prior: AnyPrior) -> str:
    """As it is typed in a shell, where a bare semicolon would end the command."""
    return f'"{prior_text(prior)}"' if isinstance(prior, Mixture) else prior_text(prior)
