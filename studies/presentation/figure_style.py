"""The look of every figure. Figures are built without pyplot, so they need no screen and leave no state."""

import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

# Okabe and Ito's colours, which the colour-blind can tell apart, without the yellow that fades on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", ":", "-.")

# Where installed, these supply the scripts that matplotlib's own font lacks.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
_LEGEND_CHARACTERS_PER_INCH = 14


@contextmanager
def house_style() -> Iterator[None]:
    """Figures must be both built and saved within it. The user's own matplotlib settings have no effect."""
    installed = {font.name for font in fontManager.ttflist}
    settings: Any = {
        "font.family": [
            "DejaVu Sans",
            *(name for name in _FALLBACK_FONTS if name in installed),
            "sans-serif",
        ],
        # Text stays text in an SVG, so a browser finds a font for any script.
        "svg.fonttype": "none",
        "svg.hashsalt": "simcore",
        # So that text is as wide in the PNG, which sets the layout, as in the SVG.
        "text.hinting": "no_hinting",
        "figure.constrained_layout.w_pad": 0.08,
        "axes.axisbelow": True,
        # A $ in a user's label is a dollar sign.
        "text.parse_math": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "grid.color": "#e6e6e6",
        "font.size": 9,
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "savefig.dpi": 130,
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        yield


def line_style(number: int) -> dict[str, Any]:
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": DASHES[number // len(COLOURS) % len(DASHES)],
    }


def panels(rows: int, columns: int, *, extra_height: float = 0.0, **sharing: Any) -> tuple[Figure, Any]:
    """A figure and its two-dimensional array of axes."""
    figure = Figure(figsize=(max(7.0, 3.6 * columns), 2.8 * rows + 0.6 + extra_height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def _width(text: str) -> float:
    """Roughly, in average characters."""
    return sum(
        1.9 if c in "MWmw@%" or unicodedata.east_asian_width(c) in "WF" else 1.3 if c.isupper() else 1
        for c in text
    )


def _fitted(label: str, most: int, lines: int) -> str:
    text = " ".join(label.split())
    # A line may break early, at a space.
    room = most * lines - 10 * (lines - 1)
    half = min(len(text), room) // 2
    short = text
    while _width(short) > room and half > 0:
        short, half = f"{text[:half]}\u2026{text[-half:]}", half - 1
    if _width(short) <= most:
        return short
    widths = range(max(1, int(most * len(short) / _width(short))), len(short) + 1)
    wrapped = (textwrap.wrap(short, width, break_on_hyphens=False) for width in widths)
    return "\n".join(next(rows for rows in wrapped if len(rows) <= lines))


def short_labels(labels: Sequence[str], most: int = 60, *, lines: int = 1) -> list[str]:
    """Each cut in the middle to fit `lines` of about `most` characters; numbered if that makes two alike."""
    cut = [_fitted(label, most, lines) for label in labels]
    if len(set(cut)) < len(set(labels)):
        return [_fitted(f"{place}: {label}", most, lines) for place, label in enumerate(labels, 1)]
    return cut


def legend_below(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Adds a legend in as many columns as fit, and makes the figure taller to hold it."""
    room = int(figure.get_figwidth() * _LEGEND_CHARACTERS_PER_INCH)
    texts = short_labels(labels, room - 20)
    columns = max(1, min(len(texts), int(room / (max(map(_width, texts)) + 8))))
    # Older versions of matplotlib drop an entry whose label starts with an underscore.
    legend = figure.legend(handles, ["-"] * len(texts), loc="outside lower center", ncols=columns)
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(texts) // columns))
