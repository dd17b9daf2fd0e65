"""The acceptance curves of a plan and its alternatives."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter

from simcore.arrays import Floats
from simcore.planning.curve import passing
from simcore.planning.fixed_search import pass_and_fail
from simcore.planning.mtbf import MtbfPlan
from simcore.planning.result import Plan
from simcore.rules.mtbf import poisson_tails
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import counted
from studies.questions.drawing import LIMIT_STYLE, SIZE, chance_axis, theta_axis
from studies.questions.plan.mtbf import printed_time, time_words
from studies.questions.requirement import Terms

_MOST_POINTS = 60
# The last of the house colours, black, is the plan's own.
_OWN_STYLE = {"color": COLOURS[-1], "linewidth": 2.4, "zorder": 3}
_SHAPE_DASHES = (0, (4, 1.5)), (0, (4, 1.5, 1, 1.5))


def drawn_thetas(found: Plan, points: int) -> Floats:
    """They reach every theta that was asked for. In a lot, they are whole numbers of bad units."""
    near = np.linspace(0, min(1.0, 1.6 * found.theta_bad), points)
    far = np.linspace(near[-1], max(near[-1], *found.theta or [0]), points)
    theta, size = np.concatenate([near, far, [found.theta_good, found.theta_bad]]), found._lot_size
    return np.unique(np.round(theta * size) / size if size else theta)


def mark_points(panel: Any, places: Sequence[float] | None, chances: Sequence[float] | None) -> None:
    if places and len(places) <= _MOST_POINTS:
        panel.plot(places, chances, "o", color=COLOURS[-1], markerfacecolor="white", zorder=4, clip_on=False)


class _Curves:
    def __init__(self, allowed: int) -> None:
        self.figure, ((self.panel,),) = panels(1, 1)
        self.figure.set_size_inches(SIZE)
        self.allowed, self.lines = allowed, dict[str, Any]()
        styles = map(line_style, range(2 * len(COLOURS)))
        self._styles: Iterator[dict[str, Any]] = (style for style in styles if style["color"] != COLOURS[-1])

    def add(self, size: str, allowed: int, places: Floats, chances: list[float]) -> None:
        is_plan = allowed == self.allowed
        (line,) = self.panel.plot(places, chances, **(_OWN_STYLE if is_plan else next(self._styles)))
        self.lines[f"{size}, {allowed:,} may fail" + " (the plan)" * is_plan] = line

    def finished(self, marks: dict[str, float], caption: str) -> Picture:
        for (name, place), dashes in zip(marks.items(), (":", "--"), strict=True):
            self.lines[name] = self.panel.axvline(place, linestyle=dashes, **LIMIT_STYLE)
        chance_axis(self.panel, "Chance of passing")
        legend_below(self.figure, list(self.lines.values()), list(self.lines))
        return Picture("acceptance-curves", caption, self.figure)


def _caption(found: Plan | MtbfPlan, more: str) -> str:
    if len(found.alternatives) == 1:
        return "The acceptance (OC) curve: the chance that a product passes the plan."
    return (
        "Acceptance (OC) curves: the chance that a product passes the plan, in black, and each alternative. "
        f"Allowing more failures takes more {more}, and gives a good product a better chance."
    )


def _timed_picture(found: MtbfPlan) -> Picture:
    curves, end = _Curves(found.max_failures), max(2 * found.mtbf_good, *found.true_mtbf or [0])
    mtbfs = np.geomspace(min(found.mtbf / 20, end / 200), end, 400)
    for row in found.alternatives:
        chances = [poisson_tails(row.max_failures, row.test_time / mtbf)[0] for mtbf in mtbfs.tolist()]
        curves.add(f"time {time_words(printed_time(found, row))}", row.max_failures, mtbfs, chances)
    mark_points(curves.panel, found.true_mtbf, found.p_accept)
    curves.panel.set(xlim=(0, end), xlabel="True MTBF")
    curves.panel.xaxis.set_major_formatter(FuncFormatter(lambda mtbf, _: f"{mtbf:,.12g}"))
    return curves.finished(
        {"good product": found.mtbf_good, "marginal product": found.mtbf}, _caption(found, "time")
    )


def picture(found: Plan | MtbfPlan) -> Picture:
    if isinstance(found, MtbfPlan):
        return _timed_picture(found)
    if found.looks is not None:
        from studies.questions.plan.searched_figure import searched_picture

        return searched_picture(found)
    curves, theta, size = _Curves(found.max_failures), drawn_thetas(found, 161), found._lot_size
    tested = found._in_test(theta.tolist())
    for row in found.alternatives:
        chances = [pass_and_fail(row.max_failures, row.n, x, size)[0] for x in tested]
        curves.add(counted(row.n, "test"), row.max_failures, theta, chances)
    for other, dashes in zip(found.other_shapes or (), _SHAPE_DASHES, strict=False):
        chances = passing(found, theta.tolist(), other.weibull_shape)
        (line,) = curves.panel.plot(theta, chances, color="dimgrey", linewidth=1.8, linestyle=dashes)
        curves.lines[f"the plan, at shape {other.weibull_shape:.6g}"] = line
    places = [units / size for units in found.bad_units] if found.bad_units else found.theta
    mark_points(curves.panel, places, found.p_accept)
    theta_axis(curves.panel, Terms.of(found._asked), theta[-1])
    kind, bad = (
        "lot" if size else "product",
        "bad" if found._is_given or "theta_bad" in found._asked else "marginal",
    )
    caption = _caption(found, "tests")
    caption += " The grey curves are the plan's if the Weibull shape is not as assumed." * bool(
        found.other_shapes
    )
    return curves.finished({f"good {kind}": found.theta_good, f"{bad} {kind}": found.theta_bad}, caption)
