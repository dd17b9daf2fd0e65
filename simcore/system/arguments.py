"""Checking what Python's `System` is given."""

from collections.abc import Mapping
from typing import Any

from simcore.distributions.prior import Prior
from simcore.errors import InputError
from simcore.system.structure.common_cause import Group
from simcore.system.structure.components import Component


def checked_components(components: Mapping[str, Component | Prior | str]) -> dict[str, Component]:
    if not isinstance(components, Mapping):
        raise InputError(f"components must map each name to a Component, not {components!r:.60}")
    checked = {}
    for name, given in components.items():
        if not isinstance(name, str) or not isinstance(given, Component | Prior | str):
            raise InputError(
                f"components must map each name to a Component or a Prior, not {name!r} to {given!r:.60}"
            )
        checked[name] = given if isinstance(given, Component) else Component(prior=given)
    return checked


def checked_groups(given: Mapping[str, Mapping[str, Any]] | None) -> dict[str, Group]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"common_cause must map each group's name to a dict, not {given!r:.60}")
    groups = {}
    for name, keys in (given or {}).items():
        try:
            if (
                not isinstance(name, str)
                or not isinstance(keys, Mapping)
                or {*keys} != {"members", "beta_factor"}
            ):
                raise InputError(f"give a dict of members and beta_factor, not {keys!r:.60}")
            groups[name] = Group(**keys)
        except InputError as error:
            raise InputError(f"common-cause group {name!r}: {error}") from None
    return groups
