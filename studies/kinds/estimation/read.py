"""Reading a study of `kind = "estimation"`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from simcore.distributions.doubts import doubt_about_requirement
from simcore.errors import InputError
from simcore.estimation.work import EstimationWork, Estimators
from simcore.sweeps.cautions import WALD_WARNING
from simcore.sweeps.prior_families import PriorList
from studies.study_files.axes import CountAxis, ProbabilityAxis, ThetaAxis
from studies.study_files.checking import Problems, Reading, Section, resolved_keys
from studies.study_files.policies import Intervals, Names
from studies.study_files.priors import family_warnings, read_priors

MAX_PARTS = 10**6

_DEFAULTS = {"interval": "clopper-pearson", "level": 0.95}


class _Study(Section):
    kind: str
    method: Literal["exact"] = "exact"
    theta_crit: ProbabilityAxis | None = None
    n: CountAxis
    theta: ThetaAxis
    interval: Intervals
    level: ProbabilityAxis
    prior: Names | None = None
    priors: dict[str, Any] | None = None
    priors_file: str | dict[str, Any] | None = None


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    problems = Problems()
    if "policies" in document:
        problems.add(
            "", "an estimation study has no policies; give interval, level and [priors] in their place"
        )
    study = problems.section(_Study, _DEFAULTS | {k: v for k, v in document.items() if k != "policies"})
    priors = read_priors(document, folder, problems)
    names, families = (study and study.prior) or list(priors.defined), []
    for name in names:
        with problems.at("prior"):
            families.append(priors.find(name))
        for interval in study.interval if study else ():
            if name == f"{interval} interval" and interval in names:
                problems.add(f"prior {name!r}", "that is the label of the interval; rename it")
    problems.raise_any()
    assert study

    estimators = Estimators(study.interval, PriorList([family for family in families if family]))
    limits = study.theta_crit.values if study.theta_crit else np.array([np.nan])
    problems.warnings += [WALD_WARNING] * ("wald" in study.interval) + doubt_about_requirement(limits[0])
    problems.warnings += family_warnings(estimators.priors.families, limits[0] if study.theta_crit else None)
    work = EstimationWork(estimators, limits, study.level.values, study.n.values, study.theta.values)
    if work.part_count > MAX_PARTS:
        raise InputError(
            f"the study has {work.size.cells:,} cells ({work.size.shape}), which take {work.part_count:,} parts "
            f"of up to a second, and the limit is {MAX_PARTS:,}; shorten an axis"
        )
    resolved = resolved_keys(study, prior=names or None, priors=priors.resolved, priors_file=None)
    return Reading(resolved, work, problems.warnings, problems.notes)
