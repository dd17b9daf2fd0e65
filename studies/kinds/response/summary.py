"""The summary of a response study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simcore.response.cautions import cautions
from simcore.response.claiming import claims_of
from simcore.response.fit.links import LINKS
from simcore.response.printing import stress_text, to_scale
from simcore.response.quoting import LIMITS_ON_STRESS, Evidence
from simcore.response.tables import Table, records
from studies.kinds.folder import ResultFolder
from studies.kinds.response.answer import DETAILED_GROUPS, answer, chance
from studies.kinds.response.claim_tables import claim_tables
from studies.kinds.response.claim_words import claim_conclusion, claim_remarks
from studies.kinds.response.conclusion import conclusion
from studies.kinds.response.views import ResponseResults
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent, percent_about, probability

METHOD_NAMES = {
    "lr": "likelihood-ratio interval",
    "lr_band": "likelihood-ratio band",
    "bayes": "Bayesian interval",
    "bayes_band": "Bayesian band",
}
_MOST_ROWS = 15
_MOST_ROWS_BEFORE_FIGURES = 7
_FLAG_NOTE = (
    "Flags: E, the stress or a limit on it is extrapolated beyond those tested; B, the prior's box shapes the "
    "Bayesian figures."
)


def _figure(value: float, digits: int = 6, error: float = math.nan) -> str:
    return "none" if math.isnan(value) else to_scale(value, error, digits)


def _chances(row: Mapping[str, Any], names: Sequence[str], *, admits_steps: bool, is_log: bool) -> list[str]:
    """0 and 1 are exact at zero stress under a logarithm, and as outer limits: exact ones, or a step's."""

    def is_exact(name: str) -> bool:
        is_outer = row[name] == name.endswith("high")
        can_reach = name.startswith("exact") or (admits_steps and name.startswith("lr"))
        return (can_reach and is_outer) or (is_log and row["stress"] == 0 and row[name] in (0, 1))

    def shown(name: str) -> str:
        end = name.rpartition("_")[2] if name.endswith(("_low", "_high")) else ""
        return probability(row[name]) if is_exact(name) else chance(row[name], end)

    return list(map(shown, names))


def _flags(row: Mapping[str, Any], *, has_extrapolated_limit: bool = False) -> str:
    return "E" * bool(row["extrapolated"] or has_extrapolated_limit) + "B" * bool(row["box_sensitive"])


def _limits_header(group: Evidence) -> list[str]:
    exact = ["exact low", "exact high"] * group.needs_exact
    return ["fit", "LR low", "LR high", "Bayes low", "Bayes high", *exact]


def _note(results: ResponseResults, group: Evidence, meaning: str) -> str:
    is_sound = not group.fits_poorly and group.fit["verdict"] != "reversed"
    has_claim = is_sound and any(claim.is_supported for claim in claims_of(group))
    advice = (
        "After an adaptive test, any of these can hold less often than it states: quote only a claim."
        if results.is_nominal
        else "For a safe stress, quote a claim and not these limits."
        if has_claim
        else "The likelihood-ratio and Bayesian limits can be far too narrow for these data: quote the exact ones."
        if group.needs_exact
        else "Likelihood-ratio limits alone tend to be too narrow: quote the wider of the two kinds."
    )
    return f"{meaning}\n{advice}\n{_FLAG_NOTE}"


def _spread(table: Table, most: int) -> tuple[list[dict[str, Any]], str]:
    """Evenly spaced rows, and words that say so if any are left out."""
    size = table["group"].size
    chosen = np.unique(np.linspace(0, size - 1, min(size, most)).round().astype(np.int64))
    rows = list(records({name: column[chosen] for name, column in table.items()}))
    return rows, f" ({most} of {size:,} rows)" if size > most else ""


def _fits_table(results: ResponseResults) -> TextTable:
    rows = [
        [
            *(fit["group"], fit["verdict"], f"{fit['tests']:,}", f"{fit['failures']:,}"),
            *(
                _figure(fit["mu"], error=fit["mu_se"]),
                _figure(fit["mu_se"], 4),
                _figure(fit["sigma"], error=fit["sigma_se"]),
                _figure(fit["sigma_se"], 4),
            ),
            _figure(fit["log_likelihood"]),
        ]
        for fit in records(results.tables["fits"])
    ]
    header = ["group", "verdict", "tests", "failures", "mu", "s.e.", "sigma", "s.e.", "log-likelihood"]
    link = LINKS[results.model.link]
    share = (
        "" if link.is_symmetric else f" Under this link, {percent_about(float(link.cdf(0.0)))} fail at mu."
    )
    return TextTable(
        f"Fit of a {results.curve_words}", header, rows, f"mu and sigma are on that scale.{share}", 2
    )


def _dixon_mood_table(results: ResponseResults) -> TextTable:
    fits = [group.fit for group in results.groups]
    rows = [
        [
            fit["group"],
            *(_figure(fit[f"dixon_mood_{name}"], 4, fit[f"{name}_se"]) for name in ("mu", "sigma")),
        ]
        for fit in fits
    ]
    notes = ["These are the median and standard deviation of a normal curve, on the same scale."]
    if results.model.link != "probit":
        notes.append("Compare them with a probit fit, not with this one.")
    if any(math.isnan(fit["dixon_mood_sigma"]) for fit in fits):
        notes.append(
            "Both need evenly spaced levels and both outcomes, and sigma needs steps of less than about two sigma."
        )
    return TextTable(
        "Dixon-Mood estimates from the staircase", ["group", "mu", "sigma"], rows, " ".join(notes)
    )


def leading_tables(results: ResponseResults) -> list[TextTable]:
    staircase = [_dixon_mood_table(results)] if results.design == "bruceton" else []
    return [*claim_tables(results), _fits_table(results), *staircase]


def quantiles_table(results: ResponseResults, group: Evidence, most: int) -> TextTable:
    rows, part = _spread(group.tables["quantiles"], most)

    def cells(row: Mapping[str, Any]) -> list[str]:
        limits = [*map(row.__getitem__, LIMITS_ON_STRESS), *group.quoted(row) * group.needs_exact]
        flags = _flags(row, has_extrapolated_limit=bool(group.has_extrapolated_limit(row)))
        return [number(row["probability"]), *results.stresses_shown(group, row["stress_fit"], *limits), flags]

    return TextTable(
        f"The {results.stress_title} at each failure probability{results.of(group)}{part}",
        ["P(fail)", *_limits_header(group), "flags"],
        list(map(cells, rows)),
        _note(results, group, f"LR is likelihood ratio. Limits are pointwise and {results.limit_words}."),
    )


def curves_table(results: ResponseResults, group: Evidence, most: int, *, bands: bool = False) -> TextTable:
    stress, kind = group.tables["curves"]["stress"], "_band" * bands
    low, high = group.exact.on_probability(stress)
    rows, part = _spread({**group.tables["curves"], "exact_low": low, "exact_high": high}, most)
    exact = {
        "admits_steps": group.fit["verdict"] not in ("overlap", "reversed"),
        "is_log": results.model.is_log,
    }
    methods = (f"lr{kind}", f"bayes{kind}", *["exact"] * group.needs_exact)
    names = ("p_fit", *(f"{method}_{end}" for method in methods for end in ("low", "high")), "predictive")
    limits = (
        f"Limits are {percent(results.model.level)} bands, meant to hold at all stresses at once."
        + " The exact limits are pointwise." * group.needs_exact
        if bands
        else f"Limits are pointwise and {results.limit_words}."
    )
    return TextTable(
        f"Failure probability{' with bands' * bands}{results.of(group)}{part}",
        [results.stress_title, *_limits_header(group), "predictive", "flags"],
        [[stress_text(row["stress"], stress), *_chances(row, names, **exact), _flags(row)] for row in rows],
        _note(results, group, f"{limits} Predictive is the chance that the next unit fails."),
        folded=bands,
    )


def _comparison_table(pairs: Sequence[Mapping[str, Any]]) -> TextTable:
    # Pairs can differ in degrees of freedom, so the statistic only breaks ties.
    shown = sorted(pairs, key=lambda pair: (np.nan_to_num(pair["p_value"], nan=2), -pair["statistic"]))[
        :_MOST_ROWS
    ]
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
                chance(pair["p_value"]) + " (rough)" * (not pair["both_fitted"]),
            ]
            for pair in shown
        ],
        "The p-values do not allow for the number of pairs." * (len(pairs) > 1),
        2,
    )


def _coverage_table(results: ResponseResults, group: Evidence) -> TextTable:
    own, rows = list(records(group.tables["coverage"])), []
    for method, name in METHOD_NAMES.items():
        ranked = sorted((row for row in own if row["method"] == method), key=lambda row: row["coverage"])
        worst = ranked[0]
        figures = (_figure(value, 4) for value in (ranked[-1]["coverage"], worst["whole_curve"]))
        lowest = f"{worst['coverage']:.4g} +- {worst['coverage_se']:.2g}"
        where = stress_text(worst["stress"], group.tables["curves"]["stress"], 4)
        rows.append([name, lowest, where, *(text.replace("none", "") for text in figures)])
    return TextTable(
        f"How often the {percent(results.model.level)} limits held the true curve{results.of(group)}",
        ["method", "lowest coverage", "at stress", "highest", "whole curve"],
        rows,
        f"Of {counted(own[0]['replicates'], 'simulated data set')}, {own[0]['no_fit']:,} had no fit; their limits "
        "count too. +- is one standard error.",
    )


def is_long(results: ResponseResults) -> bool:
    """Whether the groups' own tables would keep a report's reader from its figures."""
    names = ("quantiles", "curves") if results.is_asked else ("quantiles",)
    return sum(results.tables[name]["group"].size for name in names) > _MOST_ROWS_BEFORE_FIGURES


def summary(folder: ResultFolder) -> Summary:
    results = ResponseResults.stored_in(folder)
    return summary_of(results, cautions(results.groups, results.tables, results.outline))


def summary_of(results: ResponseResults, warnings: Sequence[str]) -> Summary:
    tables = leading_tables(results)
    for group in results.groups[:DETAILED_GROUPS]:
        own = [quantiles_table(results, group, _MOST_ROWS)]
        if results.is_asked:
            own.append(curves_table(results, group, _MOST_ROWS))
        tables += [replace(table, folded=is_long(results)) for table in own]
        if "coverage" in results.tables:
            tables.append(_coverage_table(results, group))
    if pairs := list(records(results.tables["comparison"])):
        tables.append(_comparison_table(pairs))
    of_fit, remarks = conclusion(results), claim_remarks(results)
    rest = answer(results, [*of_fit, *warnings])
    if results.claims:
        return Summary([*remarks, *of_fit, *rest], tables, warnings, conclusion=claim_conclusion(results))
    return Summary([*rest, *remarks], tables, warnings, conclusion=of_fit)
