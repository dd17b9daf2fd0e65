"""Reading the system itself: its structure or model, its components and its common-cause groups."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator, ValidationInfo

from simcore.errors import InputError
from simcore.limits import MAX_STRENGTH, check_number
from simcore.system.structure.common_cause import Group
from simcore.system.structure.components import Component
from studies.data_files.text import beside
from studies.kinds.system.read_components import Entries, Keys, build_components, lacks_strength, read_entries
from studies.kinds.system.read_model import Events, read_tree
from studies.study_files.checking import Problems, Section, brief, resolved_keys

_MODEL_KEYS = ("top", "mission_time")
# A resolved study has what these gave, and not the keys, so that it needs no other file.
SOURCE_KEYS = ("model", *_MODEL_KEYS, "default_strength", "components_file")


def _paths(given: object) -> list[str]:
    paths: list[Any] = given if isinstance(given, list) else [given]
    if not paths or not all(isinstance(path, str) and path for path in paths):
        raise InputError(f'model must be a file, such as "tree.xml", or a list of files, not {brief(given)}')
    return paths


def _table(given: object) -> object:
    if not isinstance(given, str | dict):
        raise InputError(f'components_file must be a file, such as "parts.csv", not {brief(given)}')
    return given


def _amount(given: object, info: ValidationInfo) -> float:
    amount = check_number(str(info.field_name), given)
    if not 0 < amount <= MAX_STRENGTH:
        raise InputError(f"{info.field_name} must be above 0 and at most {MAX_STRENGTH:g}, not {amount:.12g}")
    return amount


_Amount = Annotated[float, PlainValidator(_amount)]


class _Group(Section):
    members: list[str]
    beta_factor: float


class SystemKeys(Section):
    """A mixin for the study's section."""

    model: Annotated[list[str], PlainValidator(_paths)] | None = None
    top: str | None = None
    mission_time: _Amount | None = None
    default_strength: _Amount | None = None
    components_file: Annotated[object, PlainValidator(_table)] | None = None
    common_cause: dict[str, Any] | None = None


class _System(SystemKeys):
    structure: str | None = None
    blocks: dict[str, str] | None = None
    components: dict[str, Any] | None = None


class System(NamedTuple):
    """`resolved` has `structure`, `blocks`, `components` and `common_cause`, with None for those that are absent."""

    components: dict[str, Component]
    resolved: dict[str, Any]


def _groups(given: Mapping[str, Any], problems: Problems) -> dict[str, Keys]:
    groups = {}
    for name, content in given.items():
        place = f"common cause {name!r}"
        with problems.at(place):
            if not name.strip():
                raise InputError("its name is empty; give it one")
            if section := problems.section(_Group, content, place):
                Group(tuple(section.members), section.beta_factor)
                groups[name] = resolved_keys(section)
    return groups


def _check_sources(keys: _System, problems: Problems) -> bool:
    """Whether there is enough to go on with."""
    if keys.model:
        for key in ("structure", "blocks"):
            if getattr(keys, key) is not None:
                problems.add("", f"model takes the place of {key}; remove one of them")
        return keys.structure is None
    for key in _MODEL_KEYS:
        if getattr(keys, key) is not None:
            problems.add("", f"{key} has no use without model, which names an Open-PSA file; remove it")
    if keys.structure is None:
        problems.add("", "structure is missing; add it, or name an Open-PSA file with model")
    if has_none := keys.components is None and keys.components_file is None:
        problems.add("", "components is missing; add it, or name a table with components_file")
    return keys.structure is not None and not has_none


def _from_model(
    keys: _System, folder: Path, given: Entries, own_groups: dict[str, Keys], problems: Problems
) -> tuple[Entries, dict[str, Any]]:
    paths = [beside(folder, path) for path in keys.model or ()]
    tree = read_tree(paths, keys.top, keys.mission_time, given, problems)
    groups = {
        name: {"members": names, "beta_factor": factor} for name, (names, factor) in tree.groups.items()
    }
    groups |= own_groups
    members: dict[str, Any] = {name: group["members"] for name, group in groups.items()}
    events = Events(tree, given, members, keys.default_strength, problems)
    return events.entries(), {
        "structure": tree.structure,
        "blocks": tree.blocks or None,
        "common_cause": groups or None,
    }


def read_system(document: Mapping[str, Any], folder: Path, problems: Problems) -> System | None:
    """None if its mistakes leave nothing to check further. The study's own section tells of keys of the wrong type."""
    keys = Problems().section(
        _System, {key: document[key] for key in _System.model_fields if key in document}
    )
    entries = read_entries(document, folder, problems)
    if keys is None:
        return None
    groups = _groups(keys.common_cause or {}, problems)
    if not (_check_sources(keys, problems) and entries.is_whole):
        if keys.model is None and entries.is_whole:
            build_components(entries, keys.default_strength, problems)
        return None
    resolved = {"structure": keys.structure, "blocks": keys.blocks, "common_cause": groups or None}
    if keys.model:
        try:
            entries, resolved = _from_model(keys, folder, entries, groups, problems)
        except InputError as error:
            problems.add("", *error.problems)
            return None
    # A model's deviates have strengths of their own, which default_strength calls into use.
    is_used = any(
        lacks_strength(own) or (keys.model and "mean" in (own or ())) for own in entries.keys.values()
    )
    if keys.default_strength and not is_used:
        problems.warnings.append(
            "default_strength changes nothing, since it goes only to a component with a mean and no strength. "
            "A component's probability is known exactly, so write mean in its place."
        )
    components, resolved_components = build_components(entries, keys.default_strength, problems)
    if stand_ins := components.keys() - resolved_components.keys():
        # A stand-in would be blamed for differing from the rest of its group.
        every: Any = resolved["common_cause"] or {}
        resolved["common_cause"] = {
            name: group for name, group in every.items() if stand_ins.isdisjoint(group["members"])
        }
    return System(components, resolved | {"components": resolved_components})
