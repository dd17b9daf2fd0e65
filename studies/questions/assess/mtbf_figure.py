"""The confidence that a test time gives in each MTBF that one might claim."""

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from simcore.estimation.assessment.mtbf import MtbfAssessment, confidence_in
from simcore.rules.mtbf import mtbf_lower
from studies.presentation.figure_style import COLOURS, legend_below, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis

# The curve is drawn until the confidence has fallen to this.
_LAST_CONFIDENCE = 0.25


def picture(judged: MtbfAssessment) -> Picture:
    figure, ((panel,),) = panels(1, 1)
    figure.set_size_inches(*SIZE)
    counted = judged.failures - judged.ended_on_failure
    reach = mtbf_lower(judged.test_time, counted, _LAST_CONFIDENCE)
    end = 1.25 * max(reach, judged.mtbf_lower, judged.mtbf or 0)
    claims = np.union1d(np.linspace(0, end, 200)[1:], np.geomspace(judged.mtbf_lower / 5, end, 300))
    curve = [confidence_in(judged, claim) for claim in claims.tolist()]
    entries = {
        "confidence in the claim": panel.plot(claims, curve, color=COLOURS[0])[0],
        f"{percent(judged.level)} level": panel.axhline(judged.level, linestyle=":", **LIMIT_STYLE),
        "lower bound": panel.plot(judged.mtbf_lower, judged.level, "o", color="black", markersize=5)[0],
    }
    caption = "The bound is the highest MTBF that can be claimed at the level."
    if judged.mtbf is not None:
        entries["requirement"] = panel.axvline(judged.mtbf, **LIMIT_STYLE)
        caption += (
            " The requirement is demonstrated if the bound lies on or to the right of the upright line."
        )
    panel.set(xlim=(0, end), xlabel="Claim: the MTBF is at least this")
    panel.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:,.10g}"))
    chance_axis(panel, "Confidence")
    legend_below(figure, list(entries.values()), list(entries))
    return Picture("mtbf", caption, figure)
