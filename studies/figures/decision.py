"""Figures of a decision study."""

import numpy as np

from studies.figures.style import line_style, panels
from studies.reports.content import Picture
from studies.views.folder import ResultFolder
from studies.views.selection import either_side, evenly, some_policies, study_axis
from studies.wording import number

_OUTCOMES = {"p_correct": "Correct decision", "p_wrong": "Wrong decision", "p_no_decision": "No decision"}


def against_n(results: ResultFolder) -> Picture:
    labels = [policy["policy"] for policy in some_policies(results, 28)]
    n, theta = study_axis(results, "n"), study_axis(results, "theta")
    limit = float(np.median(study_axis(results, "theta_crit")))
    thetas = theta.tolist() if theta.size <= 4 else either_side(theta, limit)
    wanted = {"policy": labels, "theta": thetas, "n": n[evenly(n.size, 2000)]}
    curves = results.view("curves", wanted).collect().to_pandas()

    figure, axes = panels(len(thetas), 3, extra_height=0.1 * len(labels), sharex=True, sharey=True)
    for row, value in zip(axes, thetas, strict=True):
        row[0].set_ylabel(f"Probability at theta = {number(value)}")
        for place, (_, curve) in enumerate(curves[curves.theta == value].groupby("policy", sort=False)):
            for panel, column in zip(row, _OUTCOMES, strict=True):
                panel.plot(curve.n, curve[column], marker="o" if n.size < 20 else None, **line_style(place))
    for top, bottom, title in zip(axes[0], axes[-1], _OUTCOMES.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel("Tests, n")
    figure.legend(axes[0, 0].lines, labels, loc="outside lower center", ncols=2)
    return Picture("decisions-against-n", "The chance of each outcome as tests are added.", figure)
