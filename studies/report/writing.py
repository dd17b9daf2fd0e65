"""Writing a result folder's report.html and figures."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from simcore.batch.admission import record_report_files
from simcore.batch.files import replacing
from simcore.batch.manifest import Manifest, read_manifest
from simcore.errors import InputError
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    from studies.report.content import Report

PAGE = "report.html"
FIGURES = "figures"


def _users_figures(folder: Path) -> set[str]:
    """The stems, in lower case, of files that no figure may replace. Raises where there is no way round."""
    # Listed before the manifest is read, because another process notes its files before it writes them.
    present = [PAGE] * (folder / PAGE).exists() + [f"{FIGURES}/{p.name}" for p in folder.glob(f"{FIGURES}/*")]
    foreign = set(present) - set(read_manifest(folder).report_files)
    if PAGE in foreign or (folder / FIGURES).is_file():
        raise InputError(
            f"{folder / (PAGE if PAGE in foreign else FIGURES)} is a file that simcore did not write and will "
            f"not replace; move it, then run: simcore report {folder}"
        )
    return {Path(name).stem.lower() for name in foreign if name.lower().endswith((".png", ".svg"))}


def _distinct(stems: Iterable[str], taken: set[str]) -> list[str]:
    chosen: list[str] = []
    for stem in stems:
        candidates = chain([stem], (f"{stem}-{number}" for number in count(2)))
        chosen.append(next(name for name in candidates if name not in taken and name not in chosen))
    return chosen


def write_files(
    folder: Path,
    manifest: Manifest,
    summary: Summary,
    warnings: Sequence[str],
    content: Callable[[], "Report"],
) -> Path:
    """`content` is called in the house style. Gives the path of report.html."""
    from studies.presentation.figure_files import rendered
    from studies.presentation.figure_style import house_style
    from studies.report.page import SavedPicture, file_stem, page

    taken = _users_figures(folder)
    with house_style():
        report = content()
        stems = _distinct((file_stem(picture.name, "figure") for picture in report.pictures), taken)
        pictures = [
            SavedPicture(stem, picture.caption, rendered(picture.figure))
            for stem, picture in zip(stems, report.pictures, strict=True)
        ]
    files = {f"{FIGURES}/{p.stem}.{ending}": data for p in pictures for ending, data in p.contents.items()}
    # Last, so that a folder with a page has its figures too.
    files[PAGE] = page(manifest, summary, warnings, report, pictures)

    record_report_files(folder, list(files))
    (folder / FIGURES).mkdir(exist_ok=True)
    for name, data in files.items():
        with replacing(folder / name) as draft:
            draft.write_bytes(data)
    return folder / PAGE
