"""Small pieces of a cube as arrays, chosen so that reading them is quick however large the cube is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.lots import real_theta
from simcore.sweeps.tables import PROBABILITIES
from studies.kinds.decision.all_policies import binomial_chances
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import lot_size_of

Policy = Mapping[str, Any]

_LIMITS = ("_low", "_high")
# In a stored cube, a longer filter spares no file, and is slower than sifting the rows that the others pass.
_LONGEST_FILTER = 100


@dataclass(frozen=True)
class Grid:
    """Each of `values` is a column of the `curves` view, with the shape (policies, n, theta)."""

    labels: list[str]
    theta_crit: Floats
    n: Ints
    theta: Floats
    values: dict[str, Floats]


def read_grid(
    results: ResultFolder, policies: Sequence[Policy], n: Ints, theta: Floats, *, limits: bool = True
) -> Grid:
    """`limits` asks for those of a Monte Carlo study too, and for its plain binomial; only shown policies have that."""
    labels = [policy["policy"] for policy in policies]
    axes: dict[str, Ints | Floats] = {"n": n, "theta": theta}
    longest = np.inf if results.manifest.computed_tables else _LONGEST_FILTER
    wanted = {"policy": labels, **{key: axis for key, axis in axes.items() if axis.size <= longest}}
    has_limits = limits and results.study.get("method") == "monte-carlo"
    rows = results.view("curves" if has_limits else "cube", wanted)
    endings: tuple[str, ...] = ("", *_LIMITS) if has_limits else ("",)
    shape = len(labels), n.size, theta.size
    names = [name + ending for name in PROBABILITIES for ending in endings]
    values = {name: np.full(shape, np.nan) for name in names}
    place_of: dict[str | None, int] = {label: place for place, label in enumerate(labels)}
    for piece in rows.pieces:
        texts, codes = label_codes(piece["policy"])
        found_n, found_theta = columns.as_numpy(piece["n"]), columns.as_numpy(piece["theta"])
        exact = np.isin(found_n, n) & np.isin(found_theta, theta)
        cell = (
            np.array([place_of.get(text, 0) for text in texts])[codes[exact]],
            np.searchsorted(n, found_n[exact]),
            np.searchsorted(theta, found_theta[exact]),
        )
        for name, target in values.items():
            target[cell] = columns.as_numpy(piece[name])[exact]
    if has_limits:
        exact_values = np.stack([binomial_chances(results, label, n, theta) for label in labels], axis=1)
        values |= {
            f"{name}_binomial": layer for name, layer in zip(PROBABILITIES, exact_values, strict=False)
        }
        endings = (*endings, "_binomial")

    theta_crit = np.array([policy["theta_crit"] for policy in policies])
    limit = theta_crit[:, None, None]
    meets = meets_requirement(real_theta(theta, limit, lot_size_of(results)), limit)
    for ending in endings:
        accept, reject = values[f"p_accept{ending}"], values[f"p_reject{ending}"]
        values[f"p_correct{ending}"] = np.where(meets, accept, reject)
        values[f"p_wrong{ending}"] = np.where(meets, reject, accept)
    return Grid(labels, theta_crit, n, theta, values)
