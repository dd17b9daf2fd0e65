"""The engine: pass/fail test decisions on NumPy arrays. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from simcore.errors import InputError, RunError
from simcore.version import __version__

if TYPE_CHECKING:
    from simcore.decision.planning import plan
    from simcore.decision.rules import Bayes, Classical, Fixed, Mean, Sprt, Table
    from simcore.decision.sequential import sequential_sweep
    from simcore.decision.simulation import Truth, simulate
    from simcore.decision.sweeps import Sweep, sweep
    from simcore.distributions.prior import Prior
    from simcore.estimation.assessment import assess
    from simcore.estimation.estimators import compare_estimators
    from simcore.estimation.prior_building import build_prior
    from simcore.response.api import fit_response
    from simcore.system.api import Component, System

__all__ = [
    "Bayes",
    "Classical",
    "Component",
    "Fixed",
    "InputError",
    "Mean",
    "Prior",
    "RunError",
    "Sprt",
    "Sweep",
    "System",
    "Table",
    "Truth",
    "__version__",
    "assess",
    "build_prior",
    "compare_estimators",
    "fit_response",
    "plan",
    "sequential_sweep",
    "simulate",
    "sweep",
]

# Names are imported on first use, because Numba alone takes longer to load than `simcore --help` may.
_HOMES = {
    "simcore.decision.rules": ("Bayes", "Classical", "Fixed", "Mean", "Sprt", "Table"),
    "simcore.decision.sweeps": ("Sweep", "sweep"),
    "simcore.distributions.prior": ("Prior",),
    "simcore.decision.sequential": ("sequential_sweep",),
    "simcore.decision.simulation": ("Truth", "simulate"),
    "simcore.decision.planning": ("plan",),
    "simcore.estimation.assessment": ("assess",),
    "simcore.estimation.prior_building": ("build_prior",),
    "simcore.estimation.estimators": ("compare_estimators",),
    "simcore.system.api": ("Component", "System"),
    "simcore.response.api": ("fit_response",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'simcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
