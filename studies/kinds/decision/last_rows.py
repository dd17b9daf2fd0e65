"""What decision and sequential summaries show: some policies at the largest n, each around its own limit."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.limits import TIE_TOLERANCE
from studies.kinds.decision.all_policies import binomial_chances, kernel_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import either_side, shown_policies, study_axis

Row = dict[str, Any]


class Products(NamedTuple):
    """Values of theta below, at and above one theta_crit; None where the axis has no such value."""

    good: float | None
    marginal: float | None
    bad: float | None


def products_around(theta: Floats, limit: float, theta_good: float | None = None) -> Products:
    is_marginal = abs(theta - limit) <= TIE_TOLERANCE * limit
    sides = either_side(theta[~is_marginal], limit, theta_good)
    return Products(
        next((value for value in sides if value < limit), None),
        next(iter(theta[is_marginal].tolist()), None),
        next((value for value in sides if value > limit), None),
    )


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
        """With the cube's columns and theta_crit: each policy at its own values of theta."""
        return [
            self.cells[label, theta]
            for label, limit in self.limits.items()
            for theta in self.products[limit]
            if theta is not None
        ]


def _exact_rows(results: ResultFolder, label: str, limit: float, n: int, thetas: list[float]) -> list[Row]:
    """From the boundaries, which is quicker than opening a file of the cube for each policy."""
    chances = binomial_chances(results, label, np.array([n]), np.array(thetas))[:, 0]
    names = ("policy", "theta_crit", "theta", *kernel_of(results).columns)
    return [
        dict(zip(names, (label, limit, theta, *values), strict=True))
        for theta, values in zip(thetas, chances.T.tolist(), strict=True)
    ]


def last_rows(results: ResultFolder) -> LastRows:
    limits = {policy["policy"]: policy["theta_crit"] for policy in shown_policies(results)}
    n, theta = int(study_axis(results, "n")[-1]), study_axis(results, "theta")
    good = results.study.get("theta_good")
    products = {limit: products_around(theta, limit, good) for limit in set(limits.values())}
    thetas = {
        label: [value for value in products[limit] if value is not None] for label, limit in limits.items()
    }
    if "replicates" in results.study:
        rows = results.records("curves", policy=list(limits), n=n, theta=chain(*thetas.values()))
    else:
        rows = [
            row for label in limits for row in _exact_rows(results, label, limits[label], n, thetas[label])
        ]
    count = results.files.rows("policies")
    shown = "" if len(limits) == count else f", for {len(limits)} evenly spaced policies of the {count:,}"
    return LastRows(n, limits, products, {(row["policy"], row["theta"]): row for row in rows}, shown)
