"""The Python entry points. What they need is imported on use, to keep the command line quick to start."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from simcore.notices import announce, quietly

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """A complete result folder. A filter is a column's name with a value or a list of values."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        from studies.data_files.text import at_home
        from studies.kinds.folder import ResultFolder

        self.folder = at_home(folder)
        self._source = ResultFolder(self.folder)
        announce(self._source.corrections)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the report shows."""
        return tuple(self._source.warnings)

    def table(self, name: str, /, **filters: object) -> pd.DataFrame:
        """The rows of a stored table, such as `cube`."""
        return self._source.table(name, filters).collect().to_pandas()

    def view(self, name: str, /, **filters: object) -> pd.DataFrame:
        """The rows of a view, such as `curves`, or of a stored table."""
        return self._source.view(name, filters).collect().to_pandas()

    def __repr__(self) -> str:
        return f"<{self._source.kind} results in {self.folder}: {', '.join(self._source.names)}>"


def load(dir: str | os.PathLike[str]) -> Result:
    """Opens a result folder. One that is incomplete or damaged raises `simcore.RunError`."""
    return Result(dir)


def run(
    path_or_dict: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    report: bool = True,
) -> Result:
    """Runs a study file, a bundled example by name, or a dict with a study file's keys. Resumes by itself."""
    from simcore.batch.runner import RunOptions, run_study
    from studies.data_files.text import at_home
    from studies.kinds.reporting import refresh_report
    from studies.kinds.study import default_folder, read_study

    study = read_study(path_or_dict)
    announce([*study.notes, *study.warnings])
    folder = default_folder(study) if out is None else at_home(out)
    outcome = run_study(study, folder, RunOptions(jobs=jobs, overwrite=overwrite))
    with quietly():
        result = Result(folder)
    announce(warning for warning in result.warnings if warning not in study.warnings)
    if report:
        refresh_report(result._source, outcome)
    return result
