"""A result folder with what its kind of study adds: views, a summary, warnings and a report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from simcore.errors import InputError, unknown_name
from studies.kinds.registry import KINDS, kind_module
from studies.kinds.system.corrections import corrections
from studies.presentation.summary import Summary
from studies.results.stored import Rows, StoredResults, Wanted

View = Callable[["ResultFolder", Wanted], Rows]


class ResultFolder(StoredResults):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        if self.kind not in KINDS:
            raise InputError(f"{folder} holds a study of kind {self.kind!r}; upgrade simcore to open it")
        self._views: Mapping[str, View] = kind_module("views", self.kind).VIEWS
        self.names = [*self._views, *self.tables]
        self.corrections = corrections(folder, self.manifest)

    @cached_property
    def summary(self) -> Summary:
        found: Summary = kind_module("summary", self.kind).summary(self)
        return replace(found, warnings=[*self.corrections, *found.warnings])

    @property
    def warnings(self) -> list[str]:
        """Those that the study file raised, and those that the results do."""
        return list(dict.fromkeys([*self.corrections, *self.manifest.warnings, *self.summary.warnings]))

    def table(self, name: str, wanted: Wanted) -> Rows:
        if name in self._views:
            raise InputError(f"{name} is a view: use .view()")
        return super().table(name, wanted)

    def view(self, name: str, wanted: Wanted) -> Rows:
        if name not in self.names:
            raise InputError(unknown_name("view or table", name, self.names))
        return self._views[name](self, wanted) if name in self._views else self.table(name, wanted)

    def records(self, name: str, /, **wanted: object) -> list[dict[str, Any]]:
        """A few rows of a view or a table, without pandas."""
        return [row for piece in self.view(name, wanted).pieces for row in piece.to_pylist()]
