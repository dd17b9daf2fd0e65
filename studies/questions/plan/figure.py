"""The acceptance curves of a plan and its alternatives."""

import numpy as np

from simcore.arrays import Floats
from simcore.planning.fixed_search import pass_and_fail
from simcore.planning.result import Plan
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels
from studies.presentation.picture import Picture
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis, theta_axis
from studies.questions.requirement import Terms


def _thetas(found: Plan, lot_size: int) -> Floats:
    """In a lot, whole numbers of bad units."""
    theta = np.append(
        np.linspace(0, min(1.0, 1.6 * found.theta_bad), 161), [found.theta_good, found.theta_bad]
    )
    return np.unique(np.round(theta * lot_size) / lot_size if lot_size else theta)


def picture(found: Plan) -> Picture:
    if found.looks is not None:
        from studies.questions.plan.searched_figure import searched_picture

        return searched_picture(found)
    asked, lot_size = found._asked, int(found._asked.get("lot_size", 0))
    figure, ((panel,),) = panels(1, 1)
    figure.set_size_inches(SIZE)
    theta, lines, labels = _thetas(found, lot_size), [], []
    # The last of the house colours, black, is the plan's own.
    styles = (style for style in map(line_style, range(2 * len(COLOURS))) if style["color"] != COLOURS[-1])
    for row in found.alternatives:
        is_plan = row.max_failures == found.max_failures
        style = {"color": COLOURS[-1], "linewidth": 2.4, "zorder": 3} if is_plan else next(styles)
        passes = [pass_and_fail(row.max_failures, row.n, x, lot_size)[0] for x in theta.tolist()]
        lines += panel.plot(theta, passes, **style)
        labels.append(f"{row.n:,} tests, {row.max_failures:,} may fail" + " (the plan)" * is_plan)
    marks = {
        "good": (found.theta_good, ":"),
        "bad" if "theta_bad" in asked else "marginal": (found.theta_bad, "--"),
    }
    for name, (place, dashes) in marks.items():
        lines.append(panel.axvline(place, linestyle=dashes, **LIMIT_STYLE))
        labels.append(f"{name} {'lot' if lot_size else 'product'}")
    theta_axis(panel, Terms.of(asked), theta[-1])
    chance_axis(panel, "Chance of passing")
    legend_below(figure, lines, labels)
    caption = (
        "Acceptance (OC) curves: the chance that a product passes the plan, in black, and each alternative. "
        "Allowing more failures takes more tests, and gives a good product a better chance."
    )
    return Picture("acceptance-curves", caption, figure)
