"""Decision rules: checked classes for callers, and flat records of them for kernels.

Every rule is monotone in the number of failures, so at each n it comes down to two integers: it accepts
on at most `accept_max` failures (-1: never) and rejects on at least `reject_min` (n + 1: never).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Records
from simcore.distributions.prior import BOX_KEYS, Mixture, Prior, as_any_prior
from simcore.errors import InputError
from simcore.limits import MAX_TESTS, check_count, check_probability

RULES = ("classical", "bayes", "mean", "fixed", "sprt", "table")
CLASSICAL, BAYES, MEAN, FIXED, SPRT, TABLE = range(len(RULES))
INTERVALS = ("clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys", "mid-p")
CLOPPER_PEARSON, WALD, WILSON, AGRESTI_COULL, JEFFREYS, MID_P = range(len(INTERVALS))

SPRT_KEYS = ("theta_good", "theta_bad", "producer_risk", "consumer_risk")
COUNT_FIELDS = ("rule", "interval", "max_failures")
NUMBER_FIELDS = ("theta_crit", "level", "reject_level", *BOX_KEYS, *SPRT_KEYS)
# A field that does not apply to a record's rule holds -1 or NaN.
RULE_RECORD = np.dtype(
    [(key, np.int64) for key in COUNT_FIELDS] + [(key, np.float64) for key in NUMBER_FIELDS]
)


def check_levels(level: float, reject_level: float | None) -> None:
    check_probability("level", level)
    if reject_level is not None and check_probability("reject_level", reject_level) > level:
        raise InputError(
            f"reject_level ({reject_level:.12g}) is above level ({level:.12g}), "
            "so one result could be both accepted and rejected; lower reject_level"
        )


@dataclass(frozen=True, kw_only=True)
class Classical:
    """Accept when the one-sided upper confidence bound at `level` is at most `theta_crit`; otherwise reject.

    With no tests the bounds are 0 and 1.

    Args:
        theta_crit: The highest failure probability that is acceptable.
        level: The confidence, such as 0.95.
        interval: "clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys" or "mid-p".
        reject_level: If given, reject only when the one-sided lower bound at confidence 1 - reject_level is
            above `theta_crit`. Results in between give no decision.

    >>> from simcore import sweep
    >>> rule = Classical(theta_crit=0.05, level=0.95)
    >>> sweep(rule, n=[58, 59, 93], theta=0.05).accept_max.tolist()
    [[-1, 0, 1]]
    """

    theta_crit: float
    level: float
    interval: str = "clopper-pearson"
    reject_level: float | None = None

    def __post_init__(self) -> None:
        check_probability("theta_crit", self.theta_crit)
        check_levels(self.level, self.reject_level)
        if self.interval not in INTERVALS:
            raise InputError(f"interval must be one of {', '.join(INTERVALS)}, not {self.interval!r}")


@dataclass(frozen=True, kw_only=True)
class Bayes:
    """Accept when the posterior probability that theta is at most `theta_crit` reaches `level`.

    With a set of priors, the rule decides only when all of them agree.

    Args:
        theta_crit: The highest failure probability that is acceptable.
        prior: A `Prior`, a `Mixture`, or one of "uniform", "jeffreys" and "vacuous".
        level: The posterior probability needed to accept, such as 0.95.
        reject_level: Reject when that probability is below this. It defaults to `level`.

    >>> from simcore import sweep
    >>> rule = Bayes(theta_crit=0.05, prior="uniform", level=0.95)
    >>> sweep(rule, n=[57, 58], theta=0.05).accept_max.tolist()
    [[-1, 0]]
    """

    theta_crit: float
    prior: Prior | Mixture | str
    level: float
    reject_level: float | None = None

    def __post_init__(self) -> None:
        check_probability("theta_crit", self.theta_crit)
        check_levels(self.level, self.reject_level)
        as_any_prior(self.prior)


@dataclass(frozen=True, kw_only=True)
class Mean:
    """Accept when the highest posterior mean is at most `theta_crit`; reject when the lowest is above it.

    Args:
        theta_crit: The highest failure probability that is acceptable.
        prior: A `Prior`, a `Mixture`, or one of "uniform", "jeffreys" and "vacuous".

    >>> from simcore import sweep
    >>> rule = Mean(theta_crit=0.05, prior="uniform")
    >>> sweep(rule, n=[10, 20, 40], theta=0.05).accept_max.tolist()
    [[-1, 0, 1]]
    """

    theta_crit: float
    prior: Prior | Mixture | str

    def __post_init__(self) -> None:
        check_probability("theta_crit", self.theta_crit)
        as_any_prior(self.prior)


@dataclass(frozen=True, kw_only=True)
class Fixed:
    """Accept on at most `max_failures` failures; otherwise reject.

    Args:
        max_failures: The number of failures allowed, whatever the number of tests.

    >>> from simcore import sweep
    >>> rule = Fixed(max_failures=1)
    >>> sweep(rule, n=[50, 100], theta=0.05).reject_min.tolist()
    [[2, 2]]
    """

    max_failures: int

    def __post_init__(self) -> None:
        check_count("max_failures", self.max_failures)


@dataclass(frozen=True, kw_only=True)
class Sprt:
    """Wald's sequential probability ratio test of `theta_good` against `theta_bad`.

    Args:
        theta_good: A failure probability that should be accepted.
        theta_bad: A higher one that should be rejected.
        producer_risk: The nominal chance of rejecting at `theta_good`.
        consumer_risk: The nominal chance of accepting at `theta_bad`.

    >>> from simcore import sweep
    >>> rule = Sprt(theta_good=0.01, theta_bad=0.05, producer_risk=0.05, consumer_risk=0.1)
    >>> sweep(rule, n=[54, 55], theta=0.05).accept_max.tolist()
    [[-1, 0]]
    """

    theta_good: float
    theta_bad: float
    producer_risk: float
    consumer_risk: float

    def __post_init__(self) -> None:
        for key in SPRT_KEYS:
            check_probability(key, getattr(self, key))
        if self.theta_good >= self.theta_bad:
            raise InputError(
                f"theta_good ({self.theta_good:.12g}) must be below theta_bad ({self.theta_bad:.12g}): "
                "both are failure probabilities"
            )
        if self.producer_risk + self.consumer_risk >= 1:
            raise InputError("producer_risk and consumer_risk must add up to less than 1")


@dataclass(frozen=True, kw_only=True)
class Table:
    """Boundaries written out, one pair for each n.

    Args:
        accept_max: For each n, the most failures that accept; -1 never accepts.
        reject_min: For each n, the fewest failures that reject.

    >>> from simcore import sequential_sweep
    >>> second_chance = Table(accept_max=[0, 1], reject_min=[2, 2])
    >>> sequential_sweep(second_chance, n=[45, 77], theta=0.05).p_no_decision.round(2).tolist()
    [[[0.24], [0.0]]]
    """

    accept_max: Sequence[int]
    reject_min: Sequence[int]

    def __post_init__(self) -> None:
        if len(self.accept_max) != len(self.reject_min):
            raise InputError(
                f"accept_max has {len(self.accept_max)} values and reject_min {len(self.reject_min)}; "
                "each needs one for every n"
            )
        for place, (accept, reject) in enumerate(zip(self.accept_max, self.reject_min, strict=True), 1):
            if check_count("accept_max", accept, least=-1) >= check_count(
                "reject_min", reject, most=MAX_TESTS + 1
            ):
                raise InputError(
                    f"accept_max ({accept}) must be below reject_min ({reject}) at position {place}"
                )


Rule = Classical | Bayes | Mean | Fixed | Sprt | Table


def blank_records(count: int) -> Records:
    return np.full(count, np.array((-1,) * len(COUNT_FIELDS) + (np.nan,) * len(NUMBER_FIELDS), RULE_RECORD))


def _fields(rule: Rule) -> dict[str, float]:
    if not isinstance(rule, Rule):
        raise InputError(f"a rule must be one of Classical, Bayes, Mean, Fixed, Sprt or Table, not {rule!r}")
    fields = {key: value for key, value in vars(rule).items() if value is not None}
    fields["rule"] = RULES.index(type(rule).__name__.lower())
    if isinstance(rule, Classical):
        fields["interval"] = INTERVALS.index(rule.interval)
    elif isinstance(rule, Bayes):
        fields.setdefault("reject_level", rule.level)
    if (prior := fields.get("prior")) is not None:
        # A mixture's components are no field of a record, and are passed over.
        fields.update(vars(as_any_prior(prior) if isinstance(prior, str) else prior))
    return fields


def to_records(rules: Sequence[Rule]) -> Records:
    """A record for each rule. It holds neither a `Table`'s lists nor a `Mixture`'s components."""
    rows = [_fields(rule) for rule in rules]
    records = blank_records(len(rows))
    for key in set().union(*rows).intersection((*COUNT_FIELDS, *NUMBER_FIELDS)):
        blank = -1 if key in COUNT_FIELDS else np.nan
        records[key] = [row.get(key, blank) for row in rows]
    return records
