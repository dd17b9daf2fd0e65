"""Pass/fail test decisions, on NumPy arrays or as studies. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simcore.errors import InputError, RunError
from simcore.version import __version__

if TYPE_CHECKING:
    from simcore.distributions.prior import Mixture, Prior
    from simcore.estimation.api import compare_estimators
    from simcore.estimation.assessment.api import assess
    from simcore.estimation.comparison.api import compare
    from simcore.estimation.priors.api import build_prior
    from simcore.planning.api import plan
    from simcore.response.advice.api import next_stress
    from simcore.response.api import fit_response
    from simcore.rules.definitions import Bayes, Classical, Fixed, Mean, Sprt, Table
    from simcore.sweeps.fixed.api import Sweep, sweep
    from simcore.sweeps.sequential.api import sequential_sweep
    from simcore.sweeps.simulated.api import Truth, simulate
    from simcore.system.api import Component, System
    from studies.api import Result, load, run

__all__ = [
    "Bayes",
    "Classical",
    "Component",
    "Fixed",
    "InputError",
    "Mean",
    "Mixture",
    "Prior",
    "Result",
    "RunError",
    "Sprt",
    "Sweep",
    "System",
    "Table",
    "Truth",
    "__version__",
    "assess",
    "build_prior",
    "compare",
    "compare_estimators",
    "fit_response",
    "load",
    "next_stress",
    "plan",
    "run",
    "sequential_sweep",
    "simulate",
    "sweep",
]

# Names are imported on first use, because Numba alone takes longer to load than `simcore --help` may.
_HOMES = {
    "simcore.rules.definitions": ("Bayes", "Classical", "Fixed", "Mean", "Sprt", "Table"),
    "simcore.sweeps.fixed.api": ("Sweep", "sweep"),
    "simcore.distributions.prior": ("Mixture", "Prior"),
    "simcore.sweeps.sequential.api": ("sequential_sweep",),
    "simcore.sweeps.simulated.api": ("Truth", "simulate"),
    "simcore.planning.api": ("plan",),
    "simcore.estimation.assessment.api": ("assess",),
    "simcore.estimation.comparison.api": ("compare",),
    "simcore.estimation.priors.api": ("build_prior",),
    "simcore.estimation.api": ("compare_estimators",),
    "simcore.system.api": ("Component", "System"),
    "simcore.response.api": ("fit_response",),
    "simcore.response.advice.api": ("next_stress",),
    "studies.api": ("Result", "load", "run"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'simcore' has no attribute {name!r}")


def _notebook() -> Any:
    """The one door from the engine's results to their presentation."""
    return import_module("studies.notebook.showing")


def _plan_file() -> Any:
    """The door to the reader of the study file that `assess` takes as a plan."""
    return import_module("studies.questions.assess.plan_file")


def __dir__() -> list[str]:
    return list(__all__)
