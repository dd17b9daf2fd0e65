"""A resolved study as a study file that gives the same numbers again."""

import json
import re
from collections.abc import Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# TOML forbids the first of these in a string, and a browser would hide or alter the others.
_UNSEEN = re.compile("[\x7f-\xa0\u2028-\u202e\u2066-\u2069\ufeff]")
_LINE = 100


def unseeded_tables(study: Mapping[str, Any]) -> list[str | None]:
    """The tables that have `replicates` but no `seed`; None is the top of the file."""
    tables: dict[str | None, Any] = {None: study}
    tables.update((key, value) for key, value in study.items() if isinstance(value, dict))
    return [
        key
        for key, table in tables.items()
        if isinstance(table.get("replicates"), int) and table.get("seed") is None
    ]


def with_seed(study: Mapping[str, Any], seed: int | None) -> dict[str, Any]:
    seeded = dict(study)
    for key in unseeded_tables(study):
        seeded.update({"seed": seed} if key is None else {key: {**study[key], "seed": seed}})
    return seeded


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _value(name)


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if not isinstance(value, list):
        return _UNSEEN.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))
    lines = [""]
    for item in map(_value, value):
        if lines[-1] and len(lines[-1]) + len(item) > _LINE:
            lines.append("")
        lines[-1] += f"{item}, "
    if len(lines) == 1:
        return f"[{lines[0].removesuffix(', ')}]"
    return "[\n" + "".join(f"  {line.rstrip()}\n" for line in lines) + "]"


def as_toml(study: Mapping[str, Any]) -> str:
    plain, sections = {}, []
    for key, value in study.items():
        if value and isinstance(value, dict) and not isinstance(value.get("from"), int | float):
            sections.append([f"[{_key(key)}]", *_pairs(value)])
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            sections += [[f"[[{_key(key)}]]", *_pairs(item)] for item in value]
        else:
            plain[key] = value
    return "\n\n".join("\n".join(lines) for lines in (_pairs(plain), *sections)) + "\n"
