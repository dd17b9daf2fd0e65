"""A built prior, and the same evidence at other weights."""

import numpy as np
from matplotlib import colormaps

from simcore.distributions.prior import Prior
from simcore.estimation.posterior_curves import p_box
from simcore.estimation.priors.api import BuiltPrior
from simcore.rules.arguments import requirement
from studies.presentation.figure_style import legend_below, panels
from studies.presentation.picture import Picture
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis, draw_belief, theta_axis
from studies.questions.requirement import Terms


def picture(built: BuiltPrior) -> Picture:
    asked = built._asked
    figure, ((panel,),) = panels(1, 1)
    figure.set_size_inches(SIZE)
    limit = 0.0 if built.p_meets is None else requirement(asked.get("theta_crit"), asked.get("reliability"))
    end = min(1.0, 1.2 * max(built.limits[1], built.alpha / (built.alpha + built.beta), limit))
    theta, entries = np.linspace(0, end, 300)[1:-1], {}
    for row in built.sensitivity:
        is_chosen = row.weight == built.weight
        shade = colormaps["Blues"](0.35 + 0.65 * row.weight)
        style = {"color": "black", "linewidth": 2.4, "zorder": 3} if is_chosen else {"color": shade}
        curve = p_box(Prior(alpha=row.alpha, beta=row.beta), 0, 0, theta)
        entries[f"weight {row.weight:.4g}" + " (the prior)" * is_chosen] = draw_belief(
            panel, theta, curve, **style
        )
    if limit:
        entries["requirement"] = panel.axvline(limit, linestyle="--", **LIMIT_STYLE)
    theta_axis(panel, Terms.of(asked), end)
    chance_axis(panel, "Probability of this or better")
    legend_below(figure, list(entries.values()), list(entries))
    return Picture("weights", "The prior, in black, and the same evidence at other weights.", figure)
