"""The table of a response study's claims, and apart from it the inspection handbook's a90/95."""

import math
from collections.abc import Iterator

from simcore.response.claiming import Claim, handbook_limit
from studies.kinds.response.claim_words import share_words, stress_shown, trade_name
from studies.kinds.response.views import ResponseResults
from studies.presentation.summary import TextTable
from studies.presentation.wording import percent

_METHODS = {
    "calibrated": "The claims are simulated, so another seed moves them a little.",
    "exact": "With all its tests at one stress, a group's claim is an exact binomial bound.",
    "bound": "So high a confidence is beyond simulation, so the claims come from a wider bound that needs none.",
}


def _basis(claim: Claim) -> str:
    if not claim.is_supported:
        return "no claim"
    if claim.needs_no_curve:
        return "the tests alone"
    if claim.extrapolated:
        return "shape, extrapolated"
    return "shape" if claim.rests_on_shape else "any of the links"


def _claims_table(results: ResponseResults) -> TextTable:
    claims = [claim for own in zip(*results.claims, strict=True) for claim in own]
    has_groups, others = len(results.groups) > 1, list(claims[0].other_links)
    rows = [
        [
            *[claim.group.sample.label] * has_groups,
            f"{share_words(claim)} fail" + f" ({trade_name(claim)})" * bool(trade_name(claim)),
            _basis(claim),
            claim.side,
            *(stress_shown(results, claim, stress) for stress in (claim.stress, *claim.other_links.values())),
        ]
        for claim in claims
    ]
    notes = [
        f"The claim is under {results.model.link}, and the columns after it give the same claim under the other links. "
        "Each is rounded to its safe side.",
        *(note for method, note in _METHODS.items() if any(claim.method == method for claim in claims)),
    ]
    return TextTable(
        f"Claims on {results.stress_title}, each with {percent(claims[0].confidence)} confidence",
        [*["group"] * has_groups, "claim", "rests on", "side", results.model.link, *others],
        rows,
        "\n".join(notes),
        3 + has_groups,
    )


def _handbook_table(results: ResponseResults, probability: float) -> TextTable:
    rows = []
    for group in results.groups:
        best, limit = handbook_limit(group, probability) if group.has_fit else (math.nan, math.nan)
        shown = results.stresses_shown(group, best, best, limit)
        rows.append([group.sample.label, shown[0], shown[2]])
    outcome = "a miss" if results.model.sign < 0 else "a detection"
    return TextTable(
        "The handbook's a90/95: a plain likelihood-ratio limit, not a calibrated claim",
        ["group", "a90", "a90/95"],
        rows,
        f"For an inspection, where a failure is {outcome}. As in MIL-HDBK-1823A, a90/95 is the upper end of the "
        "two-sided 95% interval.",
    )


def claim_tables(results: ResponseResults) -> Iterator[TextTable]:
    if results.claims:
        yield _claims_table(results)
    found_nine_in_ten = 0.1 if results.model.sign < 0 else 0.9
    is_asked = any(math.isclose(same[0].probability, found_nine_in_ten) for same in results.claims)
    if is_asked and any(group.has_fit for group in results.groups):
        yield _handbook_table(results, found_nine_in_ten)
