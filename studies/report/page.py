"""report.html: one page that holds its own figures and loads nothing."""

import re
import unicodedata
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from simcore.batch.manifest import Manifest
from studies.presentation.summary import Summary
from studies.report.content import Report
from studies.report.study_text import as_toml, unseeded_tables, with_seed

_LARGEST_SVG = 1_500_000
_LONGEST_STUDY = 200_000
_ABRIDGED_STUDY = 3_000
_UNFOLDED_LINES = 80
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


@dataclass(frozen=True)
class SavedPicture:
    """`contents` are by file ending."""

    stem: str
    caption: str
    contents: Mapping[str, bytes]

    @property
    def address(self) -> str:
        # A browser is slow to draw a very large SVG.
        ending, media = ("svg", "svg+xml") if len(self.contents["svg"]) <= _LARGEST_SVG else ("png", "png")
        return _data_address(f"image/{media}", self.contents[ending])


def file_stem(name: str, otherwise: str) -> str:
    """A name that every file system and shell takes as it is."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    stem = re.sub(r"[^a-z0-9_]+", "-", plain.lower()).strip("-")[:60].rstrip("-") or otherwise
    return f"{otherwise}-{stem}" if _DEVICE_NAME.fullmatch(stem) else stem


def _data_address(media: str, content: bytes) -> str:
    return f"data:{media};base64,{b64encode(content).decode()}"


def _study_file(manifest: Manifest) -> dict[str, object]:
    text = as_toml(with_seed(manifest.study, manifest.seed))
    whole = len(text) <= _LONGEST_STUDY
    unseeded = [] if manifest.seed is None else unseeded_tables(manifest.study)
    return {
        "seed_places": ["" if key is None else f'["{key}"]' for key in unseeded],
        "name": f"{file_stem(manifest.name, 'study')}.toml",
        "whole": whole,
        "text": text if whole else text[:_ABRIDGED_STUDY].rpartition("\n")[0] + "\n...",
        "address": _data_address("application/toml", text.encode()) if whole else "",
        "folded": text.count("\n") > _UNFOLDED_LINES,
    }


def filled(template: str, **values: object) -> bytes:
    environment = Environment(
        loader=PackageLoader("studies.report", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Names that come from a file's need not be valid Unicode.
    return environment.get_template(template).render(values).encode(errors="replace")


def page(
    manifest: Manifest,
    summary: Summary,
    warnings: Sequence[str],
    report: Report,
    pictures: Sequence[SavedPicture],
) -> bytes:
    return filled(
        "page.html",
        title=manifest.study.get("title", "").strip() or manifest.name,
        manifest=manifest,
        summary=summary,
        report=report,
        pictures=pictures,
        warnings=warnings,
        study=_study_file(manifest),
    )
