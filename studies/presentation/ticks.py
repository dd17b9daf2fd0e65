"""Tick labels that can be read: logarithmic ones in plain digits, and none on top of another."""

from collections.abc import Iterator, Sequence

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, FuncFormatter, LogFormatterMathtext, LogFormatterSciNotation
from matplotlib.transforms import Bbox

_GAP_POINTS = 1.5


class _PlainLogFormatter(LogFormatterSciNotation):
    """Labels the ticks that matplotlib would, without the mathematical markup that the house style turns off."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        if x == 0 or 1e-4 <= abs(x) < 1e6:
            return f"{x:,.6g}"
        digits, exponent = f"{x:.5e}".split("e")
        return f"{float(digits):g}e{int(exponent)}"


class _Thinned(Formatter):
    def __init__(self, whole: Formatter, hidden: set[float]) -> None:
        self._whole, self._hidden = whole, hidden

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._whole(x, pos)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        labels = self._whole.format_ticks(list(values))
        return ["" if value in self._hidden else label for value, label in zip(values, labels, strict=True)]

    def get_offset(self) -> str:
        return self._whole.get_offset()


def _axes_of(figure: Figure) -> Iterator[Axis]:
    return (axis for panel in figure.axes if panel.axison for axis in (panel.xaxis, panel.yaxis))


def spell_out_log_ticks(figure: Figure) -> None:
    for axis in _axes_of(figure):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(_PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(_PlainLogFormatter(labelOnlyBase=False))


def _crowded(axis: Axis, gap: float) -> set[float]:
    """The values whose labels would touch an earlier one. Major ticks come first."""
    low, high = sorted(axis.get_view_interval())
    kept: list[Bbox] = []
    hidden = set()
    for tick in (*axis.get_major_ticks(), *axis.get_minor_ticks()):
        label = tick.label1 if tick.label1.get_visible() else tick.label2
        if label.get_visible() and label.get_text() and low <= tick.get_loc() <= high:
            box = label.get_window_extent().padded(gap if axis is axis.axes.xaxis else 0)
            if any(map(box.overlaps, kept)):
                hidden.add(tick.get_loc())
            else:
                kept.append(box)
    return hidden


def thin_out_ticks(figure: Figure) -> None:
    """For a figure that is laid out. Names on an axis are left alone: a missing one would mislead."""
    for axis in _axes_of(figure):
        major, minor = axis.get_major_formatter(), axis.get_minor_formatter()
        if not isinstance(major, FuncFormatter) and (hidden := _crowded(axis, _GAP_POINTS * figure.dpi / 72)):
            axis.set_major_formatter(_Thinned(major, hidden))
            axis.set_minor_formatter(_Thinned(minor, hidden))
