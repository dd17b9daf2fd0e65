"""The presenter of `sweep`, `sequential_sweep` and `simulate`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.streams import probability_error
from simcore.limits import TIE_TOLERANCE
from simcore.rules.definitions import Rule
from simcore.sweeps.cautions import requirements
from simcore.sweeps.fixed.api import Sweep
from simcore.sweeps.simulated.api import Simulation
from simcore.sweeps.tables import PROBABILITIES
from studies.kinds.selection import evenly
from studies.notebook.cubes import axes_words, cube_frame, some_thetas
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent_about, percent_at_most, rounded

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_POLICIES = 8
_MOST_THETAS = 3


def _expected_tests(result: Sweep) -> Floats | None:
    return getattr(result, "expected_tests", None)


def _rules(result: Sweep) -> list[Rule]:
    return list(result.rules.values() if isinstance(result.rules, dict) else result.rules)


def _requirement(result: Sweep) -> float | None:
    limits = requirements(_rules(result))
    return float(limits[0]) if limits.size == 1 else None


def _values(result: Sweep) -> dict[str, Floats]:
    """The columns of a study's cube, then the errors that its curves have."""
    found = {
        name: getattr(result, name, None) for name in (*PROBABILITIES, "expected_tests", "expected_tests_se")
    }
    if isinstance(result, Simulation):
        for name in PROBABILITIES:
            errors = probability_error(getattr(result, name), result.replicates)
            found |= dict(zip((f"{name}_se", f"{name}_low", f"{name}_high"), errors, strict=True))
    return {name: values for name, values in found.items() if values is not None}


def to_frame(result: Sweep) -> "pd.DataFrame":
    return cube_frame("policy", result.labels, result.n, result.theta, _values(result))


def to_xarray(result: Sweep) -> Any:
    try:
        import xarray
    except ModuleNotFoundError as error:
        if error.name != "xarray":
            raise
        raise ModuleNotFoundError(
            "to_xarray() needs the package xarray; install it with: pip install xarray. to_frame() works without it.",
            name="xarray",
        ) from None
    axes = {"policy": list(result.labels), "n": result.n, "theta": result.theta}
    cubes = {name: (("policy", "n", "theta"), values) for name, values in _values(result).items()}
    limits = {name: (("policy", "n"), getattr(result, name)) for name in ("accept_max", "reject_min")}
    drawn = {"replicates": result.replicates, "seed": result.seed} if isinstance(result, Simulation) else {}
    if result.finite_lot:
        limits["bad_units"], drawn = (
            (("policy", "theta"), result.bad_units),
            {"finite_lot": result.finite_lot},
        )
    return xarray.Dataset({**cubes, **limits}, coords=axes, attrs=drawn)


def plot(result: Sweep) -> "Figure":
    from studies.notebook.cube_figure import Quantity, cube_figure

    if isinstance(result, Simulation):
        first = Quantity(
            "chance of accepting, with 95% limits",
            result.p_accept,
            limits=lambda shares: probability_error(shares, result.replicates)[1:],
        )
    else:
        first = Quantity("chance of accepting", result.p_accept)
    tests = _expected_tests(result)
    second = (
        Quantity("chance of no decision", result.p_no_decision)
        if tests is None
        else Quantity("expected number of tests", tests, is_share=False)
    )
    return cube_figure(
        result.labels,
        "policies",
        result.n,
        result.theta,
        [first, second],
        theta_crit=_requirement(result),
        is_cumulative=tests is not None,
    )


def _worst_risks(result: Sweep, places: list[int]) -> list[str]:
    """The last n alone would hide a rule that passes a bad product early."""
    rules, shared, cells = _rules(result), _requirement(result), []
    for place in places:
        limit = getattr(rules[place], "theta_crit", shared) if rules else None
        at_limit = np.flatnonzero(np.isclose(result.theta, limit or np.nan, rtol=TIE_TOLERANCE, atol=0))
        if at_limit.size:
            risks = result.p_accept[place, :, at_limit[0]]
            where = f" at n = {result.n[risks.argmax()]:,}" * bool(risks.max() > 0)
            cells.append(percent_at_most(risks.max()) + where)
        else:
            cells.append(NOT_APPLICABLE)
    return cells


def _table(result: Sweep) -> TextTable:
    count, last, limit = len(result.p_accept), result.n.argmax(), _requirement(result)
    places, thetas = evenly(count, _MOST_POLICIES).tolist(), some_thetas(result.theta, _MOST_THETAS, limit)
    header = ["policy", *(f"theta {rounded(value, limit or 1)}" for value in result.theta[thetas])]
    labels, is_sequential = result.labels, _expected_tests(result) is not None
    rows = [[labels[place], *map(percent_about, result.p_accept[place, last, thetas])] for place in places]
    notes = [f"These are {len(places)} of the {count:,} policies."] * (len(places) < count)
    risks = _worst_risks(result, places) if result.n.size > 1 and not is_sequential else []
    if set(risks) - {NOT_APPLICABLE}:
        header.append("worst risk")
        rows = [[*row, risk] for row, risk in zip(rows, risks, strict=True)]
        notes.append("The worst risk is the highest chance, over all n, of accepting a product at the limit.")
    title = f"Chance of accepting {'by' if is_sequential else 'with'} n = {result.n[last]:,}"
    return TextTable(title, header, rows, " ".join(notes))


def summary(result: Sweep) -> Summary:
    is_simulated = isinstance(result, Simulation)
    kind = ("A simulated" if is_simulated else "An exact") + " sequential" * (
        _expected_tests(result) is not None
    )
    policies = counted(len(result.p_accept), "policy", "policies")
    opening = f"{kind} sweep of {policies}, at {axes_words(result.n, result.theta)}."
    if result.finite_lot:
        opening += f" Units are drawn without replacement from a lot of {result.finite_lot:,}."
    if isinstance(result, Simulation):
        opening += (
            f" Each chance is estimated from {counted(result.replicates, 'replicate')} (seed {result.seed})."
        )
    return Summary([], [_table(result)], result.warnings, [opening])
