"""How a built prior is shown."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from simcore.distributions.prior import prior_text
from simcore.estimation.priors.api import BuiltPrior
from simcore.rules.arguments import Asked, requirement
from studies.presentation.safe_digits import at_least, outwards, reliability_at_least
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent, percent_about, percent_at_least, percent_at_most
from studies.questions.prior import robust
from studies.questions.prior.pasting import to_paste
from studies.questions.requirement import Terms, requirement_words


def _sensitivity(built: BuiltPrior, asked: Asked) -> TextTable:
    rows, level = [], asked["level"]
    for row in built.sensitivity:
        shapes = [f"{value:.6g}" for value in (row.alpha, row.beta)]
        cells = [
            "*" if row.weight == built.weight else "",
            f"{row.weight:.4g}",
            *shapes,
            outwards(*row.limits),
        ]
        if row.p_meets is not None:
            cells.append(at_least(row.p_meets, lambda value: value >= level))
        if row.accept_max is not None:
            cells.append(f"{row.accept_max:,}" if row.accept_max >= 0 else "never")
        rows.append(cells)
    notes = ["* is the prior. Its limits are on the failure probability."]
    if built.p_meets is None:
        notes.append("Add --theta-crit or --reliability to see how the weight moves the result.")
    else:
        limit = requirement(asked.get("theta_crit"), asked.get("reliability"))
        planned = int(asked.get("planned_tests") or asked.get("new_tests", 0))
        when = "before any new test"
        if "new_failures" in asked:
            new_tests = counted(int(asked.get("new_tests", planned)), "new test")
            when = f"after {counted(int(asked['new_failures']), 'failure')} in {new_tests}"
        notes.append(f"P(met): of {requirement_words(limit)}, {when}.")
        if built.accept_max is not None:
            notes.append(
                f"Accept on: the most failures in {counted(planned, 'test')} that keep P(met) at {percent(level)}."
            )
    header = ["", "weight", "alpha", "beta", "two-sided 99% limits", "P(met)", "accept on <="]
    return TextTable("Sensitivity to the weight", header[: len(rows[0])], rows, "\n".join(notes))


def _answer(built: BuiltPrior) -> Iterator[str]:
    low, high = built.limits
    shapes = f"Beta({built.alpha:.6g}, {built.beta:.6g})"
    yield f"The prior for the failure probability is {shapes}, at weight {built.weight:.4g}."
    reliability = outwards(reliability_at_least(high), 1 - low)
    yield f"Two-sided 99% limits: failure probability {outwards(low, high)}; reliability {reliability}."
    if built.safe_prior:
        when = "If the input is as you meant it, less" if built._doubts else "Less"
        yield f"{when} weight makes acceptance easier here, so use this safe prior instead:"
        yield from to_paste("safe", built.safe_prior)
        yield "Only if the discounted failures do not apply to this product, use the prior as built:"
    yield from to_paste("built", built.prior)
    if built.prior_set:
        yield "The set of priors that spans the range of weights:"
        yield from to_paste("spanning", built.prior_set)


def _belief(built: BuiltPrior) -> str:
    strength, (low, high) = built.alpha + built.beta, built.limits
    mean, quantity = built.alpha / strength, "failure probability"
    if Terms.of(built._asked).is_reliability:
        mean, low, high, quantity = 1 - mean, reliability_at_least(high), 1 - low, "reliability"
    worth = f"{strength:,.0f}" if strength >= 100 else f"{strength:.3g}"
    return (
        f"The prior counts as {worth} test{'s' * (worth != '1')}. It expects a {quantity} of {percent_about(mean)}, "
        f"with 99% limits of {percent_at_least(low)} and {percent_at_most(high)}."
    )


def _conclusion(built: BuiltPrior) -> list[str]:
    asked = built._asked
    if built._doubts:
        return ["Check the input before you use this prior.", built._doubts[0]]
    if on_mixture := robust.conclusion(built):
        return on_mixture
    if built._opinion_warnings:
        advice = (
            "Your most likely value sets earlier failures aside and so makes acceptance easier than the record does; "
            "rely on it only if you know that their cause is gone."
        )
    elif built.safe_prior:
        advice = "It discounts earlier failures, which makes acceptance easier, so use the safe prior below instead."
    elif built.accept_max is not None:
        planned = counted(int(asked.get("planned_tests") or asked["new_tests"]), "test")
        allowed = f"at most {counted(built.accept_max, 'failure')}" if built.accept_max else "no failures"
        result = (
            f"no result of {planned} demonstrates"
            if built.accept_max < 0
            else f"{planned} with {allowed} demonstrate"
        )
        required = Terms.of(asked).required(requirement(asked.get("theta_crit"), asked.get("reliability")))
        advice = f"With it, {result} {required} at {percent(asked['level'])} probability."
    else:
        return [_belief(built)]
    return [_belief(built), advice]


def summary(built: BuiltPrior, notes: Sequence[str] = ()) -> Summary:
    """`notes` say how a data file was read."""
    steps = [
        textwrap.fill(f"{place}. {step}", 100, subsequent_indent="   ")
        for place, step in enumerate(built.steps, 1)
    ]
    answer = [*_answer(built), *robust.offer(built), *notes, "How it was built:", *steps]
    return Summary(
        answer,
        [_sensitivity(built, built._asked), *robust.tables(built)],
        built.warnings,
        conclusion=_conclusion(built),
    )


def json_content(built: BuiltPrior) -> dict[str, Any]:
    content = {key: value for key, value in asdict(built).items() if key[0] != "_"}
    priors = {key: getattr(built, key) for key in ("prior", "prior_set", "safe_prior", "robust_prior")}
    return {**content, **{key: prior and prior_text(prior) for key, prior in priors.items()}}
