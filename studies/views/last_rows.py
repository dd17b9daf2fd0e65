"""What decision and sequential summaries show: some policies at the largest n, each around its own limit."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from simcore.arrays import Floats
from simcore.limits import TIE_TOLERANCE
from studies.views.folder import ResultFolder
from studies.views.selection import either_side, evenly, shown_policies, study_axis
from studies.views.simulated import chance
from studies.wording import number, rounded

Row = dict[str, Any]

_MOST_LIMITS_IN_WORDS = 3


class Products(NamedTuple):
    """Values of theta below, at and above one theta_crit; None where the axis has no such value."""

    good: float | None
    marginal: float | None
    bad: float | None


def _products(theta: Floats, limit: float) -> Products:
    is_marginal = abs(theta - limit) <= TIE_TOLERANCE * limit
    sides = either_side(theta[~is_marginal], limit)
    return Products(
        next((value for value in sides if value < limit), None),
        next(iter(theta[is_marginal].tolist()), None),
        next((value for value in sides if value > limit), None),
    )


def _extremes(rows: list[Row], column: str) -> tuple[str, str]:
    low, high = (chance(pick(rows, key=itemgetter(column)), column) for pick in (min, max))
    return low, high


def _span(rows: list[Row], column: str) -> str:
    low, high = _extremes(rows, column)
    return f"is {low}" if low == high else f"runs from {low} to {high}"


def _right_and_wrong(rows: list[Row], decision: str) -> str:
    least, most = _extremes(rows, "p_wrong")
    at_most = "at most " if least != most and most[0].isdigit() else ""
    return f"the chance of rightly {decision} {_span(rows, 'p_correct')}, and of a wrong decision {at_most}{most}"


@dataclass(frozen=True)
class LastRows:
    """`limits` has each policy's theta_crit, and `products` the values of theta shown for each theta_crit."""

    n: int
    limits: dict[str, float]
    products: dict[float, Products]
    cells: dict[tuple[str, float | None], Row]
    # Words to add to a heading, if some policies are left out.
    selection: str

    @property
    def labels(self) -> list[str]:
        return list(self.limits)

    def rows(self) -> list[Row]:
        """Of `curves`: each policy at its own values of theta."""
        return [
            self.cells[label, theta]
            for label, limit in self.limits.items()
            for theta in self.products[limit]
            if theta is not None
        ]

    def _sentences(self, limit: float) -> Iterator[str]:
        opening = "If" if len(self.products) == 1 else f"With theta_crit {number(limit)}, if"
        for product, theta in self.products[limit]._asdict().items():
            if theta is None:
                continue
            rows = [self.cells[label, theta] for label, own in self.limits.items() if own == limit]
            finding = (
                f"the limit itself, the chance of accepting {_span(rows, 'p_accept')}: the consumer's risk"
                if product == "marginal"
                else _right_and_wrong(rows, "accepting" if product == "good" else "rejecting")
            )
            yield f"{opening} theta is {rounded(theta, limit)}, {finding}."

    def verdicts(self, when: str) -> list[str]:
        limits = sorted(self.products)
        told = [limits[place] for place in evenly(len(limits), _MOST_LIMITS_IN_WORDS)]
        some = f", at {len(told)} of the {len(limits)} values of theta_crit shown" * (told != limits)
        return [
            f"{when}{self.selection}{some}:",
            *(text for limit in told for text in self._sentences(limit)),
        ]


def theta_of(row: Row) -> str:
    """The theta of a row of `curves`, in enough digits to show which side of the limit it is on."""
    return rounded(row["theta"], row["theta_crit"])


def last_rows(results: ResultFolder) -> LastRows:
    limits = {policy["policy"]: policy["theta_crit"] for policy in shown_policies(results)}
    n, theta = int(study_axis(results, "n")[-1]), study_axis(results, "theta")
    products = {limit: _products(theta, limit) for limit in set(limits.values())}
    thetas = [value for values in products.values() for value in values if value is not None]
    rows = results.records("curves", policy=list(limits), n=n, theta=thetas)
    count = results.files.rows("policies")
    shown = "" if len(limits) == count else f", for {len(limits)} evenly spaced policies of the {count:,}"
    return LastRows(n, limits, products, {(row["policy"], row["theta"]): row for row in rows}, shown)
