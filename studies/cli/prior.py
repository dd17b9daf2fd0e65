"""`simcore prior`."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from studies.cli import options as questions
from studies.cli.data_options import log_options
from studies.cli.terminal import warn
from studies.data_files.tables.options import DataOptions
from studies.presentation.safe_digits import at_least, outwards, reliability_at_least
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent

if TYPE_CHECKING:
    from simcore.distributions.prior import Prior
    from simcore.estimation.priors.api import BuiltPrior


def _sensitivity(built: "BuiltPrior", asked: Mapping[str, Any]) -> TextTable:
    rows, level = [], asked.get("level", 0.95)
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
        from simcore.rules.arguments import requirement

        limit = requirement(asked.get("theta_crit"), asked.get("reliability"))
        planned = int(asked.get("planned_tests") or asked.get("new_tests", 0))
        when = "before any new test"
        if "new_failures" in asked:
            new_tests = counted(int(asked.get("new_tests", planned)), "new test")
            when = f"after {counted(int(asked['new_failures']), 'failure')} in {new_tests}"
        notes.append(f"P(met): of {questions.requirement_words(limit)}, {when}.")
        if built.accept_max is not None:
            notes.append(
                f"Accept on: the most failures in {counted(planned, 'test')} that keep P(met) at {percent(level)}."
            )
    header = ["", "weight", "alpha", "beta", "two-sided 99% limits", "P(met)", "accept on <="]
    return TextTable("Sensitivity to the weight", header[: len(rows[0])], rows, "\n".join(notes))


def _to_paste(name: str, prior: "Prior") -> Iterator[str]:
    from simcore.distributions.prior import prior_text

    yield f"  On the command line:  --prior {prior_text(prior)}"
    yield f"  Under [priors]:       {name} = {{ {prior_text(prior).replace('=', ' = ').replace(',', ', ')} }}"


def _answer(built: "BuiltPrior") -> Iterator[str]:
    low, high = built.limits
    shapes = f"Beta({built.alpha:.6g}, {built.beta:.6g})"
    yield f"The prior for the failure probability is {shapes}, at weight {built.weight:.4g}."
    reliability = outwards(reliability_at_least(high), 1 - low)
    yield f"Two-sided 99% limits: failure probability {outwards(low, high)}; reliability {reliability}."
    if built.safe_prior:
        yield "Less weight makes acceptance easier here, so use this safe prior instead:"
        yield from _to_paste("safe", built.safe_prior)
        yield "Only if the discounted failures do not apply to this product, use the prior as built:"
    yield from _to_paste("built", built.prior)
    if built.prior_set:
        yield "The set of priors that spans the range of weights:"
        yield from _to_paste("spanning", built.prior_set)


@click.command("prior")
@questions.number_option("--failures", "M", "Failures in the earlier tests.")
@questions.number_option("--successes", "S", "Successes in the earlier tests.")
@questions.number_option("--tests", "N", "In place of --successes: all earlier tests, no-tests included.")
@questions.number_option("--no-tests", "K", "Earlier tests that were scored as no-tests.")
@click.option("--data", metavar="FILE", type=Path, help="A log of the earlier tests, for the counts.")
@questions.number_option("--low", "A", "The lowest failure probability that you believe possible.")
@questions.number_option("--likely", "B", "The most likely one. With earlier tests, the mode moves to it.")
@questions.number_option("--high", "C", "The highest one.")
@click.option("--on-reliability", is_flag=True, help="--low, --likely and --high are reliabilities.")
@questions.number_option("--planned-tests", "N", "How many tests are to come.")
@click.option(
    "--expect-difference", is_flag=True, help="They may differ from the earlier ones; --likely implies it."
)
@click.option("--spread", metavar="right|too-narrow|too-wide", help="Your view of the prior's 99% limits.")
@questions.number_option("--weight", "W", "Your own weight, above 0 and at most 1.")
@questions.number_option(
    "--weight-low", "W", "With --weight-high: also give the set of priors that spans them."
)
@questions.number_option("--weight-high", "W", "The other end of that range.")
@click.option(
    "--base", metavar="P", help="A prior to add, such as uniform; needed if no earlier test failed."
)
@click.option("--round-shapes", is_flag=True, help="Round the weighted shapes to whole tests.")
@questions.requirement_options
@questions.number_option("--new-tests", "N", "Tests in a new result.  [default: --planned-tests]")
@questions.number_option("--new-failures", "M", "Its failures, to see how the weight moves the conclusion.")
@questions.json_option
@log_options
def command(*, data: Path | None, data_options: DataOptions, as_json: bool, **options: Any) -> None:
    """Build a prior for the failure probability, from earlier tests or from low, likely and high estimates.

    \b
    Examples:
      simcore prior --successes 25 --failures 15 --likely 0.25 --planned-tests 20
      simcore prior --low 0.8 --likely 0.85 --high 0.97 --on-reliability
    """
    from simcore.distributions.prior import prior_text
    from simcore.estimation.priors.api import build_prior

    counts = {key: options[key] for key in ("tests", "successes", "failures", "no_tests")}
    log, notes = questions.read_counts(data, data_options, counts)
    asked = questions.given(options)
    if log:
        asked.update(successes=log.tests - log.failures, failures=log.failures, no_tests=log.no_tests)
    if "base" in asked:
        asked["base"] = questions.parse_prior("--base", asked["base"])
    with questions.naming_flags():
        built = build_prior(**asked)

    if as_json:
        warn(built.warnings)
        priors = {key: getattr(built, key) for key in ("prior", "prior_set", "safe_prior")}
        texts = {key: prior and prior_text(prior) for key, prior in priors.items()}
        questions.show_json({**asdict(built), **texts, **({"notes": notes} if log else {})})
        return
    steps = [
        textwrap.fill(f"{place}. {step}", 100, subsequent_indent="   ")
        for place, step in enumerate(built.steps, 1)
    ]
    questions.show_answer(
        [*notes, *steps], Summary(list(_answer(built)), [_sensitivity(built, asked)], built.warnings)
    )
