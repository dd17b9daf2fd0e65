"""Reading a study of `kind = "decision"`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from simcore.decision.work import DecisionWork
from simcore.errors import InputError
from simcore.limits import MAX_CELLS
from studies.inputs.axes import CountAxis, ProbabilityAxis, ThetaAxis
from studies.inputs.checking import Problems, Reading, Section, resolved_keys
from studies.inputs.policies import check_against_n, read_policies
from studies.inputs.priors import read_priors


class _Study(Section):
    kind: str
    method: Literal["exact"] = "exact"
    theta_crit: ProbabilityAxis
    n: CountAxis
    theta: ThetaAxis
    priors: dict[str, Any] | None = None
    priors_file: str | dict[str, Any] | None = None
    policies: list[Any]


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    problems = Problems()
    study = problems.section(_Study, document)
    priors = read_priors(document, folder, problems)
    entries = read_policies(document.get("policies"), priors, problems)
    if study:
        check_against_n(entries, study.n, problems)
    problems.raise_any()
    assert study

    policies, n, theta = entries.over(study.theta_crit), study.n.values, study.theta.values
    cells = policies.count * n.size * theta.size
    if cells > MAX_CELLS:
        raise InputError(
            f"the study has {cells:,} cells ({policies.count:,} policies x {n.size:,} n x {theta.size:,} theta), "
            f"and the limit is {MAX_CELLS:,}; shorten an axis"
        )
    resolved = resolved_keys(study, priors=priors.resolved, priors_file=None, policies=entries.resolved)
    return Reading(resolved, DecisionWork(policies, n, theta), problems.warnings)
