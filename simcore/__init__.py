"""The engine: pass/fail test decisions on NumPy arrays. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from simcore.errors import InputError, RunError
from simcore.version import __version__

if TYPE_CHECKING:
    from simcore.decision.rules import Bayes, Classical, Fixed, Mean, Sprt, Table
    from simcore.decision.sweeps import Sweep, sweep
    from simcore.distributions.prior import Prior

__all__ = [
    "Bayes",
    "Classical",
    "Fixed",
    "InputError",
    "Mean",
    "Prior",
    "RunError",
    "Sprt",
    "Sweep",
    "Table",
    "__version__",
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
