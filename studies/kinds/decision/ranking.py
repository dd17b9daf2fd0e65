"""The answer of a decision or sequential study: the best and the worst of all its policies, at the largest n."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from operator import itemgetter

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.cautions import first_risky
from simcore.sweeps.fixed.probabilities import fill_probabilities
from simcore.sweeps.sequential.stopping import fill_sequential
from studies.kinds.decision.all_policies import all_limits
from studies.kinds.decision.last_rows import Products, Row, products_around, theta_of
from studies.kinds.decision.simulated import chance
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, shown_policies, study_axis
from studies.presentation.summary import TextTable
from studies.presentation.wording import number, rounded

_MOST_LIMITS_IN_WORDS = 3
_NUMBERS = ("theta_crit", "theta", "p_accept", "p_reject", "p_correct", "p_wrong")
_FINAL_SCHEMA = columns.schema({"policy": columns.LABEL, **dict.fromkeys(_NUMBERS, columns.NUMBER)})
_BY_ACCEPTING = itemgetter("p_accept")


def _told(results: ResultFolder) -> dict[float, Products]:
    """The values of theta_crit that are put in words."""
    limits, theta = study_axis(results, "theta_crit"), study_axis(results, "theta")
    told = limits[evenly(limits.size, _MOST_LIMITS_IN_WORDS)].tolist()
    return {limit: products_around(theta, limit) for limit in told}


def _judged_at(told: dict[float, Products], limit: float, theta: Floats) -> Floats:
    wanted = np.array([*told.get(limit, ()), *first_risky(theta, np.array([limit]))], np.float64)
    return np.unique(wanted[~np.isnan(wanted)])


def _computed_rows(results: ResultFolder) -> Iterator[pa.Table]:
    """From the boundaries, since reading every policy's part of a large cube would take as long as the run did."""
    told, n, thetas = _told(results), study_axis(results, "n"), study_axis(results, "theta")
    for limits, theta_crit in all_limits(results):
        for limit in np.unique(theta_crit).tolist():
            places, theta = np.flatnonzero(theta_crit == limit), _judged_at(told, limit, thetas)
            if not theta.size:
                continue
            accept_max, reject_min = limits.accept_max[places], limits.reject_min[places]
            values = np.empty((4, places.size, 1, theta.size))
            if results.kind == "sequential":
                fill_sequential(accept_max, reject_min, n, theta, values)
            else:
                fill_probabilities(accept_max[:, -1:], reject_min[:, -1:], n[-1:], theta, *values[:3])
            accept, reject, meets = values[0], values[1], meets_requirement(theta, limit)
            rows = {
                "policy": [limits.labels[place] for place in np.repeat(places, theta.size).tolist()],
                "theta_crit": np.full(accept.size, limit),
                "theta": np.tile(theta, places.size),
                "p_accept": accept,
                "p_reject": reject,
                "p_correct": np.where(meets, accept, reject),
                "p_wrong": np.where(meets, reject, accept),
            }
            yield columns.table(_FINAL_SCHEMA, rows)


def final_rows(results: ResultFolder) -> Iterable[pa.Table]:
    """Rows as in `curves`, at the largest n: every policy, at least at each theta by which it is judged."""
    if "replicates" not in results.study:
        return _computed_rows(results)
    told, n, thetas = _told(results), study_axis(results, "n"), study_axis(results, "theta")
    wanted = [_judged_at(told, limit, thetas) for limit in study_axis(results, "theta_crit").tolist()]
    return results.view("curves", {"n": n[-1], "theta": np.concatenate(wanted)}).pieces


def _ends(rows: list[Row], column: str) -> tuple[str, str]:
    low, high = (chance(pick(rows, key=itemgetter(column)), column) for pick in (min, max))
    return low, high


def _span(rows: list[Row], column: str) -> str:
    low, high = _ends(rows, column)
    return f"is {low}" if low == high else f"runs from {low} to {high}"


def _right_and_wrong(rows: list[Row], decision: str) -> str:
    least, most = _ends(rows, "p_wrong")
    at_most = "at most " if least != most and most[0].isdigit() else ""
    return f"the chance of rightly {decision} {_span(rows, 'p_correct')}, and of a wrong decision {at_most}{most}"


@dataclass(frozen=True)
class Ranking:
    """`extremes` has, for a theta_crit and a theta, the rows with the least and the most of each decision.

    `riskiest` is the row likeliest to accept at the first theta that is not below its own theta_crit.
    """

    policy_count: int
    limit_count: int
    is_sampled: bool
    told: dict[float, Products]
    extremes: dict[tuple[float, float], list[Row]]
    riskiest: Row | None

    def _sentences(self, limit: float) -> Iterator[str]:
        opening = "If" if self.limit_count == 1 else f"With theta_crit {number(limit)}, if"
        for kind, theta in self.told[limit]._asdict().items():
            if theta is None:
                continue
            rows = self.extremes[limit, theta]
            finding = (
                f"the limit itself, the chance of accepting {_span(rows, 'p_accept')}: the consumer's risk"
                if kind == "marginal"
                else _right_and_wrong(rows, "accepting" if kind == "good" else "rejecting")
            )
            yield f"{opening} theta is {rounded(theta, limit)}, {finding}."

    def verdicts(self, when: str) -> Iterator[str]:
        has_untold = len(self.told) < self.limit_count
        scope = f", at {len(self.told)} of the {self.limit_count:,} values of theta_crit" * has_untold
        yield f"{when}{scope or f', over all {self.policy_count:,} policies' * self.is_sampled}:"
        for limit in self.told:
            yield from self._sentences(limit)
        if (row := self.riskiest) and self.is_sampled:
            yield (
                f"Of all {self.policy_count:,} policies, the likeliest to accept a product at or past its limit is "
                f"{row['policy']}: {chance(row, 'p_accept')} at theta {theta_of(row)}."
            )

    def tables(self) -> list[TextTable]:
        """Names the ends of the ranges, where the other tables may leave them out."""
        lines = [
            [row["policy"], end, theta_of(row), chance(row, "p_accept")]
            for rows in self.extremes.values()
            for end, row in (("least", min(rows, key=_BY_ACCEPTING)), ("most", max(rows, key=_BY_ACCEPTING)))
        ]
        title = f"The least and the most likely to accept, of all {self.policy_count:,} policies"
        header = ["policy", "likely", "theta", "P(accept)"]
        return [TextTable(title, header, lines, text_columns=2)] if self.is_sampled else []


def ranking(results: ResultFolder, final: Iterable[pa.Table]) -> Ranking:
    """`final` is what `final_rows` gives."""
    told, thetas = _told(results), study_axis(results, "theta")
    extremes: dict[tuple[float, float], list[Row]] = {
        (limit, theta): [] for limit, products in told.items() for theta in products if theta is not None
    }
    risky: list[Row] = []
    for piece in final:
        own, found, accept, reject = (
            columns.as_numpy(piece[name]) for name in ("theta_crit", "theta", "p_accept", "p_reject")
        )
        for (limit, theta), rows in extremes.items():
            if (here := np.flatnonzero((own == limit) & (found == theta))).size:
                picks = product((np.argmin, np.argmax), (accept[here], reject[here]))
                places = np.unique(here[[pick(values) for pick, values in picks]])
                rows += piece.take(columns.numbers(places, columns.COUNT)).to_pylist()
        if (here := np.flatnonzero(found == first_risky(thetas, own))).size:
            risky += piece.slice(here[accept[here].argmax()], 1).to_pylist()
    count, limits = results.files.rows("policies"), study_axis(results, "theta_crit").size
    riskiest = max(risky, key=_BY_ACCEPTING, default=None)
    return Ranking(count, limits, len(shown_policies(results)) < count, told, extremes, riskiest)
