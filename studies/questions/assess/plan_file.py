"""A sequential study of one policy, read as the plan that a test followed."""

import os
from pathlib import Path

from simcore.distributions.prior import AnyPrior, Mixture, Prior, prior_text
from simcore.errors import InputError
from simcore.estimation.stopping_plan import StoppingPlan, in_setting
from simcore.sweeps.policies import PolicyBlock
from simcore.sweeps.sequential.work import SequentialWork
from simcore.sweeps.simulated.work import SimulationWork
from studies.kinds.study import read_study
from studies.questions.saved_plan import read_life, read_prior


def _bayes_prior(block: PolicyBlock) -> tuple[str, float]:
    """As `--prior` takes it, since a name in the study means nothing outside it."""
    record = block.records[0]
    prior: AnyPrior
    if block.mixtures:
        prior = Mixture([(weight, Prior(alpha=a, beta=b)) for weight, a, b in block.mixtures[0].tolist()])
    else:
        prior = Prior(
            **{key: float(record[key]) for key in ("mean_low", "mean_high", "strength_low", "strength_high")}
        )
    return prior_text(prior), float(record["level"])


def read_plan(source: str | os.PathLike[str]) -> StoppingPlan:
    study = read_study(source)
    work, keys = study.work, study.resolved
    if keys["kind"] != "sequential" or not isinstance(work, SequentialWork | SimulationWork):
        raise InputError(
            f'{source} has kind = "{keys["kind"]}", and a plan is a study of kind = "sequential"; '
            "simcore plan --save writes one"
        )
    block = work.policies.block(slice(3))
    if work.policies.count > 1:
        listed = ", ".join(block.labels) + ", ..." * (work.policies.count > len(block.labels))
        raise InputError(
            f"{source} has {work.policies.count:,} policies ({listed}), and a test follows one; copy the file, "
            "and keep one [[policies]] entry, with one value for each of its keys and for the requirement"
        )
    looks = work.n if isinstance(work, SequentialWork) else work.experiment.n
    (accept_max,), (reject_min,) = block.boundaries(looks)
    theta_crit = float(block.records["theta_crit"][0])
    text = Path(source).read_text(encoding="utf-8-sig", errors="replace") if Path(source).is_file() else ""
    plan = StoppingPlan(
        looks,
        accept_max,
        reject_min,
        theta_crit,
        "reliability" in keys,
        keys.get("finite_lot"),
        prior=_bayes_prior(block) if keys["policies"][0]["rule"] == "bayes" else read_prior(text),
    )
    life = read_life(keys.get("title") or "")
    return in_setting(plan, None, *life) if life else plan
