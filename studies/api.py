"""The Python entry points. What they need is imported on use, to keep the command line quick to start."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from simcore.notices import announce, quietly

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from studies.results.stored import Rows, Wanted


class Result:
    """A complete result folder, as `run` and `load` give it.

    Args:
        folder: The folder's path.

    >>> Result(run("second-chance", report=False).folder).warnings
    ()
    """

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
        """The rows of a stored table, as a pandas frame. A filter value that the study lacks logs a warning.

        Args:
            name: The table's name, such as "cube".
            filters: Columns' names, each with a value or a list of values to keep. None selects nulls.

        >>> run("second-chance", report=False).table("boundaries", n=45).accept_max.tolist()
        [0]
        """
        return self._filtered(self._source.table, name, filters)

    def view(self, name: str, /, **filters: object) -> pd.DataFrame:
        """The rows of a view or a stored table, as a pandas frame. A filter value that the study lacks logs a warning.

        Args:
            name: The name of a view, such as "curves", or of a table.
            filters: Columns' names, each with a value or a list of values to keep. None selects nulls.

        >>> run("second-chance", report=False).view("curves", n=77, theta=0.05).p_accept.round(4).tolist()
        [0.1451]
        """
        return self._filtered(self._source.view, name, filters)

    def _filtered(self, read: Callable[[str, Wanted], Rows], name: str, filters: Wanted) -> pd.DataFrame:
        from simcore.batch.filters import wanted_values
        from studies.kinds.filter_warnings import filter_warnings

        wanted = {column: wanted_values(values) for column, values in filters.items()}
        rows = read(name, wanted).collect()
        announce(filter_warnings(self._source, wanted, rows.num_rows))
        return rows.to_pandas()

    def to_frame(self) -> pd.DataFrame:
        """All of the main view: `curves`, or an estimation study's `risk`, or a system's `summary`.

        >>> "p_accept" in run("second-chance", report=False).to_frame()
        True
        """
        from studies.notebook.showing import to_frame

        return to_frame(self._source)

    def plot(self, name: str | None = None) -> Figure:
        """One of the report's figures, drawn afresh as a matplotlib figure.

        Args:
            name: The figure's name, as in the folder `figures`; by default the first. An unknown name raises
                an error that lists the names.

        >>> run("second-chance", report=False).plot().savefig("second-chance.png")
        """
        from studies.notebook.showing import plot

        return plot(self._source, name)

    def _repr_html_(self) -> str | None:
        from studies.notebook.showing import as_html

        return as_html(self._source)

    def __repr__(self) -> str:
        return f"<{self._source.kind} results in {self.folder}: {', '.join(self._source.names)}>"


def load(dir: str | os.PathLike[str]) -> Result:
    """Opens a result folder. One that is incomplete or damaged raises `simcore.RunError`.

    Args:
        dir: The folder's path.

    >>> _ = run("second-chance", out="kept", report=False)
    >>> load("kept").table("boundaries").n.tolist()
    [45, 77]
    """
    return Result(dir)


def run(
    path_or_dict: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    report: bool = True,
) -> Result:
    """Runs a study and opens its results. A study that was interrupted resumes, and one that is done is not rerun.

    Args:
        path_or_dict: A study file, a bundled example's name, or a dict with a study file's keys. A dict may hold
            rules, and `Prior`, `Component` and `Truth` objects.
        out: The result folder, by default results/NAME. A dict's name is study- and the start of its hash.
        jobs: The number of threads, by default all usable cores. The numbers do not depend on it.
        overwrite: Whether to replace the results that the folder already holds.
        report: Whether to write report.html and its figures.

    >>> from simcore import Classical
    >>> rule = Classical(theta_crit=0.05, level=0.95)
    >>> result = run({"kind": "decision", "n": [59, 93], "theta": 0.02, "policies": [rule]}, report=False)
    >>> result.view("curves").p_accept.round(3).tolist()
    [0.304, 0.443]
    """
    from simcore.batch.runner import RunOptions, run_study
    from studies.data_files.text import at_home
    from studies.kinds.reporting import refresh_report
    from studies.kinds.study import default_folder, read_study
    from studies.study_files.objects import in_plain_keys

    study = read_study(in_plain_keys(path_or_dict) if isinstance(path_or_dict, Mapping) else path_or_dict)
    announce([*study.notes, *study.warnings])
    folder = default_folder(study) if out is None else at_home(out)
    outcome = run_study(study, folder, RunOptions(jobs=jobs, overwrite=overwrite))
    with quietly():
        result = Result(folder)
    announce(warning for warning in result.warnings if warning not in study.warnings)
    if report:
        refresh_report(result._source, outcome)
    return result
