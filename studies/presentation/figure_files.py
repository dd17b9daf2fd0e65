"""A figure as the bytes of a PNG and of an SVG file."""

import re
from io import BytesIO

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterMathtext, LogFormatterSciNotation

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class _PlainLogFormatter(LogFormatterSciNotation):
    """Labels the ticks that matplotlib would, without the mathematical markup that the house style turns off."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        if x == 0 or 1e-4 <= abs(x) < 1e6:
            return f"{x:,.6g}"
        digits, exponent = f"{x:.5e}".split("e")
        return f"{float(digits):g}e{int(exponent)}"


def _spell_out_log_ticks(figure: Figure) -> None:
    for axis in (axis for panel in figure.axes for axis in (panel.xaxis, panel.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(_PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(_PlainLogFormatter(labelOnlyBase=False))


def rendered(figure: Figure) -> dict[str, bytes]:
    """By file ending. Call it within the house style."""
    _spell_out_log_ticks(figure)
    png, svg = BytesIO(), BytesIO()
    figure.savefig(png, format="png")
    # Laying out takes as long as drawing, and once is enough.
    figure.set_layout_engine(None)
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return {"png": png.getvalue(), "svg": _NOT_IN_XML.sub("\ufffd", svg.getvalue().decode()).encode()}
