"""The sentences that open the summary of an estimation study."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.sweeps.cautions import some_of
from studies.kinds.estimation.views import Lowest, Row, Shown, counts_failures, focus, is_by_theta
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import counted, percent, percent_about, percent_at_least

_MOST_NAMED = 3


def _column(results: ResultFolder, table: str, name: str, wanted: Mapping[str, object]) -> Floats:
    return np.asarray(columns.as_numpy(results.table(table, wanted).collect()[name]), np.float64)


def _joined(clauses: Sequence[str]) -> str:
    return some_of(clauses, _MOST_NAMED + 1, "; ")


def _lower_limits(results: ResultFolder, chosen: Shown) -> Iterator[str]:
    """At the fewest failures, and where another method claims most beyond the first interval."""
    n, theta = int(study_axis(results, "n")[-1]), study_axis(results, "theta")
    bounds = _column(results, "trajectories", "upper_bound_high", chosen.wanted("trajectories") | {"n": n})
    limits = 1 - bounds.reshape(len(chosen.labels), theta.size)
    boldest = int((limits.max(axis=0) - limits[0]).argmax())

    def stated(place: int) -> tuple[str, str]:
        pairs = zip(limits[:, place].tolist(), chosen.labels, strict=True)
        clauses = [f"{percent_at_least(limit)} by {label}" for limit, label in pairs]
        return counted(round(n * theta[place]), "failure"), _joined(clauses)

    failures, first = stated(0)
    level = percent(chosen.level)
    yield f"After {failures} in {counted(n, 'test')}, the {level} lower limit on reliability is {first}."
    if boldest:
        failures, then = stated(boldest)
        yield f"The others claim most beyond {chosen.labels[0]} after {failures}: {then}."


def _where_priors_help(results: ResultFolder, chosen: Shown) -> Iterator[str]:
    """At the fewest tests, where a prior weighs most. A set of priors is judged by its worst member."""
    tests, theta = study_axis(results, "n"), study_axis(results, "theta")
    priors = [place for place, row in enumerate(chosen.estimators) if not row["interval"]]
    if not (priors and tests.any()):
        return
    n = int(tests[tests > 0][0])
    errors = _column(results, "risk", "mse_high", chosen.wanted("risk") | {"n": n}).reshape(-1, theta.size)
    clauses = []
    for place in priors:
        # The first estimator is an interval, whose estimate is the sample proportion.
        wins = np.flatnonzero(errors[place] < errors[0] * (1 - 1e-9))
        ends = dict.fromkeys(percent_about(float(value)) for value in theta[[*wins[:1], *wins[-1:]]])
        where = f"{'from' if ends and wins.size > 1 else 'at'} {' to '.join(ends)}" if ends else "nowhere"
        clauses.append(f"{chosen.labels[place]} {where}{', with gaps' * bool((np.diff(wins) > 1).any())}")
    yield (
        f"After {counted(n, 'test')}, a prior's estimate beats the sample proportion at these true failure "
        f"probabilities, and at none of the study's others: {_joined(clauses)}."
    )


def _settling(results: ResultFolder, chosen: Shown) -> Iterator[str]:
    """Over every estimator."""
    (last, theta), tests = focus(results, chosen), study_axis(results, "n")
    wanted = {key: value for key, value in chosen.wanted("trajectories").items() if key != "estimator"}
    spans = []
    for n in dict.fromkeys([*tests[tests > 0][:1].tolist(), last] if last else []):
        low, high = (
            _column(results, "trajectories", f"estimate_{end}", wanted | {"n": n, "theta": theta})
            for end in ("low", "high")
        )
        ends = dict.fromkeys(map(percent_about, (float(low.min()), float(high.max()))))
        spans.append(f"{' to '.join(ends)} after {counted(n, 'test')}")
    if spans:
        yield f"If {percent_about(theta)} of the tests fail, the estimates come to {', and '.join(spans)}."
    if chosen.theta_crit is None or not last:
        return
    rows: Sequence[Row] = results.records("trajectories", **wanted, n=last, theta=theta)
    passing = [row["estimator"] for row in rows if row["upper_bound_high"] <= chosen.theta_crit]
    claim = f"that at most {percent(chosen.theta_crit)} fail, at the {percent(chosen.level)} level"
    if not passing:
        yield f"Even then no method demonstrates {claim}."
    elif len(passing) == len(rows):
        yield f"By then every method demonstrates {claim}."
    else:
        yield f"By then {len(passing):,} of the {len(rows):,} methods demonstrate {claim}: {_joined(passing)}."


def _coverage(level: float, lowest: Lowest, short: Sequence[str]) -> str:
    bounds = f"The {percent(level)} bound holds as often as it claims"
    if not short:
        return f"{bounds}{' for every method' * (len(lowest) > 1)}, throughout the study."
    held, n, theta = lowest[short[0]]
    often = f"holds only {percent_at_least(held)} of the time" if held else "never holds"
    worst = f"{often} with {counted(n, 'test')} of a product that fails {percent_about(theta)} of the time"
    if len(short) == len(lowest):
        return f"No method's {percent(level)} bound always holds as often as it claims; that of {short[0]} {worst}."
    holding = [label for label in lowest if label not in short]
    who = " and ".join(holding) if len(holding) <= 2 else f"{len(holding):,} of the {len(lowest):,} methods"
    return f"{bounds} throughout the study only for {who}; at worst, that of {short[0]} {worst}."


def conclusion(results: ResultFolder, chosen: Shown, lowest: Lowest, short: Sequence[str]) -> list[str]:
    """`short` lists the estimators whose lowest coverage is below the level, the worst first."""
    found: list[str] = []
    if counts_failures(results):
        found += _lower_limits(results, chosen)
    elif is_by_theta(results) and study_axis(results, "theta").size > 1:
        found += _where_priors_help(results, chosen)
    return [*(found or _settling(results, chosen)), _coverage(chosen.level, lowest, short)]
