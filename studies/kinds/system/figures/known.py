"""Figures of what is known of a system today."""

from collections.abc import Sequence

import numpy as np
from matplotlib.patches import Patch

from simcore.system.structure.components import originals
from studies.kinds.folder import ResultFolder
from studies.kinds.system.claim import Bound
from studies.kinds.system.drivers import set_labels
from studies.kinds.system.figures.bars import (
    BLUE,
    MOST_BARS,
    ORANGE,
    THETA,
    draw_ranges,
    labelled_rows,
    range_key,
)
from studies.kinds.system.figures.diagram import block_diagram
from studies.kinds.system.read import components_of
from studies.kinds.system.recommendation import recommendation
from studies.kinds.system.views import Row, by_influence, importance_of, is_precise, standard_error
from studies.presentation.figure_style import legend_below, panels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent, upper_bound

MOST_RANKED = 15


def structure(results: ResultFolder) -> Picture:
    study, advice, groups = results.study, recommendation(results), results.study.get("common_cause", {})
    weights = {row["component"]: row["total_high"] or 0 for row in results.records("sensitivity")}
    for row in importance_of(results):
        for name in groups[row["component"]]["members"] if row["component"] in groups else [row["component"]]:
            weights[name] = max(weights.get(name, 0), row["criticality_high"] or 0)
    types, tests = originals(components_of(study)), advice.plan.tests if advice else {}
    return block_diagram(study["structure"], study.get("blocks", {}), types, weights, tests, groups)


def shown_bounds(bounds: Sequence[Bound], level: float, limit: float | None) -> Picture:
    figure, (axes,) = labelled_rows([bound.evidence for bound in bounds], 1, 48)
    uppers, colours = [b.upper for b in bounds], [BLUE if b.mean else ORANGE for b in bounds]
    bars = axes.barh(range(len(bounds)), uppers, height=0.55, color=[(colour, 0.6) for colour in colours])
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    axes.bar_label(bars, [upper_bound(upper, 3) for upper in uppers], padding=3, bbox=backing)
    axes.set(xlim=(0, 1.2 * max(*uppers, limit or 0) or 1), xlabel=f"{THETA}, at most")
    axes.grid(visible=False, axis="y")
    kinds = {"classical": ORANGE, "Bayesian": BLUE}
    keys = {name: Patch(color=(colour, 0.6)) for name, colour in kinds.items() if colour in colours}
    if limit:
        keys[f"the requirement, {percent(limit)}"] = axes.axvline(limit, color="black", linestyle=":")
    legend_below(figure, list(keys.values()), list(keys))
    caption = (
        f"The {percent(level)} upper bound from each body of evidence. A shorter bar is a stronger claim."
    )
    return Picture("bounds", caption, figure)


def importance(ranked: Sequence[Row]) -> Picture:
    rows = ranked[:MOST_RANKED]
    figure, (gain, loss) = labelled_rows([row["label"] for row in rows], 2)
    for axes, name, colour in ((gain, "criticality", BLUE), (loss, "birnbaum", ORANGE)):
        lows, highs = ([row[f"{name}_{end}"] for row in rows] for end in ("low", "high"))
        draw_ranges(axes, lows, highs, [colour] * len(rows))
        axes.set_xlim(0, 1.08 * max(highs) or 1)
    gain.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")
    loss.xaxis.set_major_formatter("{x:g}")
    gain.set_xlabel("criticality, (Q - Q0) / Q")
    loss.set_xlabel("Birnbaum, Q1 - Q0")
    caption = (
        "What to improve. Criticality is the share of the system's failure probability Q that would go if the "
        "component never failed. Birnbaum's measure is the chance that the system depends on the component."
    )
    caption += " A line spans the set of priors." * any(
        r["criticality_low"] != r["criticality_high"] for r in rows
    )
    caption += f" These are the {len(rows)} most critical of {len(ranked):,}." * (len(rows) < len(ranked))
    return Picture("importance", caption, figure)


def cut_sets(every: Sequence[Row]) -> Picture:
    rows = every[:MOST_RANKED]
    labels, shared = set_labels(rows)
    figure, (axes,) = labelled_rows(labels, 1, 56)
    chances = [row["probability"] for row in rows]
    draw_ranges(axes, chances, chances, [BLUE] * len(rows))
    axes.set(xlim=(0, 1.08 * max(chances) or 1), xlabel="probability that all of the set fail")
    axes.xaxis.set_major_formatter("{x:g}")
    return Picture(
        "cut-sets", f"The likeliest minimal cut sets. Each one is enough to stop the system.{shared}", figure
    )


def sensitivity(results: ResultFolder) -> Picture | None:
    every = by_influence(results)
    rows = every[:MOST_BARS]
    if rows[0]["total_high"] is None:
        return None
    figure, (axes,) = labelled_rows([row["label"] for row in rows], 1)
    figure.set_figheight(figure.get_figheight() + 0.1 * len(rows))
    is_sampled = standard_error(rows[0], "total") is not None
    indices = {"first_order": (BLUE, -0.18), "total": (ORANGE, 0.18)}
    for name, (colour, shift) in indices.items():
        lows, highs = ([row[f"{name}_{end}"] for row in rows] for end in ("low", "high"))
        draw_ranges(axes, lows, highs, [colour] * len(rows), shift)
        if is_sampled:
            errors = [2 * (standard_error(row, name) or 0) for row in rows]
            axes.errorbar(highs, np.arange(len(rows)) + shift, xerr=errors, fmt="none", color="black", lw=0.8)
    axes.set(xlim=(0, 1.05 * axes.dataLim.x1), xlabel="share of the variance" + " (sampled)" * is_sampled)
    legend_below(
        figure, [range_key(BLUE), range_key(ORANGE)], ["alone (first order)", "with interactions (total)"]
    )
    caption = (
        "What to test: how much of the variance comes from each component, alone and with its interactions."
    )
    caption += (
        " The shares are sampled, and a thin black line spans two standard errors each way." * is_sampled
    )
    caption += "" if is_precise(results) else " A line spans the set of priors."
    caption += f" These are the largest {len(rows)} of {len(every):,}." if len(rows) < len(every) else ""
    return Picture("sensitivity", caption, figure)


def p_box(results: ResultFolder) -> Picture:
    rows, precise = results.records("p_box"), is_precise(results)
    levels, low, high = (
        np.array([row[name] for row in rows]) for name in ("quantile", "theta_low", "theta_high")
    )
    figure, ((axes,),) = panels(1, 1, extra_height=0.6)
    handles, labels = axes.plot(low, levels, color=BLUE), ["simulated distribution"]
    if not precise:
        handles += axes.plot(high, levels, color=ORANGE, linestyle="--")
        axes.fill_betweenx(levels, low, high, color=BLUE, alpha=0.12, linewidth=0)
        labels = ["highest over the priors", "lowest over the priors"]
    limit = results.study["distribution"].get("theta_crit")
    if limit:
        handles.append(axes.axvline(limit, color="black", linestyle=":"))
        labels.append(f"the requirement, {percent(limit)}")
    if high[-1] > 20 * np.median(low) > 0:
        axes.set_xscale("log")
        axes.set_xlim(max(low[0], 1e-6 * np.median(high)) / 1.5, min(1.0, 1.5 * max(high[-1], limit or 0)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    elif low[0] == 0:
        # Left to itself, an axis around values that are all 0 runs as far into negative probabilities.
        widest = max(high[-1], limit or 0) or 1.0
        axes.set_xlim(-0.02 * widest, 1.05 * widest)
    if "system_tests" in results.study:
        axes.set_title("leaving out the whole-system tests")
    axes.set(xlabel=f"{THETA}, x", ylabel="chance that it is at most x", ylim=(0, 1))
    legend_below(figure, handles, labels)
    caption = "The chance that the system's failure probability is at most a given value, by simulation."
    caption += " It rests on the components alone, and leaves out the whole-system tests." * (
        "system_tests" in results.study
    )
    return Picture(
        "p-box", caption + ("" if precise else " The band is the p-box of the priors tried."), figure
    )
