"""Reading a study of `kind = "system"`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from simcore.errors import InputError
from simcore.limits import check_seed
from simcore.system.cautions import cautions
from simcore.system.distribution.simulation import (
    DEFAULT_PRIORS,
    DEFAULT_QUANTILES,
    DEFAULT_REPLICATES,
    Simulation,
)
from simcore.system.evidence import DEFAULT_LEVEL, Evidence
from simcore.system.model import DEFAULT_GRID, Model
from simcore.system.plans.dispersion import Disperser, PlanOutcomes
from simcore.system.plans.search import DEFAULT_KEEP, Search
from simcore.system.ranges.variance import check_expected_variance, check_indices
from simcore.system.structure.common_cause import Group
from simcore.system.structure.components import Component
from simcore.system.work import SystemWork
from studies.kinds.system.read_components import component_from
from studies.kinds.system.read_system import SOURCE_KEYS, SystemKeys, read_system
from studies.study_files.axes import ProbabilityAxis
from studies.study_files.checking import Count, Probability, Problems, Reading, Section, resolved_keys

DEFAULT_OUTCOMES = 2000
MAX_PLANS = 10_000

_Seed = Annotated[int, PlainValidator(check_seed)]


class _Search(Section):
    budget: float
    objective: str = "expected_variance"
    keep: Count = DEFAULT_KEEP
    theta_crit: Probability | None = None


class _SystemTests(Section):
    tests: Count
    failures: Count


class _Distribution(Section):
    replicates: Count = DEFAULT_REPLICATES
    seed: _Seed | None = None
    theta_crit: Probability | None = None
    quantiles: ProbabilityAxis | None = None
    priors: Count = DEFAULT_PRIORS


class _Study(SystemKeys):
    """The order of the keys is part of a study's hash."""

    kind: str
    method: Literal["exact", "monte-carlo"] = "exact"
    replicates: Count | None = None
    seed: _Seed | None = None
    structure: str | None = None
    grid: Count = DEFAULT_GRID
    blocks: dict[str, str] | None = None
    components: dict[str, Any] | None = None
    plans: dict[str, Any] | None = None
    search: _Search | None = None
    distribution: _Distribution | None = None
    level: Probability = DEFAULT_LEVEL
    system_tests: _SystemTests | None = None


def components_of(study: Mapping[str, Any]) -> dict[str, Component]:
    """Those of a study as its manifest has it."""
    return {name: component_from(keys) for name, keys in study["components"].items()}


def _model(system: Mapping[str, Any], components: Mapping[str, Component], grid: int) -> Model:
    groups = {name: Group(**keys) for name, keys in (system.get("common_cause") or {}).items()}
    return Model(system["structure"], components, system.get("blocks") or {}, grid, groups)


def model_of(study: Mapping[str, Any]) -> Model:
    return _model(study, components_of(study), study["grid"])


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


def _evidence(study: _Study, model: Model, problems: Problems) -> Evidence:
    seen = study.system_tests
    evidence = Evidence(model, study.level, (seen.tests, seen.failures) if seen else None)
    problems.warnings += evidence.warnings
    return evidence


def _misplaced(document: Mapping[str, Any]) -> Iterator[str]:
    """For a study that has been refused, since a component may well be called "top" or "level"."""
    for heading, table in document.items():
        for key in (*SOURCE_KEYS, "level", "structure") if isinstance(table, dict) else ():
            if key not in document and not isinstance(table.get(key, {}), dict):
                yield f"{key} comes after [{heading}], which makes it part of that; move it above the first heading"


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    try:
        return _read(document, folder)
    except InputError as error:
        raise InputError(*error.problems, *_misplaced(document)) from None


def _read(document: Mapping[str, Any], folder: Path) -> Reading:
    problems = Problems()
    study = problems.section(_Study, document)
    system = read_system(document, folder, problems)
    if study is None:
        # The rest may still have mistakes of its own.
        study = Problems().section(
            _Study, {key: document[key] for key in ("kind", "plans") if key in document}
        )
    model = disperser = search = simulation = evidence = None
    if study:
        replicates = _replicates(study, problems)
        with problems.at(""):
            model = _model(system.resolved, system.components, study.grid) if system else None
    if not (study and system and model):
        raise InputError(*dict.fromkeys(problems.found))

    if not problems.found:
        problems.warnings += cautions(model)
        with problems.at(""):
            disperser = Disperser(model, may_sample=replicates is not None)
            if model.has_exact_variance:
                check_indices(model)
    plans = _read_plans(study.plans or {}, model, disperser, replicates, problems)
    if asked := study.search:
        with problems.at("search"):
            search = Search(
                model,
                asked.budget,
                asked.objective,
                asked.keep,
                theta_crit=asked.theta_crit,
                level=study.level,
            )
            problems.warnings += search.warnings
    if study.distribution:
        with problems.at("distribution"):
            simulation = _simulation(study.distribution, model, problems)
    with problems.at("system_tests" if study.system_tests else ""):
        evidence = _evidence(study, model, problems)
    problems.raise_any()
    assert disperser

    work = SystemWork(disperser, plans, search, simulation, evidence)
    work.simulation_seed = study.distribution.seed if study.distribution else None
    work.seed = work.simulation_seed if study.seed is None else study.seed
    described = study.model_copy(update={key: system.resolved[key] for key in ("structure", "blocks")})
    resolved = resolved_keys(
        described,
        **dict.fromkeys(SOURCE_KEYS),
        components=system.resolved["components"],
        common_cause=system.resolved["common_cause"],
        replicates=replicates,
        # Its default is left out, so that a study from before it existed keeps its hash.
        level=None if study.level == DEFAULT_LEVEL else study.level,
    )
    if study.distribution:
        resolved["distribution"].setdefault("quantiles", list(DEFAULT_QUANTILES))
    return Reading(resolved, work, problems.warnings, problems.notes)
