"""Finishing a figure, and giving it as the bytes of a PNG and of an SVG file."""

import re
from io import BytesIO

from matplotlib.figure import Figure

from studies.presentation.ticks import spell_out_log_ticks, thin_out_ticks

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def finished(figure: Figure) -> Figure:
    """Laid out for good, with ticks that can be read. Call it within the house style."""
    spell_out_log_ticks(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    # Laying out takes as long as drawing, and once is enough.
    figure.set_layout_engine(None)
    thin_out_ticks(figure)
    return figure


def rendered(figure: Figure) -> dict[str, bytes]:
    """By file ending. Call it within the house style."""
    png, svg = BytesIO(), BytesIO()
    finished(figure).savefig(png, format="png")
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return {"png": png.getvalue(), "svg": _NOT_IN_XML.sub("\ufffd", svg.getvalue().decode()).encode()}
