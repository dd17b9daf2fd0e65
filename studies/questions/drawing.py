"""What the questions' figures share: axes in percent and in the user's terms, and a prior as a curve or a band."""

from typing import Any

from matplotlib.ticker import FuncFormatter, MaxNLocator

from simcore.arrays import Floats
from studies.questions.requirement import Terms

SIZE = 8.6, 3.3
LIMIT_STYLE: dict[str, Any] = {"color": "black", "linewidth": 0.9}


def _percent(share: float, _: object = None) -> str:
    return f"{round(100 * share, 12):.12g}%"


def theta_axis(panel: Any, terms: Terms, end: float) -> None:
    """The data stay failure probabilities, so worse is always to the right."""
    panel.set(xlim=(0, end), xlabel=terms.quantity.capitalize())
    panel.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: _percent(1 - x if terms.is_reliability else x))
    )


def chance_axis(panel: Any, label: str) -> None:
    panel.set(ylim=(-0.02, 1.02), ylabel=label)
    panel.yaxis.set_major_formatter(FuncFormatter(_percent))


def draw_belief(panel: Any, theta: Floats, box: Floats, **style: Any) -> Any:
    """The lowest P(theta or less), which decides, and for a set of priors the band up to the highest."""
    if (box[0] != box[1]).any():
        panel.fill_between(theta, *box, color=style["color"], alpha=0.12, linewidth=0)
    return panel.plot(theta, box[0], **style)[0]
