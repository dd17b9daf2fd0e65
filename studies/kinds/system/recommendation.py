"""The one plan that a system study recommends, beside an even split of the same cost."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from simcore.errors import InputError
from simcore.system.model import Model
from simcore.system.plans.search import even_split, worst_value
from simcore.system.structure.gates import gate_uses, named_gates
from studies.kinds.folder import ResultFolder
from studies.kinds.system.read import model_of
from studies.kinds.system.views import Row, before_tests, tests_of

# A larger system that shares units or types may take as long to build again as the study took to run.
_MOST_REBUILT = 60


@dataclass(frozen=True)
class Valued:
    """`value` is the objective at its worst prior. Only a plan that the study lists has a `name`."""

    tests: Mapping[str, int]
    cost: float
    value: float
    name: str | None = None


@dataclass(frozen=True)
class Recommendation:
    """`best` is the best of the study's own plans. `even` is None if it is too much work to value.

    A search by assurance values only its own plans, so it has neither `even` nor `before`.
    """

    objective: str
    before: float | None
    best: Valued
    even: Valued | None

    @property
    def plan(self) -> Valued:
        return self.even if self.even and self.even.value < self.best.value * (1 - 1e-9) else self.best


def _is_quick_to_build(study: Row) -> bool:
    components = study["components"]
    if len(components) <= _MOST_REBUILT:
        return True
    if "common_cause" in study or any("same_type_as" in keys for keys in components.values()):
        return False
    root, _ = named_gates(study["structure"], study.get("blocks", {}), components)
    uses = Counter(part for gate in gate_uses(root) for part in gate.inputs)
    return max(uses.values(), default=0) <= 1


@lru_cache(maxsize=1)
def recommendation(results: ResultFolder) -> Recommendation | None:
    """None if the study has no plans and no budget, or there is nothing to learn."""
    search = results.study.get("search")
    objective = search["objective"] if search else "expected_variance"
    (now,) = results.records("summary")
    if not now["variance_high"]:
        return None
    if objective == "assurance":
        (top,) = results.records("search", rank=1)
        return Recommendation(objective, None, Valued(tests_of(top), top["cost"], top["objective"]), None)
    column = "expected_variance_high" if objective == "expected_variance" else objective
    rows = results.records("plans") if "plans" in results.tables else []
    if search:
        rows = [row for row in rows if row["cost"] <= search["budget"]]
        rows += [row | {column: row["objective"]} for row in results.records("search", rank=1)]
    if not rows:
        return None
    best = min(rows, key=lambda row: (float(f"{row[column]:.9e}"), row["cost"]))
    if _is_quick_to_build(results.study):
        # An earlier release may have run what is beyond this one's limits, and its folder must still open.
        with suppress(InputError):
            return _compared(model_of(results.study), objective, best)
    stored = Valued(tests_of(best), best["cost"], best[column], best.get("plan"))
    return Recommendation(objective, before_tests(now)[column], stored, None)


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
