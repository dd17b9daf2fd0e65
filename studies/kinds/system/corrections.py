"""Finished results that a fault in the release that made them could have made wrong."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from simcore.batch.manifest import Manifest

# A grid with a longer step than this along the means may pass over the highest variance.
_LONGEST_MEAN_STEP = 0.125


def _has_shared_block(study: Mapping[str, Any]) -> bool:
    from simcore.system.structure.gates import gate_uses, read_structure

    root = read_structure(study["structure"], study.get("blocks", {}), study["components"])[0]
    return max(gate_uses(root).values(), default=0) > 1


def _system_faults(study: Mapping[str, Any]) -> Iterator[str]:
    from simcore.distributions.prior import PRIOR_KEYS, Prior, as_prior
    from simcore.system.structure.components import Component, uncertain_type

    types = []
    for name, keys in study["components"].items():
        numbers = {key: keys[key] for key in PRIOR_KEYS if key in keys}
        if numbers or "prior" in keys:
            prior = Prior(**numbers) if numbers else as_prior(keys["prior"])
            types.append(
                uncertain_type(name, Component(prior=prior, tests=keys.get("tests", 0)), [], study["grid"])
            )
    if _has_shared_block(study):
        yield "a block that is used in several places could give a wrong failure probability"
    if any(kind.is_wide or kind.means[:2][-1] - kind.means[0] > _LONGEST_MEAN_STEP for kind in types):
        yield "a wide set of priors could give ranges that are too narrow, and the wrong best plan"
    if "distribution" in study and any(kind.strengths.size > 1 for kind in types):
        yield "the distribution of theta could miss the worst prior of a set, and so look too favourable"
    if study["method"] == "monte-carlo" and any(kind.betas.mean.size > 1 for kind in types):
        yield "sampled priors could give ranges of the mean and the variance that are too narrow"


def corrections(folder: Path, manifest: Manifest) -> list[str]:
    """A warning that says what may be wrong, and how to compute the results afresh."""
    version = manifest.versions.get("simcore")
    if version != "0.1.0" or manifest.study["kind"] != "system":
        return []
    faults = list(_system_faults(manifest.study))
    if not faults:
        return []
    return [
        f"These results may be wrong. They come from simcore {version}, in which {'; and '.join(faults)}. "
        f"Compute them afresh by running the study again with --overwrite: simcore run STUDY --out {folder} "
        "--overwrite (in Python, overwrite=True)."
    ]
