"""From the rules, priors, components and truths in a dict study to the keys that a study file would have."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from simcore.distributions.prior import AnyPrior, Mixture, Prior
from simcore.errors import InputError
from simcore.limits import TIE_TOLERANCE
from simcore.rules.definitions import Rule
from simcore.sweeps.labels import prior_keys, prior_label
from simcore.sweeps.simulated.truth import Truth
from simcore.system.structure.components import Component
from studies.study_files.axes import expand_axis
from studies.study_files.document import as_plain


def _changed_fields(thing: Any) -> dict[str, Any]:
    """Those that are not at their defaults, which a study file would leave out."""
    values = ((field, getattr(thing, field.name)) for field in fields(thing))
    return {field.name: value for field, value in values if as_plain(value) != field.default}


def _prior_keys(given: object) -> Any:
    """Of a prior, or of a table that holds one as its `prior` or in its `mixture`."""
    if isinstance(given, Mixture):
        return {"mixture": [{"weight": weight, **prior_keys(one)} for weight, one in given.components]}
    if isinstance(given, dict) and isinstance(given.get("prior"), AnyPrior):
        return _prior_keys(given["prior"]) | {key: value for key, value in given.items() if key != "prior"}
    if isinstance(given, dict) and isinstance(given.get("mixture"), list | tuple):
        return given | {"mixture": [_prior_keys(component) for component in given["mixture"]]}
    return prior_keys(given) if isinstance(given, Prior) else given


def _component_keys(given: object) -> object:
    if isinstance(given, Component):
        given = _changed_fields(given) | ({"failures": given.failures} if given.tests else {})
    return _prior_keys(given)


class _PriorNames:
    """A prior takes the name that it has under `priors`, or else joins them under its label."""

    def __init__(self, defined: object) -> None:
        self.defined = dict(defined) if isinstance(defined, Mapping) else {}
        self.added: dict[str, AnyPrior] = {}

    def of(self, given: object) -> object:
        if isinstance(given, list | tuple):
            return [self.of(one) for one in given]
        if not isinstance(given, AnyPrior):
            return given
        for name, prior in self.defined.items():
            if isinstance(prior, AnyPrior) and prior == given:
                return name
        self.added[prior_label(given)] = given
        return prior_label(given)

    def keys(self) -> dict[str, object]:
        every = self.defined | self.added
        return {name: _prior_keys(prior) for name, prior in every.items()}


def _named_policies(given: object) -> list[tuple[object, object]]:
    if isinstance(given, Rule):
        return [(None, given)]
    if isinstance(given, Mapping) and any(isinstance(policy, Rule) for policy in given.values()):
        return list(given.items())
    return [(None, policy) for policy in given] if isinstance(given, list | tuple) else []


def _policy_keys(name: object, policy: object, priors: _PriorNames) -> object:
    if isinstance(policy, Rule):
        settings = {key: value for key, value in _changed_fields(policy).items() if key != "theta_crit"}
        policy = {"rule": type(policy).__name__.lower(), **settings}
    if not isinstance(policy, Mapping):
        return policy
    keys = {key: priors.of(value) if key == "prior" else value for key, value in policy.items()}
    return keys if name is None else {"name": name, **keys}


def _stated_requirements(study: Mapping[str, Any]) -> list[str]:
    return [key for key in ("theta_crit", "reliability") if study.get(key) is not None]


def _shared_requirement(limits: Mapping[int, float]) -> float:
    lowest, highest = min(limits.values()), max(limits.values())
    if not math.isclose(lowest, highest, rel_tol=TIE_TOLERANCE):
        raise InputError(
            f"the rules' theta_crit runs from {lowest:.12g} to {highest:.12g}, but a study judges all its policies "
            "by the same; make them agree, or use sweep"
        )
    return lowest


def _check_requirement(study: Mapping[str, Any], limits: Mapping[int, float]) -> None:
    """A study judges every policy by its own requirement, which must not silently replace a rule's."""
    for key in _stated_requirements(study):
        values = expand_axis(key, as_plain(study[key]), whole=False).values
        ends = values[[0, -1]] if key == "theta_crit" else 1 - values[[0, -1]]
        stated = f"{key} = {values[0]:.12g}" if values.size == 1 else f"{values.size:,} values of {key}"
        # 1 - reliability is only as exact as a number near 1.
        slack = math.ulp(1.0) * (key == "reliability")
        problems = [
            f"policy {number}: its theta_crit is {limit:.12g}, but the study has {stated}; "
            "make them agree, or give the policy as a dict, which takes the study's"
            for number, limit in limits.items()
            if not all(math.isclose(limit, end, rel_tol=TIE_TOLERANCE, abs_tol=slack) for end in ends)
        ]
        if problems:
            raise InputError(*problems)


def _takes_every_prior(policy: object) -> bool:
    return (
        isinstance(policy, dict) and policy.get("rule") in ("bayes", "mean") and policy.get("prior") is None
    )


def in_plain_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """Whatever is not such an object is left as it is, for the study's reader to judge."""
    study, priors = dict(given), _PriorNames(given.get("priors"))
    if policies := _named_policies(study.get("policies")):
        limits = {
            number: rule.theta_crit
            for number, (_, rule) in enumerate(policies, 1)
            if hasattr(rule, "theta_crit")
        }
        if limits:
            if not _stated_requirements(study):
                study["theta_crit"] = _shared_requirement(limits)
            _check_requirement(study, limits)
        study["policies"] = [_policy_keys(name, policy, priors) for name, policy in policies]
        if priors.added and any(map(_takes_every_prior, study["policies"])):
            raise InputError(
                "a policy with no prior takes all of the study's priors, and would take another policy's Prior "
                "too; give each bayes or mean policy its prior"
            )
    if "prior" in study:
        study["prior"] = priors.of(study["prior"])
    if isinstance(study.get("priors"), Mapping) or (priors.added and study.get("priors") is None):
        study["priors"] = priors.keys()
    if isinstance(study.get("components"), Mapping):
        study["components"] = {name: _component_keys(part) for name, part in study["components"].items()}
    if isinstance(study.get("truth"), Truth):
        study["truth"] = _changed_fields(study["truth"])
    return study
