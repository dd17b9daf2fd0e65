"""A result folder with what its kind of study adds: views, a summary, warnings and a report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from simcore.batch.manifest import damaged_manifest
from simcore.errors import InputError, unknown_name
from studies.kinds.registry import KINDS, kind_module
from studies.kinds.system.corrections import corrections
from studies.presentation.summary import Summary
from studies.results.stored import Rows, StoredResults, Wanted

View = Callable[["ResultFolder", Wanted], Rows]


class ResultFolder(StoredResults):
    """`jobs` is the number of threads for whatever is computed from the stored rows; by default all cores."""

    def __init__(self, folder: Path, jobs: int | None = None) -> None:
        super().__init__(folder)
        self.jobs = jobs
        if self.kind not in KINDS:
            raise InputError(f"{folder} holds a study of kind {self.kind!r}; upgrade simcore to open it")
        views = kind_module("views", self.kind)
        self._views: Mapping[str, View] = views.VIEWS
        self._computed: Mapping[str, View] = getattr(views, "COMPUTED_TABLES", {})
        if not self.manifest.computed_tables.keys() <= self._computed.keys():
            raise damaged_manifest(folder)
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
        if name in self.manifest.computed_tables:
            return self._computed[name](self, wanted)
        return super().table(name, wanted)

    def view(self, name: str, wanted: Wanted) -> Rows:
        if name not in self.names:
            raise InputError(unknown_name("view or table", name, self.names))
        return self._views[name](self, wanted) if name in self._views else self.table(name, wanted)

    def records(self, name: str, /, **wanted: object) -> list[dict[str, Any]]:
        """A few rows of a view or a table, without pandas."""
        return [row for piece in self.view(name, wanted).pieces for row in piece.to_pylist()]
