"""The kinds of study, and where each one's code is found.

A kind is a package of its name, with these modules:

    read      read(document, folder) -> Reading
    views     VIEWS: dict[str, View]
    summary   summary(results) -> Summary
    report    report(results) -> Report
"""

from importlib import import_module
from types import ModuleType
from typing import Literal

KINDS = ("decision", "sequential", "estimation", "system", "response", "adaptive")


def kind_module(job: Literal["read", "views", "summary", "report"], kind: str) -> ModuleType:
    return import_module(f"studies.kinds.{kind}.{job}")
