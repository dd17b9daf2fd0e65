"""Names for rules and priors that were given as objects, in the style of a study's policy labels."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from simcore.distributions.prior import AnyPrior, Mixture, Prior
from simcore.rules.definitions import SPRT_KEYS, Rule
from simcore.sweeps.cautions import requirements

_LABEL_KEYS = ("prior", "interval", "level", "reject_level", "max_failures", *SPRT_KEYS)


def _written(value: object) -> str:
    return prior_label(value) if isinstance(value, AnyPrior) else str(value).removesuffix(".0")


def prior_keys(prior: Prior) -> dict[str, float]:
    """The keys that give exactly this prior in the fewest digits. It does not keep those that it was given."""
    keys: dict[str, float] = {}
    for name in ("mean", "strength"):
        low, high = getattr(prior, f"{name}_low"), getattr(prior, f"{name}_high")
        keys |= {name: low} if low == high else {f"{name}_low": low, f"{name}_high": high}
    if not prior.is_precise:
        return keys
    mean, strength = prior.mean_low, prior.strength_low
    alpha, beta = (float(f"{share * strength:.12g}") for share in (mean, 1 - mean))
    is_exact = 0 < strength == alpha + beta and alpha / strength == mean
    is_shorter = len(_written(alpha) + _written(beta)) <= len(_written(mean) + _written(strength))
    return {"alpha": alpha, "beta": beta} if is_exact and is_shorter else keys


@lru_cache(maxsize=1024)
def prior_label(prior: AnyPrior) -> str:
    if isinstance(prior, Mixture):
        return f"({' + '.join(f'{_written(weight)} {prior_label(one)}' for weight, one in prior.components)})"
    ends: dict[str, list[str]] = {}
    for key, value in prior_keys(prior).items():
        ends.setdefault(key.partition("_")[0], []).append(_written(value))
    return f"({', '.join(name + '=' + ' to '.join(values) for name, values in ends.items())})"


def rule_labels(rules: Sequence[Rule]) -> tuple[str, ...]:
    """theta_crit is spelt out only if it varies, and a label that repeats is numbered."""
    keys = _LABEL_KEYS + ("theta_crit",) * (requirements(rules).size > 1)
    seen: Counter[str] = Counter()
    labels = []
    for rule in rules:
        given = vars(rule)
        settings = ", ".join([f"{key}={_written(given[key])}" for key in keys if given.get(key) is not None])
        label = type(rule).__name__.lower() + f"({settings})" * bool(settings)
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return tuple(labels)
