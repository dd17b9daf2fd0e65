"""Reading a study of `kind = "system"`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from simcore.distributions.prior import PRIOR_KEYS, Prior
from simcore.errors import InputError
from simcore.limits import check_seed
from simcore.system.cautions import cautions
from simcore.system.distribution.simulation import (
    DEFAULT_PRIORS,
    DEFAULT_QUANTILES,
    DEFAULT_REPLICATES,
    Simulation,
)
from simcore.system.model import DEFAULT_GRID, Model
from simcore.system.plans.dispersion import Disperser, PlanOutcomes
from simcore.system.plans.search import DEFAULT_KEEP, Search
from simcore.system.ranges.variance import check_expected_variance, check_indices
from simcore.system.structure.components import Component
from simcore.system.work import SystemWork
from studies.study_files.axes import ProbabilityAxis
from studies.study_files.checking import Count, Probability, Problems, Reading, Section, resolved_keys

DEFAULT_OUTCOMES = 2000
MAX_PLANS = 10_000

_Seed = Annotated[int, PlainValidator(check_seed)]


class _Component(Section):
    alpha: float | None = None
    beta: float | None = None
    mean: float | None = None
    strength: float | None = None
    mean_low: float | None = None
    mean_high: float | None = None
    strength_low: float | None = None
    strength_high: float | None = None
    prior: str | None = None
    tests: Count | None = None
    failures: Count | None = None
    cost: float | None = None
    probability: float | None = None
    same_type_as: str | None = None


class _Search(Section):
    budget: float
    objective: str = "expected_variance"
    keep: Count = DEFAULT_KEEP


class _Distribution(Section):
    replicates: Count = DEFAULT_REPLICATES
    seed: _Seed | None = None
    theta_crit: Probability | None = None
    quantiles: ProbabilityAxis | None = None
    priors: Count = DEFAULT_PRIORS


class _Study(Section):
    kind: str
    method: Literal["exact", "monte-carlo"] = "exact"
    replicates: Count | None = None
    seed: _Seed | None = None
    structure: str
    grid: Count = DEFAULT_GRID
    blocks: dict[str, str] | None = None
    components: dict[str, Any]
    plans: dict[str, Any] | None = None
    search: _Search | None = None
    distribution: _Distribution | None = None


def _component(keys: dict[str, Any]) -> Component:
    prior_keys = {key: keys.pop(key) for key in PRIOR_KEYS if key in keys}
    if prior_keys:
        if "prior" in keys:
            raise InputError("give either the name of a built-in prior or a prior's numbers, not both")
        keys["prior"] = Prior(**prior_keys)
    component = Component(**keys)
    if component.tests and "failures" not in keys:
        raise InputError("tests and failures go together; add failures, even if it is 0")
    return component


def _read_components(given: object, problems: Problems) -> tuple[dict[str, Component], dict[str, Any]]:
    """One with a mistake has a stand-in, so that the structure and the plans are still checked."""
    components, resolved = {}, {}
    for name, content in given.items() if isinstance(given, dict) else ():
        components[name], place = Component(prior="uniform"), f"component {name!r}"
        if isinstance(content, int | float):
            problems.add(
                place, "must be a table, such as { probability = 0.01 } or { mean = 0.01, strength = 50 }"
            )
            continue
        if isinstance(content, dict) and any("reliab" in str(key).lower() for key in content):
            # The nearest key is probability, and the same number there would mean the opposite.
            problems.add(
                place,
                "components take probabilities of failure, so give 1 - reliability as probability or mean",
            )
            continue
        section = problems.section(
            _Component, {"prior": content} if isinstance(content, str) else content, place
        )
        with problems.at(place):
            if not name.strip():
                raise InputError("its name is empty; give it one")
            if section:
                resolved[name] = resolved_keys(section)
                components[name] = _component(dict(resolved[name]))
    return components, resolved


def components_of(study: Mapping[str, Any]) -> dict[str, Component]:
    """Those of a study as its manifest has it."""
    return {name: _component(dict(keys)) for name, keys in study["components"].items()}


def model_of(study: Mapping[str, Any]) -> Model:
    return Model(study["structure"], components_of(study), study.get("blocks", {}), study["grid"])


def _replicates(study: _Study, problems: Problems) -> int | None:
    """The number of outcomes to sample for each plan."""
    if study.method == "monte-carlo":
        if study.replicates == 0:
            problems.add("", "replicates must be 1 or more, not 0")
        return study.replicates or DEFAULT_OUTCOMES
    for key in ("replicates", "seed"):
        if getattr(study, key) is not None:
            problems.add(
                "", f'{key} has no use here; set method = "monte-carlo", or move it under [distribution]'
            )
    return None


def _read_plans(
    given: Mapping[str, Any],
    model: Model,
    disperser: Disperser | None,
    replicates: int | None,
    problems: Problems,
) -> dict[str, PlanOutcomes]:
    if len(given) > MAX_PLANS:
        problems.add(
            "plans", f"there are {len(given):,}, and the limit is {MAX_PLANS:,}; use [search] instead"
        )
        return {}
    plans = {}
    for name, content in given.items():
        with problems.at(f"plan {name!r}"):
            if not name.strip():
                raise InputError("its name is empty; give it one")
            plan = model.plan(content)
            check_expected_variance(model, plan)
            if disperser:
                plans[name] = PlanOutcomes.of(disperser, plan, replicates)
    return plans


def _simulation(section: _Distribution, model: Model, problems: Problems) -> Simulation:
    quantiles = section.quantiles.values.tolist() if section.quantiles else DEFAULT_QUANTILES
    simulation = Simulation(model, section.replicates, section.theta_crit, quantiles, section.priors)
    problems.warnings += simulation.warnings
    return simulation


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    problems = Problems()
    study = problems.section(_Study, document)
    components, resolved_components = _read_components(document.get("components"), problems)
    if study is None:
        # The rest may still have mistakes of its own.
        core = {
            key: document[key]
            for key in ("kind", "structure", "blocks", "components", "plans")
            if key in document
        }
        study = Problems().section(_Study, core)
    model = disperser = search = simulation = None
    if study:
        replicates = _replicates(study, problems)
        with problems.at(""):
            model = Model(study.structure, components, study.blocks or {}, study.grid)
    if not (study and model):
        raise InputError(*dict.fromkeys(problems.found))

    if not problems.found:
        problems.warnings += cautions(model)
        with problems.at(""):
            disperser = Disperser(model, may_sample=replicates is not None)
            check_indices(model)
    plans = _read_plans(study.plans or {}, model, disperser, replicates, problems)
    if study.search:
        with problems.at("search"):
            search = Search(model, study.search.budget, study.search.objective, study.search.keep)
    if study.distribution:
        with problems.at("distribution"):
            simulation = _simulation(study.distribution, model, problems)
    problems.raise_any()
    assert disperser

    work = SystemWork(disperser, plans, search, simulation)
    work.simulation_seed = study.distribution.seed if study.distribution else None
    work.seed = work.simulation_seed if study.seed is None else study.seed
    resolved = resolved_keys(study, components=resolved_components, replicates=replicates)
    if study.distribution:
        resolved["distribution"].setdefault("quantiles", list(DEFAULT_QUANTILES))
    return Reading(resolved, work, problems.warnings)
