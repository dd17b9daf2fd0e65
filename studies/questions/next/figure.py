"""The shots in their order, and the next one."""

import numpy as np
from matplotlib.ticker import LogFormatter, MaxNLocator

from simcore.response.advice.api import NextStress
from studies.presentation.figure_style import COLOURS, legend_below, panels, short_labels
from studies.presentation.picture import Picture
from studies.questions.drawing import SIZE
from studies.questions.next.summary import advice_text


def picture(result: NextStress) -> Picture:
    course = result._course
    figure, ((panel,),) = panels(1, 1)
    figure.set_size_inches(SIZE)
    shots, entries = np.arange(1, result.tests + 2), {}
    if course.is_ordered:
        panel.plot(shots, [*course.stress, result.stress], color="#bbbbbb", linewidth=0.8)
    marks = (
        ("survived", course.stress, ~course.failed, {"marker": "o", "color": COLOURS[0], "mfc": "white"}),
        ("failed", course.stress, course.failed, {"marker": "X", "color": COLOURS[1]}),
        ("advised, but not applied", course.advised[:-1], course.departed, {"marker": "_", "color": "black"}),
    )
    for label, stress, chosen, style in marks:
        if chosen.any():
            (entries[label],) = panel.plot(shots[:-1][chosen], stress[chosen], linestyle="", **style)
    (entries[f"next: {advice_text(result)}"],) = panel.plot(shots[-1], result.stress, "k*", markersize=11)
    if result.median and course.stress.min() <= result.median.best <= course.stress.max():
        entries["median so far"] = panel.axhline(
            result.median.best, color=COLOURS[2], linestyle="--", zorder=1
        )
    if course.design.model.is_log:
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    name = course.stress_name + (f" ({course.stress_unit})" if course.stress_unit else "")
    panel.set(xlabel="Shot" if course.is_ordered else "Shot, by row", ylabel=short_labels([name], 36)[0])
    panel.set_xlim(0.4, max(shots[-1], 5) + 0.6)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend_below(figure, list(entries.values()), list(entries))
    return Picture("shots", "The shots in their order, and the next one.", figure)
