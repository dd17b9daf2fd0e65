"""Figures that keep the house style in the user's hands, and that a notebook shows without pyplot."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from studies.presentation.figure_files import finished
from studies.presentation.figure_style import house_style


class StyledFigure(Figure):
    """pyplot does not know of it, so a notebook shows it only as a cell's value, and so only once."""

    def draw(self, renderer: RendererBase) -> None:
        with house_style():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with house_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        png = BytesIO()
        self.savefig(png, format="png", dpi=110)
        return png.getvalue()


def drawn(build: Callable[[], Figure]) -> Figure:
    with house_style():
        figure = finished(build())
    # Reports build the same figures, as plain ones.
    figure.__class__ = StyledFigure
    return figure
