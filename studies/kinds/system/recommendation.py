"""The one plan that a system study recommends, beside an even split of the same cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from simcore.errors import InputError
from simcore.system.model import Model
from simcore.system.plans.search import even_split, worst_value
from studies.kinds.folder import ResultFolder
from studies.kinds.system.read import model_of
from studies.kinds.system.views import Row, tests_of


@dataclass(frozen=True)
class Valued:
    """`value` is the objective at its worst prior. Only a plan that the study lists has a `name`."""

    tests: Mapping[str, int]
    cost: float
    value: float
    name: str | None = None


@dataclass(frozen=True)
class Recommendation:
    """`best` is the best of the study's own plans. `even` is None if it is too much work to value."""

    objective: str
    before: float
    best: Valued
    even: Valued | None

    @property
    def plan(self) -> Valued:
        return self.even if self.even and self.even.value < self.best.value * (1 - 1e-9) else self.best


@lru_cache(maxsize=1)
def recommendation(results: ResultFolder) -> Recommendation | None:
    """None if the study has no plans and no budget, or there is nothing to learn."""
    search = results.study.get("search")
    objective = search["objective"] if search else "expected_variance"
    column = "expected_variance_high" if objective == "expected_variance" else objective
    rows = results.records("plans") if "plans" in results.tables else []
    if search:
        rows = [row for row in rows if row["cost"] <= search["budget"]]
        rows += [row | {column: row["objective"]} for row in results.records("search", rank=1)]
    if not rows or not results.records("summary")[0]["variance_high"]:
        return None
    best = min(rows, key=lambda row: (float(f"{row[column]:.9e}"), row["cost"]))
    try:
        return _compared(model_of(results.study), objective, best)
    except InputError:
        # An earlier release may have run what is beyond this one's limits, and its folder must still open.
        return None


def _compared(model: Model, objective: str, best: Row) -> Recommendation:
    # All are valued afresh, so that a gain never compares one release's number with another's.
    def valued(tests: Mapping[str, int], name: str | None = None) -> Valued:
        plan = model.plan(tests)
        return Valued(tests, model.cost(plan), worst_value(model, objective, plan), name)

    try:
        even = valued(even_split(model, best["cost"]))
    except InputError:
        even = None
    return Recommendation(objective, valued({}).value, valued(tests_of(best), best.get("plan")), even)
