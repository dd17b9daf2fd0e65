"""Figures of a response study: curves with their limits, predictive tails, the likelihood and coverage."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import Formatter, FuncFormatter, LogLocator, NullFormatter

from simcore.response.group import Group
from simcore.response.limits.likelihood_ratio import allowed_drop
from simcore.response.quoting import Evidence
from simcore.response.samples import Sample
from simcore.response.tables import rows_of
from studies.kinds.response.answer import DETAILED_GROUPS
from studies.kinds.response.claim_marks import draw_claims, with_claims_in_view
from studies.kinds.response.summary import METHOD_NAMES
from studies.kinds.response.views import ResponseResults
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import percent

_FLOOR = 1e-9
_MOST_TICKS = 400
_UNTESTED = "#f4f1e8"
_EXACT: dict[str, Any] = {"linestyle": "-.", "linewidth": 1.1}
_POWERS = str.maketrans("-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079")


class _PowerFormatter(Formatter):
    """Plain text, since the house style reads no mathematics. Unlike a function's, its labels can be thinned."""

    def __init__(self, decades: float) -> None:
        self._decades = decades

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if self._decades < 5 or x == 1 else f"10{f'{np.log10(x):.0f}'.translate(_POWERS)}"


def _log_axis(axis: Any, low: float, high: float) -> None:
    decades = np.log10(high) - np.log10(low)
    if decades < 3.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades > 1.2 else (1, 1.5, 2, 3, 5, 7)))
    axis.set_major_formatter(_PowerFormatter(decades))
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
        axes.set_yticks(np.logspace(-8, 0, 5))
    axes.set_ylim((_FLOOR, 10) if log else (-0.1, 1.1))
    axes.set_ylabel("probability of failure")


def _rugs(axes: Any, sample: Sample, number: int) -> None:
    colour, inset = COLOURS[number], 0.015 + 0.025 * number
    for counts, height in ((sample.failures, 1 - inset), (sample.tests - sample.failures, inset)):
        stress = sample.stress[counts > 0]
        stress = stress[np.linspace(0, stress.size - 1, min(stress.size, _MOST_TICKS)).round().astype(int)]
        axes.plot(
            stress,
            np.full(stress.size, height),
            "|",
            color=colour,
            markersize=5,
            transform=axes.get_xaxis_transform(),
        )


def _exact_steps(axes: Any, group: Evidence, stress: Any, colour: str) -> None:
    """Each bound changes only at a tested stress."""
    tested = group.sample.stress
    at = np.unique([*stress[[0, -1]], *tested, *np.nextafter(tested, -np.inf), *np.nextafter(tested, np.inf)])
    axes.plot(at, np.transpose(group.exact.on_probability(at)).clip(_FLOOR / 1e3), color=colour, **_EXACT)


def _shown(results: ResponseResults, most: int = DETAILED_GROUPS) -> tuple[Sequence[Sample], list[str], str]:
    """The groups to draw, their titles, and words for the caption if some are left out."""
    samples, count = results.samples[:most], len(results.samples)
    titles = short_labels([sample.label for sample in samples], 34) if count > 1 else [""]
    return samples, titles, f" The first {most} of {count} groups are shown." * (count > most)


def _draw_group(axes: Any, results: ResponseResults, number: int, kind: str, *, log: bool) -> None:
    group, colour = results.groups[number], COLOURS[number]
    sample, rows = group.sample, rows_of(results.outline, group.sample.label)
    stress, fit, pooled = rows["stress"], rows["p_fit"].clip(_FLOOR / 1e3), sample.tests > 1
    lr, bayes = (
        [rows[f"{m}{kind}_{end}"].clip(_FLOOR / 1e3) for end in ("low", "high")] for m in ("lr", "bayes")
    )
    axes.fill_between(stress, *lr, color=colour, alpha=0.2, linewidth=0)
    axes.plot(stress, np.transpose(bayes), "--", color=colour, linewidth=0.9)
    axes.plot(stress, fit, ":", color=colour, linewidth=1.4)
    axes.plot(stress, np.where(rows["extrapolated"], np.nan, fit), color=colour, linewidth=1.8)
    if group.needs_exact:
        _exact_steps(axes, group, stress, colour)
    if pooled.sum() <= _MOST_TICKS:
        seen = pooled & ((sample.failures > 0) | (not log))
        axes.plot(
            sample.stress[seen], (sample.failures / sample.tests)[seen], "o", color=colour, markersize=3
        )
    _rugs(axes, sample, number)


def _group_keys(titles: Sequence[str]) -> list[tuple[Any, str]]:
    return [
        (Patch(color=colour), title) for colour, title in zip(COLOURS, titles, strict=False) if titles[1:]
    ]


def _legend(figure: Figure, keys: Sequence[tuple[Any, str]]) -> None:
    legend_below(figure, [handle for handle, _ in keys], [label for _, label in keys])


def curves(results: ResponseResults, *, bands: bool) -> Picture:
    samples, titles, part = _shown(results)
    figure, grid = panels(1, 2, extra_height=0.7)
    figure.set_figwidth(8.4)
    kind, noun = ("_band", "band") if bands else ("", "interval")
    results = results if bands else with_claims_in_view(results)
    stress, claim_keys = results.outline["stress"], []
    for axes, log in zip(grid[0], (False, True), strict=True):
        axes.axvspan(stress.min(), min(sample.stress[0] for sample in samples), color=_UNTESTED, zorder=0)
        axes.axvspan(max(sample.stress[-1] for sample in samples), stress.max(), color=_UNTESTED, zorder=0)
        for number in range(len(samples)):
            _draw_group(axes, results, number, kind, log=log)
        claim_keys = [] if bands else draw_claims(axes, results, stress, titles)
        _stress_axis(axes, results, stress)
        _probability_axis(axes, log=log)
    groups, ink = results.groups[: len(samples)], "grey" if samples[1:] else COLOURS[0]
    keys: list[tuple[Any, str]] = [
        (Patch(color=ink, alpha=0.3, linewidth=0), f"likelihood-ratio {noun}"),
        (Line2D([], [], color=ink, linestyle="--", linewidth=0.9), f"Bayesian {noun}"),
        (Patch(color=_UNTESTED), "beyond the tests"),
    ]
    if any(group.has_fit for group in groups):
        keys[:0] = [
            (Line2D([], [], color=ink, linewidth=1.8), "fit"),
            (Line2D([], [], color=ink, linestyle=":"), "fit, extrapolated"),
        ]
    if any(group.needs_exact for group in groups):
        keys.append((Line2D([], [], color=ink, **_EXACT), "exact pointwise bounds"))
        part += " Where exact bounds are drawn, the other limits can be far too narrow."
    if claim_keys:
        part += " A triangle marks each claim, and points to the stresses of which it speaks."
    _legend(figure, [*claim_keys, *_group_keys(titles), *keys])
    meaning = (
        f"{results.level_words} bands, meant to hold the whole curve at once"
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
    handles = [Line2D([], [], color="black", linestyle=dashes) for dashes in styles.values()]
    labels = ["predictive", "upper limit at 1 - 1e-6", "fit"]
    _legend(figure, [*_group_keys(titles), *zip(handles, labels, strict=True)])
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
    model, drop = results.model, allowed_drop(results.model.level, 2)
    figure, ((axes,),) = panels(1, 1, extra_height=0.2)
    corners = []
    for sample, colour in zip(samples, COLOURS, strict=False):
        group = Group(sample, type(model)(model.link, model.transform, model.direction))
        mu, sigma, deviances = _window(group, drop + 1)
        shades = [to_rgba(colour, share) for share in np.linspace(0.1, 0.8, 9)]
        axes.contourf(mu, sigma, np.exp(-deviances / 2), np.linspace(0.1, 1 + 1e-9, 10), colors=shades)
        if deviances.min() < 2 * drop < deviances.max():
            axes.contour(mu, sigma, deviances, [2 * drop], colors=colour, linewidths=1.2)
        axes.plot(*map(group.fit_row().get, ("mu", "sigma")), "+", color="black", markersize=8)
        corners += [(mu[0], sigma[0]), (mu[-1], sigma[-1])]
    (left, bottom), (right, top) = np.min(corners, axis=0), np.max(corners, axis=0)
    if top > 10 * bottom:
        axes.set_yscale("log")
        _log_axis(axes.yaxis, bottom, top)
    axes.set(xlabel="mu", ylabel="sigma", xlim=(left, right), ylim=(bottom, top))
    _ticks_in_full(axes, left, right)
    if samples[1:]:
        _legend(figure, _group_keys(titles))
    caption = (
        f"The likelihood of mu and sigma, which are on the scale of {results.scale}. Each darker shade adds a tenth "
        f"of its greatest value. A cross marks the fit, and the line bounds the {percent(model.level)} region whose "
        f"curves make the likelihood-ratio band.{part}"
    )
    return Picture("likelihood", caption, figure)


def coverage(results: ResponseResults) -> Picture:
    samples, titles, part = _shown(results)
    figure, grid = panels(len(samples), 1, sharex=True, sharey=True)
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
