"""Reading a study of policies: `kind = "decision"` or `kind = "sequential"`, exact or simulated."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from simcore.arrays import Floats
from simcore.distributions.doubts import doubt_about_requirement
from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_CELLS, check_seed
from simcore.sweeps.fixed.work import DecisionWork
from simcore.sweeps.lots import check_lot, check_lot_size
from simcore.sweeps.risks import DEFAULT_PRODUCER_RISK
from simcore.sweeps.sequential.work import SequentialWork
from simcore.sweeps.simulated.api import DEFAULT_REPLICATES, check_replicates
from simcore.sweeps.simulated.tallies import Experiment
from simcore.sweeps.simulated.truth import Truth, truth_warnings
from simcore.sweeps.simulated.work import SimulationWork
from studies.study_files.axes import CountAxis, ProbabilityAxis, ThetaAxis, complements
from studies.study_files.checking import Probability, Problems, Reading, Section, resolved_keys
from studies.study_files.policies import check_against_n, read_policies
from studies.study_files.priors import family_warnings, read_priors


class _Study(Section):
    kind: str
    method: Literal["exact", "monte-carlo"] = "exact"
    store: Literal["cube", "boundaries"] | None = None
    replicates: Annotated[int, PlainValidator(check_replicates)] | None = None
    seed: Annotated[int, PlainValidator(check_seed)] | None = None
    truth: dict[str, Any] | None = None
    theta_crit: ProbabilityAxis | None = None
    reliability: ProbabilityAxis | None = None
    theta_good: Probability | None = None
    producer_risk: Probability | None = None
    n: CountAxis
    theta: ThetaAxis
    finite_lot: Annotated[int, PlainValidator(check_lot_size)] | None = None
    priors: dict[str, Any] | None = None
    priors_file: str | dict[str, Any] | None = None
    policies: list[Any]


def _read_truth(document: Mapping[str, Any], problems: Problems) -> Truth:
    if document.get("method", "exact") == "exact":
        for key, shown in (("truth", "[truth]"), ("replicates", "replicates"), ("seed", "seed")):
            if document.get(key) is not None:
                problems.add("", f'{shown} needs a simulation; set method = "monte-carlo", or remove it')
    given, keys = document.get("truth"), [field.name for field in fields(Truth)]
    if isinstance(given, dict):
        problems.add("truth", *(unknown_name("key", key, keys) for key in given if key not in keys))
        with problems.at("truth"):
            return Truth(**{key: value for key, value in given.items() if key in keys})
    return Truth()


def _check_requirement_keys(document: Mapping[str, Any], problems: Problems) -> None:
    given = {key for key, value in document.items() if value is not None}
    if not given & {"theta_crit", "reliability"}:
        problems.add("", "theta_crit is missing; add it, or reliability in its place")
    if given >= {"theta_crit", "reliability"}:
        problems.add("", "theta_crit and reliability both state the requirement; keep one")
    if "producer_risk" in given and "theta_good" not in given:
        problems.add(
            "", "producer_risk needs theta_good, the failure probability of a product that should pass"
        )


def _theta_crit(study: _Study) -> Floats:
    stated = study.theta_crit or study.reliability
    assert stated
    limits = stated.values if study.theta_crit else complements(stated.values)
    if limits[-1] == 1:
        raise InputError(f"reliability {stated.values[0]:.12g} lets every unit fail; for 95% write 0.95")
    if study.theta_good is not None and study.theta_good >= limits[0]:
        raise InputError(
            f"theta_good ({study.theta_good:.12g}) is the failure probability of a product that should pass, "
            f"so it must be below the {limits[0]:.12g} that the requirement allows"
        )
    return limits


def read(
    document: Mapping[str, Any], folder: Path, exact: type[DecisionWork | SequentialWork] = DecisionWork
) -> Reading:
    problems = Problems()
    study = problems.section(_Study, document)
    _check_requirement_keys(document, problems)
    priors = read_priors(document, folder, problems)
    entries = read_policies(document.get("policies"), priors, problems)
    truth = _read_truth(document, problems)
    if document.get("store") == "boundaries" and document.get("method") == "monte-carlo":
        problems.add(
            "",
            'store = "boundaries" needs an exact study, since simulated rows cannot be computed from the '
            'boundaries alone; remove it, or set method = "exact"',
        )
    if document.get("finite_lot") is not None and document.get("method") == "monte-carlo":
        problems.add(
            "",
            'finite_lot needs an exact study, since a simulation draws from an endless supply; set method = "exact", '
            "or remove it. For lots that differ from one another, [truth] has lot_size and lot_correlation",
        )
    if study:
        with problems.at(""):
            check_lot(study.finite_lot, study.n.values)
        check_against_n(entries, study.n, problems)
    problems.raise_any()
    assert study

    theta_crit = _theta_crit(study)
    problems.warnings += doubt_about_requirement(theta_crit[0])
    used = (family for entry in entries.entries.values() for family in entry.priors.families)
    problems.warnings += family_warnings(used, theta_crit[0])
    if priors.defined and not any(
        set(entry.get("prior", ())) & set(priors.defined) for entry in entries.resolved
    ):
        problems.warnings.append("No policy uses the study's priors; name them in a bayes or mean policy.")
    policies, n, theta = entries.over(theta_crit), study.n.values, study.theta.values
    cells = policies.count * n.size * theta.size
    if cells > MAX_CELLS:
        raise InputError(
            f"the study has {cells:,} cells ({policies.count:,} policies x {n.size:,} n x {theta.size:,} theta), "
            f"and the limit is {MAX_CELLS:,}; shorten an axis"
        )
    resolved = resolved_keys(study, priors=priors.resolved, priors_file=None, policies=entries.resolved)
    if study.store == "cube":
        del resolved["store"]  # stating the default leaves the hash as it is
    if study.theta_good is not None:
        resolved.setdefault("producer_risk", DEFAULT_PRODUCER_RISK)
    if study.method == "exact":
        parts = exact(policies, n, theta, stores_cube=study.store != "boundaries", lot_size=study.finite_lot)
        return Reading(resolved, parts, problems.warnings, problems.notes)
    experiment = Experiment(
        n, theta, truth, study.replicates or DEFAULT_REPLICATES, study.kind == "sequential"
    )
    resolved["replicates"] = experiment.replicates
    resolved["truth"] = {key: value for key, value in asdict(truth).items() if value is not None}
    work = SimulationWork(policies, experiment, study.seed)
    return Reading(resolved, work, [*problems.warnings, *truth_warnings(truth, theta)], problems.notes)
