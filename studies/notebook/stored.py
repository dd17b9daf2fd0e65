"""The presenter of a result folder."""

from typing import TYPE_CHECKING

from simcore.errors import InputError
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def to_frame(results: ResultFolder) -> "pd.DataFrame":
    main = next((name for name in ("curves", "risk", "summary") if name in results.names), results.names[0])
    return results.view(main, {}).collect().to_pandas()


def plot(results: ResultFolder, name: object) -> "Figure":
    from studies.report.page import file_stem

    pictures = kind_module("report", results.kind).report(results).pictures
    stems = [file_stem(picture.name, "figure") for picture in pictures]
    for picture, stem in zip(pictures, stems, strict=True):
        if name in (None, picture.name, stem):
            figure: Figure = picture.figure
            return figure
    if not pictures:
        raise InputError(f"the report on {results.folder} has no figures")
    raise InputError(f"unknown figure {name!r}; choose from {', '.join(stems)}")


def summary(results: ResultFolder) -> Summary:
    found = results.summary
    where = f"The results are in {results.folder}. Their views and tables are {', '.join(results.names)}."
    return Summary(
        [where],
        warnings=results.warnings,
        opening=[results.study.get("title", "")],
        conclusion=found.conclusion or found.answer,
    )
