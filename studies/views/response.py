"""The summary of a response study."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simcore.response.cautions import Table, cautions, rows_of
from studies.views.folder import ResultFolder, View
from studies.views.response_results import ResponseResults, records
from studies.views.summary import Summary, TextTable
from studies.wording import counted, number, percent, probability

VIEWS: Mapping[str, View] = {}

METHOD_NAMES = {
    "lr": "likelihood-ratio interval",
    "lr_band": "likelihood-ratio band",
    "bayes": "Bayesian interval",
    "bayes_band": "Bayesian band",
}
DETAILED_GROUPS = 4
_MOST_ROWS = 15
_MOST_ROWS_BEFORE_FIGURES = 7
_FLAG_NOTE = (
    "Flags: E, extrapolated beyond the tested stresses; B, the prior's box shapes the Bayesian figures."
)


def _figure(value: float, digits: int = 6) -> str:
    return "none" if math.isnan(value) else f"{value:.{digits}g}"


def _chance(value: float) -> str:
    """Never 0 or 1, which here mean only that a float has run out of digits."""
    if math.isnan(value):
        return "none"
    if value < 1e-300:
        return "< 1e-300"
    if value > 1 - 1e-14:
        return "> 1 - 1e-14"
    return f"1 - {1 - value:.1e}".replace("e-0", "e-") if value > 1 - 1e-6 else probability(value)


def _chances(row: Mapping[str, Any], names: Sequence[str], *, admits_steps: bool, is_log: bool) -> list[str]:
    """0 and 1 are exact at zero stress under a logarithm, and as the outer limits that a step gives."""

    def is_exact(name: str) -> bool:
        is_outer = name.startswith("lr") and row[name] == name.endswith("high")
        return (admits_steps and is_outer) or (is_log and row["stress"] == 0 and row[name] in (0, 1))

    return [probability(row[name]) if is_exact(name) else _chance(row[name]) for name in names]


def _flags(row: Mapping[str, Any]) -> str:
    return "E" * bool(row["extrapolated"]) + "B" * bool(row["box_sensitive"])


def _spread(table: Table, most: int) -> tuple[list[dict[str, Any]], str]:
    """Evenly spaced rows, and words that say so if any are left out."""
    size = table["group"].size
    chosen = np.unique(np.linspace(0, size - 1, min(size, most)).round().astype(np.int64))
    rows = list(records({name: column[chosen] for name, column in table.items()}))
    return rows, f" ({most} of {size:,} rows)" if size > most else ""


def _of(results: ResponseResults, label: str) -> str:
    return f" for {label}" if len(results.samples) > 1 else ""


def _fits_table(results: ResponseResults) -> TextTable:
    rows = [
        [
            *(fit["group"], fit["verdict"], f"{fit['tests']:,}", f"{fit['failures']:,}"),
            *(
                _figure(fit["mu"]),
                _figure(fit["mu_se"], 4),
                _figure(fit["sigma"]),
                _figure(fit["sigma_se"], 4),
            ),
            _figure(fit["log_likelihood"]),
        ]
        for fit in records(results.tables["fits"])
    ]
    header = ["group", "verdict", "tests", "failures", "mu", "s.e.", "sigma", "s.e.", "log-likelihood"]
    return TextTable(f"Fit of a {results.curve_words}", header, rows, "mu and sigma are on that scale.", 2)


def quantiles_table(results: ResponseResults, label: str, most: int) -> TextTable:
    rows, part = _spread(rows_of(results.tables["quantiles"], label), most)
    names = ("stress_fit", "lr_low", "lr_high", "bayes_low", "bayes_high")
    return TextTable(
        f"The {results.stress_title} at each failure probability{_of(results, label)}{part}",
        ["P(fail)", "fit", "LR low", "LR high", "Bayes low", "Bayes high", "flags"],
        [
            [number(row["probability"]), *results.stresses_shown(*map(row.__getitem__, names)), _flags(row)]
            for row in rows
        ],
        f"LR is likelihood ratio. Limits are pointwise and {results.limit_words}.\n{_FLAG_NOTE}",
    )


def curves_table(results: ResponseResults, label: str, most: int, *, bands: bool = False) -> TextTable:
    rows, part = _spread(rows_of(results.tables["curves"], label), most)
    kind = "_band" * bands
    (verdict,) = rows_of(results.tables["fits"], label)["verdict"]
    exact = {"admits_steps": verdict not in ("overlap", "reversed"), "is_log": results.model.is_log}
    names = (
        "p_fit",
        f"lr{kind}_low",
        f"lr{kind}_high",
        f"bayes{kind}_low",
        f"bayes{kind}_high",
        "predictive",
    )
    limits = (
        f"Limits are {percent(results.model.level)} bands, which hold at all stresses at once."
        if bands
        else f"Limits are pointwise and {results.limit_words}."
    )
    return TextTable(
        f"Failure probability{' with bands' * bands}{_of(results, label)}{part}",
        [results.stress_title, "fit", "LR low", "LR high", "Bayes low", "Bayes high", "predictive", "flags"],
        [[f"{row['stress']:.6g}", *_chances(row, names, **exact), _flags(row)] for row in rows],
        f"{limits} Predictive is the chance that the next unit fails.\n{_FLAG_NOTE}",
        folded=bands,
    )


def _comparison_table(pairs: Sequence[Mapping[str, Any]]) -> TextTable:
    shown = sorted(pairs, key=lambda pair: -pair["statistic"])[:_MOST_ROWS]
    part = f" (the {len(shown)} most different of {len(pairs):,} pairs)" if len(pairs) > len(shown) else ""
    return TextTable(
        f"Likelihood-ratio test that two groups share one curve{part}",
        ["group", "other group", "statistic", "degrees of freedom", "p-value"],
        [
            [
                *(
                    pair["group"],
                    pair["other_group"],
                    _figure(pair["statistic"], 4),
                    str(pair["degrees_of_freedom"]),
                ),
                _chance(pair["p_value"]) + " (rough)" * (not pair["both_fitted"]),
            ]
            for pair in shown
        ],
        "The p-values do not allow for the number of pairs." * (len(pairs) > 1),
        2,
    )


def _coverage_table(results: ResponseResults, label: str) -> TextTable:
    own, rows = list(records(rows_of(results.tables["coverage"], label))), []
    for method, name in METHOD_NAMES.items():
        ranked = sorted((row for row in own if row["method"] == method), key=lambda row: row["coverage"])
        worst = ranked[0]
        figures = (_figure(value, 4) for value in (ranked[-1]["coverage"], worst["whole_curve"]))
        lowest = f"{worst['coverage']:.4g} +- {worst['coverage_se']:.2g}"
        rows.append([name, lowest, f"{worst['stress']:.4g}", *(text.replace("none", "") for text in figures)])
    return TextTable(
        f"How often the {percent(results.model.level)} limits held the true curve{_of(results, label)}",
        ["method", "lowest coverage", "at stress", "highest", "whole curve"],
        rows,
        f"Of {counted(own[0]['replicates'], 'simulated data set')}, {own[0]['no_fit']:,} had no fit; their limits "
        "count too. +- is one standard error.",
    )


def _group_answer(results: ResponseResults, fit: Mapping[str, Any]) -> str:
    label = fit["group"]
    opening = (
        f"{label}: " * (len(results.samples) > 1)
        + f"{counted(fit['failures'], 'failure')} in {counted(fit['tests'], 'test')}"
    )
    rows = list(records(rows_of(results.tables["quantiles"], label)))
    row = min(rows, key=lambda row: abs(row["probability"] - 0.5))
    best, low, high = results.stresses_shown(row["stress_fit"], row["lr_low"], row["lr_high"])
    limits = f"{percent(results.model.level)} likelihood-ratio limits"
    share = percent(row["probability"])
    if fit["verdict"] != "overlap":
        return f"{opening}, and no fit exists ({fit['verdict']}). The {limits} on where {share} fail: {low} and {high}."
    where = f"{results.stress_name} {best} {results.unit}".strip()
    return f"{opening}. By the fit, {share} fail at {where} ({limits}: {low} and {high})."


def _comparison_answer(pairs: Sequence[Mapping[str, Any]], level: float) -> Iterator[str]:
    differing = sum(pair["p_value"] < 1 - level for pair in pairs)
    if len(pairs) > 1:
        yield f"{differing:,} of {len(pairs):,} pairs of groups differ at the {percent(round(1 - level, 12))} level."
    elif pairs and not math.isnan(pairs[0]["p_value"]):
        finding = "follow different curves" if differing else "are not shown to differ"
        names = f"{pairs[0]['group']} and {pairs[0]['other_group']}"
        rough = ", a rough figure" * (not pairs[0]["both_fitted"])
        p_value = _chance(pairs[0]["p_value"])
        yield f"The groups {names} {finding} (p {'= ' * p_value[0].isdigit()}{p_value}{rough})."


def is_long(results: ResponseResults) -> bool:
    """Whether the groups' own tables would keep a report's reader from its figures."""
    names = ("quantiles", "curves") if "stresses" in results.study else ("quantiles",)
    return sum(results.tables[name]["group"].size for name in names) > _MOST_ROWS_BEFORE_FIGURES


def summary(folder: ResultFolder) -> Summary:
    results = ResponseResults(folder)
    fits, pairs = (list(records(results.tables[name])) for name in ("fits", "comparison"))
    tables, detailed = [_fits_table(results)], fits[:DETAILED_GROUPS]
    for label in (fit["group"] for fit in detailed):
        own = [quantiles_table(results, label, _MOST_ROWS)]
        if "stresses" in results.study:
            own.append(curves_table(results, label, _MOST_ROWS))
        tables += [replace(table, folded=is_long(results)) for table in own]
        if "coverage" in results.tables:
            tables.append(_coverage_table(results, label))
    if pairs:
        tables.append(_comparison_table(pairs))
    answer = [
        *(_group_answer(results, fit) for fit in detailed),
        *_comparison_answer(pairs, results.model.level),
    ]
    if len(fits) > len(detailed):
        answer.append(
            f"Details are shown for the first {len(detailed)} of {len(fits)} groups; the stored tables have all."
        )
    return Summary(answer, tables, cautions(results.samples, results.model, results.tables, results.outline))
