"""The kinds of study, and where each one's code is found.

A kind has a module of its name in each of three packages:

    studies.inputs    read(document, folder) -> Reading
    studies.views     VIEWS: dict[str, View], and summary(results) -> Summary
    studies.reports   report(results) -> Report
"""

from importlib import import_module
from types import ModuleType
from typing import Literal

KINDS = ("decision", "sequential", "estimation", "system", "response")


def kind_module(layer: Literal["inputs", "views", "reports"], kind: str) -> ModuleType:
    return import_module(f"studies.{layer}.{kind}")
