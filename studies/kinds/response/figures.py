"""Figures of a response study: curves with their limits, predictive tails, the likelihood and coverage."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from simcore.response.group import Group
from simcore.response.limits.likelihood_ratio import allowed_drop
from simcore.response.quoting import Evidence
from simcore.response.samples import Sample
from simcore.response.tables import rows_of
from studies.kinds.response.answer import DETAILED_GROUPS
from studies.kinds.response.summary import METHOD_NAMES
from studies.kinds.response.views import ResponseResults
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent

_FLOOR = 1e-9
_MOST_TICKS = 400
_UNTESTED = "#f4f1e8"
_EXACT: dict[str, Any] = {"color": COLOURS[4], "linewidth": 1.4}
_POWERS = str.maketrans("-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079")


def _log_axis(axis: Any, low: float, high: float) -> None:
    """Ticks in plain text, since the house style reads no mathematics in labels."""
    decades = np.log10(high) - np.log10(low)
    if decades < 3.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades > 0.9 else "all"))
    axis.set_major_formatter(
        FuncFormatter(
            lambda value, _: (
                f"{value:g}"
                if decades < 5 or value == 1
                else f"10{f'{np.log10(value):.0f}'.translate(_POWERS)}"
            )
        )
    )
    axis.set_minor_formatter(NullFormatter())


def _ticks_in_full(axes: Any, low: float, high: float) -> None:
    """For a narrow range far from 0, where matplotlib would print a rounded offset in a corner."""
    if 0 < 100 * (high - low) < abs(high):
        axes.locator_params(axis="x", nbins=3)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.14g}"))


def _stress_axis(axes: Any, results: ResponseResults, stress: Any) -> None:
    low, high = stress.min(), stress.max()
    if results.model.is_log and low > 0 and high > 3 * low:
        axes.set_xscale("log")
        _log_axis(axes.xaxis, low, high)
    if low < high:
        axes.set_xlim(low, high)
    _ticks_in_full(axes, low, high)
    axes.set_xlabel(short_labels([results.stress_title], 45)[0])


def _probability_axis(axes: Any, *, log: bool) -> None:
    if log:
        axes.set_yscale("log")
        _log_axis(axes.yaxis, _FLOOR, 1)
    axes.set_ylim((_FLOOR, 3) if log else (-0.06, 1.06))
    axes.set_ylabel("P(fail)")


def _rugs(axes: Any, sample: Sample, colour: str) -> None:
    for counts, height in ((sample.failures, 0.98), (sample.tests - sample.failures, 0.02)):
        stress = sample.stress[counts > 0]
        stress = stress[np.linspace(0, stress.size - 1, min(stress.size, _MOST_TICKS)).round().astype(int)]
        axes.plot(
            stress, np.full(stress.size, height), "|", color=colour, transform=axes.get_xaxis_transform()
        )


def _exact_steps(axes: Any, group: Evidence, stress: Any) -> None:
    """Each bound changes only at a tested stress."""
    tested = group.sample.stress
    at = np.unique([*stress[[0, -1]], *tested, *np.nextafter(tested, -np.inf), *np.nextafter(tested, np.inf)])
    axes.plot(at, np.transpose(group.exact.on_probability(at)).clip(_FLOOR / 1e3), **_EXACT)


def _shown(results: ResponseResults, most: int = DETAILED_GROUPS) -> tuple[Sequence[Sample], list[str], str]:
    """The groups to draw, their titles, and words for the caption if some are left out."""
    samples, count = results.samples[:most], len(results.samples)
    titles = short_labels([sample.label for sample in samples], 34) if count > 1 else [""]
    return samples, titles, f" The first {most} of {count} groups are shown." * (count > most)


def curves(results: ResponseResults, *, bands: bool) -> Picture:
    samples, titles, part = _shown(results)
    figure, grid = panels(len(samples), 2)
    kind, noun = ("_band", "band") if bands else ("", "interval")
    needs_exact = [group.needs_exact for group in results.groups[: len(samples)]]
    for number, (sample, title) in enumerate(zip(samples, titles, strict=True)):
        rows, colour = rows_of(results.outline, sample.label), COLOURS[number]
        stress, pooled = rows["stress"], sample.tests > 1
        for axes, log in zip(grid[number], (False, True), strict=True):
            axes.axvspan(stress[0], sample.stress[0], color=_UNTESTED, zorder=0)
            axes.axvspan(sample.stress[-1], stress[-1], color=_UNTESTED, zorder=0)
            lr, bayes = (
                [rows[f"{m}{kind}_{end}"].clip(_FLOOR / 1e3) for end in ("low", "high")]
                for m in ("lr", "bayes")
            )
            axes.fill_between(stress, *lr, color=colour, alpha=0.22, linewidth=0)
            axes.plot(stress, np.transpose(bayes), "--", color="black", linewidth=0.9)
            axes.plot(stress, rows["p_fit"].clip(_FLOOR / 1e3), color=colour, linewidth=1.6)
            if needs_exact[number]:
                _exact_steps(axes, results.groups[number], stress)
            if pooled.sum() <= _MOST_TICKS:
                seen = pooled & ((sample.failures > 0) | (not log))
                axes.plot(
                    sample.stress[seen],
                    (sample.failures / sample.tests)[seen],
                    "o",
                    color=colour,
                    markersize=3,
                )
            _rugs(axes, sample, "black")
            _stress_axis(axes, results, stress)
            _probability_axis(axes, log=log)
            axes.set_title(title)
    handles = [
        Line2D([], [], color="grey", linewidth=1.6),
        Patch(color="grey", alpha=0.5),
        Line2D([], [], color="black", linestyle="--", linewidth=0.9),
        Patch(color=_UNTESTED),
    ]
    labels = ["fit", f"likelihood-ratio {noun}", f"Bayesian {noun}", "extrapolated"]
    if any(needs_exact):
        handles, labels = [*handles, Line2D([], [], **_EXACT)], [*labels, "exact pointwise bounds"]
        part += " Where exact bounds are drawn, the other limits can be far too narrow."
    legend_below(figure, handles, labels)
    meaning = (
        f"{percent(results.model.level)} bands, meant to hold the whole curve at once"
        if bands
        else f"pointwise intervals, {results.limit_words}"
    )
    caption = (
        f"The {results.curve_words}, with {meaning}; on a linear and a logarithmic scale. Ticks mark stresses with "
        f"failures (top) and survivals (bottom), and dots the proportion that failed in repeated tests.{part}"
    )
    return Picture(f"{noun}s", caption, figure)


def predictive(results: ResponseResults) -> Picture:
    samples, titles, part = _shown(results, len(COLOURS) - 1)
    figure, grid = panels(1, 2, extra_height=0.4)
    styles: dict[str, Any] = {"predictive": "-", "lr_extreme_high": "--", "p_fit": ":"}
    for axes, log in zip(grid[0], (False, True), strict=True):
        for sample, colour in zip(samples, COLOURS, strict=False):
            rows = rows_of(results.outline, sample.label)
            for name, dashes in styles.items():
                axes.plot(rows["stress"], rows[name].clip(_FLOOR / 1e3), dashes, color=colour)
        _stress_axis(axes, results, results.outline["stress"])
        _probability_axis(axes, log=log)
    handles: list[Any] = [Line2D([], [], color="black", linestyle=dashes) for dashes in styles.values()]
    labels = ["predictive", "upper limit at 1 - 1e-6", "fit"]
    if len(samples) > 1:
        handles, labels = (
            handles + [Patch(color=colour) for colour in COLOURS[: len(samples)]],
            labels + titles,
        )
    legend_below(figure, handles, labels)
    caption = (
        "The predictive probability that the next unit fails, beside the fit and the upper end of the pointwise, "
        f"two-sided likelihood-ratio interval at the level 1 - 1e-6. Tails rest on the {results.model.link} link.{part}"
    )
    return Picture("predictive", caption, figure)


def _window(group: Group, drop: float) -> tuple[Any, Any, Any]:
    """mu, sigma and deviances on a grid that grows from the best curves until it holds the likely ones."""
    row = group.fit_row()
    box = np.array([[row[f"{name}_range_{end}"] for end in ("low", "high")] for name in ("mu", "sigma")])
    box[1] = np.log(box[1])
    window, either_way = box.copy(), np.array([-1, 1])
    if row["verdict"] == "overlap":
        window[0] = row["mu"] + either_way * row["mu_se"]
        window[1] = np.log(row["sigma"]) + either_way * row["sigma_se"] / row["sigma"]
    elif row["verdict"] == "no-overlap":
        window[0] = group.unscaled(group.fit.x) + either_way * row["sigma_range_low"]
        window[1, 1] = window[1, 0] + 1

    def grid(points: int) -> tuple[Any, Any]:
        return np.linspace(window[0, 0], window[0, 1], points), np.exp(
            np.linspace(window[1, 0], window[1, 1], points)
        )

    for _ in range(100):
        window = window.clip(box[:, :1], box[:, 1:])
        mu, sigma = grid(101)
        sides = [[group.deviances(mu[[end]], sigma).min() for end in (0, -1)]]
        sides.append([group.deviances(mu, sigma[[end]]).min() for end in (0, -1)])
        growing = (np.array(sides) < 2 * drop) & (window != box)
        if not growing.any():
            break
        window += 0.2 * np.diff(window) * either_way * growing
    return mu, sigma, group.deviances(mu, sigma)


def likelihood(results: ResponseResults) -> Picture:
    samples, titles, part = _shown(results)
    model, columns = results.model, min(len(samples), 2)
    figure, grid = panels(-(-len(samples) // columns), columns, extra_height=0.3)
    drop = allowed_drop(model.level, 2)
    for axes, sample, title in zip(grid.flat, samples, titles, strict=False):
        group = Group(sample, type(model)(model.link, model.transform, model.direction))
        mu, sigma, deviances = _window(group, drop + 1)
        filled = axes.contourf(mu, sigma, np.exp(-deviances / 2), np.linspace(0, 1, 11), cmap="Blues")
        if deviances.min() < 2 * drop < deviances.max():
            axes.contour(mu, sigma, deviances, [2 * drop], colors=COLOURS[1], linewidths=1.2)
        axes.plot(*map(group.fit_row().get, ("mu", "sigma")), "+", color="white", markersize=8)
        if sigma[-1] > 10 * sigma[0]:
            axes.set_yscale("log")
            _log_axis(axes.yaxis, sigma[0], sigma[-1])
        axes.locator_params(axis="x", nbins=5)
        _ticks_in_full(axes, mu[0], mu[-1])
        axes.set(xlabel="mu", ylabel="sigma", title=title)
    for axes in grid.flat[len(samples) :]:
        axes.set_visible(False)
    figure.colorbar(filled, ax=grid, label="likelihood / its supremum")
    caption = (
        f"The likelihood of mu and sigma, which are on the scale of {results.scale}. A cross marks the fit, "
        f"and the line bounds the {percent(model.level)} region whose curves make the likelihood-ratio band.{part}"
    )
    return Picture("likelihood", caption, figure)


def coverage(results: ResponseResults) -> Picture:
    samples, titles, part = _shown(results)
    figure, grid = panels(len(samples), 1)
    for axes, sample, title in zip(grid.flat, samples, titles, strict=True):
        rows, handles = rows_of(results.tables["coverage"], sample.label), []
        for number, (method, marker) in enumerate(zip(METHOD_NAMES, "os^v", strict=True)):
            stress, share, low, high = (
                rows[name][rows["method"] == method]
                for name in ("stress", "coverage", "coverage_low", "coverage_high")
            )
            every = 1 + stress.size // 12
            handles += axes.plot(
                stress, share, marker=marker, markersize=4, markevery=every, **line_style(number)
            )
            axes.fill_between(stress, low, high, color=COLOURS[number], alpha=0.15, linewidth=0)
        axes.axhline(results.model.level, color="black", linestyle=":")
        _stress_axis(axes, results, rows["stress"])
        axes.set(ylabel="coverage", title=title)
    legend_below(figure, handles, list(METHOD_NAMES.values()))
    caption = (
        "The share of simulated data sets whose limits held the true probability at each stress. Shading shows the "
        f"simulation's 95% limits, and the dotted line the level asked for.{part}"
    )
    return Picture("coverage", caption, figure)
