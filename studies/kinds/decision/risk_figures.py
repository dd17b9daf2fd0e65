"""The figure of the consumer's risk, which comes from the boundaries and so needs no theta_crit on the axis."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from simcore.arrays import Floats, Ints
from simcore.sweeps.cautions import first_risky
from simcore.sweeps.risks import accepting_alone
from studies.kinds.decision.all_policies import binomial_chances, shown_limits
from studies.kinds.decision.conclusion import listed
from studies.kinds.decision.figures import is_logarithmic, policies_left_out
from studies.kinds.decision.findings import findings
from studies.kinds.decision.grids import Policy, read_grid
from studies.kinds.decision.outcome_plots import BINOMIAL, MARKED_POINTS, scale_x
from studies.kinds.decision.terms import terms_of, tests
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import evenly, lot_size_of, shown_policies, study_axis
from studies.presentation.figure_style import COLOURS, legend_below, panels, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent_at_most

_MOST_POINTS = 2000
_ALONE: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.6, "markerfacecolor": "none"}


def _peaks(values: Floats) -> Ints:
    """Positions that keep the highest value of each stretch of a long curve, since the risk is in its teeth."""
    stretches = np.array_split(np.arange(values.size), min(values.size, _MOST_POINTS))
    return np.array([stretch[values[stretch].argmax()] for stretch in stretches])


def _draw(results: ResultFolder, panel: Axes, policy: Policy, theta: float, colour: str) -> None:
    """The chance of accepting against n; if it was simulated at this theta, beside the plain binomial's."""
    n, axis = study_axis(results, "n"), study_axis(results, "theta")
    exact = binomial_chances(results, policy["policy"], n, np.array([theta]))[0, :, 0]
    places = _peaks(exact)
    n, exact = n[places], exact[places]
    look: dict[str, Any] = {
        "color": colour,
        "drawstyle": "steps-post" if results.kind == "sequential" else "default",
    }
    marked: dict[str, Any] = {"marker": "o" if n.size <= MARKED_POINTS else None, "markersize": 4}
    if "replicates" not in results.study:
        panel.plot(n, exact, linewidth=1.8 if results.kind == "sequential" else 1.2, **look, **marked)
        return
    panel.plot(n, exact, marker="_" if n.size == 1 else None, **look, **BINOMIAL)
    if theta in axis:
        values = read_grid(results, [policy], n, np.array([theta])).values
        panel.plot(n, values["p_accept"].ravel(), **look, **marked)
        low, high = values["p_accept_low"].ravel(), values["p_accept_high"].ravel()
        step: Any = "post" if results.kind == "sequential" else None
        panel.fill_between(n, low, high, step=step, color=colour, alpha=0.25, linewidth=0)


def _draw_alone(results: ResultFolder, panel: Axes, policy: Policy, colour: str) -> None:
    n, limits = study_axis(results, "n"), shown_limits(results)[policy["policy"]]
    alone = accepting_alone(limits, n, policy["theta_crit"], lot_size_of(results))[
        0, : limits.last_looks()[0] + 1
    ]
    places = _peaks(alone)
    few: dict[str, Any] = {"marker": "s", "linestyle": "", "alpha": 1} if n.size <= MARKED_POINTS else {}
    panel.plot(n[places], alone[places], color=colour, **_ALONE | few)


def _title(text: str, is_narrow: bool) -> str:
    """A lot's bad units go on a line of their own."""
    return text.replace(" (", "\n(") if is_narrow else text


def _against_n(results: ResultFolder, policies: list[Policy]) -> tuple[Figure, str]:
    study, terms, n = results.study, terms_of(results), study_axis(results, "n")
    is_simulated, good = "replicates" in study, study.get("theta_good")
    theta = theta_crit = np.array([policy["theta_crit"] for policy in policies])
    if is_simulated:
        theta = np.fmax(first_risky(study_axis(results, "theta"), theta_crit), theta_crit)
    product = (
        terms.marginal if np.allclose(theta, theta_crit, 1e-9, 0) else "the first product past the limit"
    )
    shows_alone = results.kind == "sequential" and not is_simulated and n.size > 1

    figure, (axes,) = panels(1, 2 if good else 1, extra_height=0.6, sharex=True)
    figure.set_figwidth(10.8 if good else 8.5)
    for policy, value, colour in zip(policies, theta.tolist(), COLOURS, strict=False):
        _draw(results, axes[0], policy, value, colour)
        if shows_alone:
            _draw_alone(results, axes[0], policy, colour)
        if good:
            _draw(results, axes[1], policy, good, colour)
    axes[0].set(title=_title(f"Risk: passing {product}", bool(good)), ylabel="Chance of accepting")
    axes[0].set_ylim(0, min(1.02, 1.05 * axes[0].get_ylim()[1]))
    keys = {
        policy["policy"]: Line2D([], [], color=c, linewidth=2)
        for policy, c in zip(policies, COLOURS, strict=False)
    }
    if good:
        axes[1].set(title=_title(f"Cost: passing {terms.product(good, 'good')}", True), ylim=(0, 1.02))
        wanted = axes[1].axhline(1 - study["producer_risk"], color="#666666", linestyle=":")
        keys["Wanted for the good product"] = wanted
    if is_simulated:
        keys["Plain binomial"] = Line2D([], [], color="#666666", **BINOMIAL)
    if shows_alone:
        marker = "s" if n.size <= MARKED_POINTS else None
        keys["At this look alone"] = Line2D([], [], color="#666666", marker=marker, **_ALONE)
    for panel in axes:
        panel.set_xlabel("Tests, n")
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    scale_x(axes[0], n, n.size > 1 and is_logarithmic(results, "n"), 6)
    legend_below(figure, list(keys.values()), list(keys))
    products = listed([product, *([terms.product(good, "good")] if good else [])])
    caption = f"The chance of passing {products}, {'by each look' if results.kind == 'sequential' else 'for each n'}."
    if shows_alone:
        caption += (
            " A look alone is a test of fixed size with that look's limit. In a sequential test, each look adds to "
            "the chances before it."
        )
    if is_simulated:
        caption += (
            " Solid lines are simulated, with their 95% limits as bands; dashed ones are the plain binomial."
        )
    return figure, caption + policies_left_out(results, len(policies))


def _ranked(results: ResultFolder) -> tuple[Figure, str]:
    found = findings(results)
    rows = sorted(found.shown(results, found.extremes()), key=lambda row: -row["consumer_risk_max"])
    figure = Figure(figsize=(10.8, 0.9 + 0.25 * len(rows)), layout="constrained")
    panel, places = figure.subplots(), np.arange(len(rows))
    bars = panel.barh(places, [row["consumer_risk_max"] for row in rows], color=COLOURS[1])
    notes = [
        f"{percent_at_most(row['consumer_risk_max'])} with {tests(row['consumer_risk_max_n'])}"
        if row["first_n"] is not None
        else "never accepts"
        for row in rows
    ]
    panel.bar_label(bars, notes, padding=3, fontsize=8)
    panel.set_yticks(places, short_labels([row["policy"] for row in rows], 70))
    panel.set(xlabel="Worst chance of accepting", ylim=(len(rows) - 0.4, -0.6))
    panel.set_xlim(0, 1.25 * rows[0]["consumer_risk_max"] or 1)
    panel.set_xticks([tick for tick in panel.get_xticks() if tick <= min(1, panel.get_xlim()[1])])
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    panel.grid(False, axis="y")
    caption = (
        f"The chance of passing {terms_of(results).marginal}, at the number of tests where it is highest."
    )
    if len(rows) < len(found.labels):
        caption += (
            f" It shows {len(rows)} of the {len(found.labels):,} policies, with the riskiest and the safest."
        )
    return figure, caption


def consumer_risk(results: ResultFolder) -> Picture:
    """A line against n for each of a few policies, and otherwise a ranked bar for each."""
    policies: list[Policy] = [*shown_policies(results)]
    has_lines = len(policies) <= len(COLOURS) and study_axis(results, "n").size > 1
    if has_lines or "replicates" in results.study:
        figure, caption = _against_n(
            results, [policies[place] for place in evenly(len(policies), len(COLOURS))]
        )
    else:
        figure, caption = _ranked(results)
    return Picture("real-risk" if results.kind == "sequential" else "consumer-risk", caption, figure)
