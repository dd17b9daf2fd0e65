"""The public names, arguments, flags, keys and columns are those pinned in public_surface.txt.

A new one is added to that file on purpose. None is ever removed.
"""

import dataclasses
import inspect
import typing
from functools import cached_property
from pathlib import Path

import click

import simcore
import studies
from simcore.shown import Shown
from studies.cli.main import COMMANDS, cli
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import KINDS, kind_module
from studies.kinds.study import read_study
from studies.study_files.checking import Section

HERE = Path(__file__).parent


def is_shown(kind):
    return inspect.isclass(kind) and Shown in kind.__mro__


def python_names(name, thing, seen):
    yield f"python {name}"
    if inspect.isclass(thing):
        if dataclasses.is_dataclass(thing):
            yield from (
                f"python {name}.{field.name}" for field in dataclasses.fields(thing) if field.name[0] != "_"
            )
        yield from (f"python {name}.{field}" for field in getattr(thing, "_fields", ()))
        for member, value in inspect.getmembers_static(thing):
            if member[0] != "_" and (
                inspect.isfunction(value) or isinstance(value, property | cached_property)
            ):
                yield from python_names(f"{name}.{member}", value, seen)
    is_exported = name.count(".") == 1 and "->" not in name
    if inspect.isfunction(thing) or (
        is_exported and inspect.isclass(thing) and not issubclass(thing, Exception)
    ):
        signature = inspect.signature(thing)
        for place, argument in enumerate(a for a in signature.parameters.values() if a.name != "self"):
            position = "" if argument.kind == argument.KEYWORD_ONLY else f"{place}:"
            default = "" if argument.default is argument.empty else f"={argument.default!r}"
            yield f"python {name}({position}{argument.name}{default})"
        returned = signature.return_annotation
        for result in (returned, *typing.get_args(returned)):
            if (dataclasses.is_dataclass(result) or is_shown(result)) and result not in seen:
                yield from python_names(f"{name}->", result, {*seen, result})


def flags():
    for name in COMMANDS:
        for parameter in cli.get_command(None, name).params:
            spellings = parameter.opts if isinstance(parameter, click.Option) else [f"<{parameter.name}>"]
            yield from (f"command {name} {spelling}" for spelling in spellings)


def study_keys(section=Section):
    for kind in KINDS:
        kind_module("read", kind)
    for subclass in section.__subclasses__():
        yield from (f"key {field.alias or name}" for name, field in subclass.model_fields.items())
        yield from study_keys(subclass)


def columns():
    for path in (HERE / "format-1").glob("*.toml"):
        for table, schema in read_study(path).work.schemas.items():
            if "/" not in table:
                yield from (f"column {path.stem} {table} {field.name} {field.type}" for field in schema)
        kept = ResultFolder(path.with_suffix(""))
        for view in set(kept.names) - set(kept.tables):
            yield from (
                f"column {path.stem} {view} {field.name} {field.type}" for field in kept.view(view, {}).schema
            )


def surface():
    exported = {f"{p.__name__}.{name}": getattr(p, name) for p in (simcore, studies) for name in p.__all__}
    lines = {
        line for name, thing in exported.items() for line in python_names(name, thing, set(exported.values()))
    }
    return {*lines, *flags(), *study_keys(), *columns()}


def test_the_surface_is_as_pinned():
    pinned, found = set((HERE / "public_surface.txt").read_text(encoding="utf-8").splitlines()), surface()
    assert sorted(pinned - found) == [], "these were public, and must keep working"
    assert sorted(found - pinned) == [], "these would become public for good; if that is meant, pin them"
