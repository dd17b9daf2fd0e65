"""`simcore assess`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from simcore.errors import InputError
from simcore.limits import MAX_TESTS
from studies.cli import questions
from studies.cli.data_options import log_options
from studies.cli.terminal import warn
from studies.inputs.tables.options import DataOptions
from studies.views.ranges import NOT_APPLICABLE, chance, column_span, span
from studies.views.summary import Summary, TextTable
from studies.wording import counted, doubt_about, percent, probability

if TYPE_CHECKING:
    from simcore.distributions.prior import Prior
    from simcore.estimation.assessment import Assessment

_PLOT_FORMATS = (".png", ".svg", ".pdf")
_LONGEST_LABEL = 20


def _labels(assessment: "Assessment") -> list[str]:
    """Long lists of keys would push the tables off the screen, so they are numbered."""
    names = [found.method for found in assessment.results]
    numbered = [name for name in names if len(name) > _LONGEST_LABEL]
    return [
        f"prior {numbered.index(name) + 1}"
        if name in numbered
        else name + (" interval" if found.approach == "classical" else " prior") * (names.count(name) > 1)
        for name, found in zip(names, assessment.results, strict=True)
    ]


def _tables(assessment: "Assessment") -> list[TextTable]:
    level = percent(assessment.level)
    decisions, estimates, legend = [], [], []
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        row = vars(found)
        may_be_certain = found.approach == "robust" or found.two_sided in ((0, 0), (1, 1))
        decisions.append(
            [
                label,
                found.approach,
                found.decision,
                column_span(row, "upper_bound"),
                span(1 - found.upper_bound_high, 1 - found.upper_bound_low),
                column_span(row, "p_meets", probability if may_be_certain else chance),
            ]
        )
        points = [column_span(row, name) for name in ("estimate", "median", "mode")]
        estimates.append([label, *points, span(*found.two_sided)])
        legend += [f"\n{label}: {found.method}"] * (not label.startswith(found.method))
    has_set = any(found.approach == "robust" for found in assessment.results)
    return [
        TextTable(
            f"Decision, with one-sided {level} bounds",
            ["method", "approach", "decision", "failure prob. <=", "reliability >=", "P(met)"],
            decisions,
            "P(met): the probability that the requirement is met."
            + " A range runs over a set of priors." * has_set
            + "".join(legend),
            text_columns=3,
        ),
        TextTable(
            "Estimates of the failure probability",
            ["method", "estimate", "median", "mode", f"two-sided {level} interval"],
            estimates,
            f"The estimate is the sample proportion or the posterior mean; {NOT_APPLICABLE} does not apply.",
        ),
    ]


def _answer(assessment: "Assessment") -> Iterator[str]:
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        if found.decision == "accept":
            yield f"{label}: accept. The requirement is demonstrated at {percent(assessment.level)}."
            continue
        more = f"Over {MAX_TESTS:,}" if found.more_tests is None else f"{found.more_tests:,}"
        verdict = "reject (not demonstrated)" if found.decision == "reject" else "no decision"
        tests = "test" if found.more_tests == 1 else "tests"
        yield f"{label}: {verdict}. {more} more failure-free {tests} would bring acceptance."
    if any(found.approach == "classical" and found.more_tests for found in assessment.results):
        yield "Adding tests after seeing a result lowers the real confidence; a sequential study says how far."


def _warnings(assessment: "Assessment", priors: dict[str, "Prior"]) -> list[str]:
    warnings = doubt_about(assessment.theta_crit)
    for found in assessment.results:
        if found.approach == "classical":
            if found.method == "wald":
                warnings.append(
                    "The Wald bound does not hold its level, and is 0 if no test fails. Prefer clopper-pearson."
                )
            continue
        prior = priors[found.method]
        if found.conflict:
            side = "many" if assessment.failures > assessment.tests * prior.mean_high else "few"
            warnings.append(
                f"The prior {found.method} conflicts with the data: it gave this {side} failures a chance of "
                f"{'' if prior.is_precise else 'at most '}{chance(found.conflict_p or 0)}. "
                "Check that it describes this product before relying on it."
            )
        if (
            prior.mean_high * prior.strength_high == 0
            and assessment.failures == 0
            and found.decision == "accept"
        ):
            warnings.append(
                f"The prior {found.method} gives failure no weight at all, so it accepts whenever no test fails. "
                "Give it a mean and a strength above 0."
            )
    return warnings


def _check_plot(plot: Path, has_prior: bool) -> None:
    if plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {plot}: the name must end in {', '.join(_PLOT_FORMATS)}")
    if plot.is_dir() or not plot.parent.is_dir():
        raise InputError(
            f"--plot {plot}: {'it is a folder' if plot.is_dir() else 'its folder does not exist'}"
        )
    if not has_prior:
        raise InputError("--plot draws prior and posterior, and an interval has neither; add a --prior")


@click.command("assess")
@questions.number_option("--tests", "N", "Tests that passed or failed.")
@questions.number_option("--failures", "M", "Failures among them.")
@click.option(
    "--data", metavar="FILE", type=Path, help="A log of pass, fail and no-test results, for the counts."
)
@questions.requirement_options
@questions.number_option(
    "--reject-level", "L", "Reject only below this level, and between the two decide nothing."
)
@click.option(
    "--interval",
    metavar="I",
    multiple=True,
    help="clopper-pearson, wald, wilson, agresti-coull, jeffreys or mid-p. Repeatable.",
)
@click.option("--prior", metavar="P", multiple=True, help=f"{questions.PRIOR_HELP} Repeatable.")
@click.option("--plot", metavar="FILE", type=Path, help="Draw prior and posterior, as .png, .svg or .pdf.")
@questions.json_option
@log_options
def command(
    *,
    data: Path | None,
    data_options: DataOptions,
    interval: tuple[str, ...],
    prior: tuple[str, ...],
    plot: Path | None,
    as_json: bool,
    **numbers: Any,
) -> None:
    """Judge a test result against a requirement.

    With no --interval or --prior, one classical, one Bayesian and one robust answer are given side by side:
    clopper-pearson, uniform and vacuous.

    Example: simcore assess --tests 100 --failures 1 --reliability 0.95
    """
    from simcore.arguments import Mistakes, methods
    from simcore.estimation.assessment import assess

    mistakes, counts = Mistakes(), {key: numbers[key] for key in ("tests", "failures")}
    priors = {text: mistakes.check(questions.parse_prior, "--prior", text) for text in prior}
    mistakes.add_if(
        data is None and None in counts.values(), "give both --tests and --failures, or --data FILE"
    )
    reading = mistakes.check(questions.read_counts, data, data_options, counts)
    if plot:
        mistakes.check(_check_plot, plot, bool(prior) or not interval)
    log, notes = reading or (None, [])
    if log:
        numbers.update(tests=log.tests, failures=log.failures)
    elif None in counts.values():
        numbers.update(tests=0, failures=0)  # already a mistake; the other flags are still checked
    sound = {text: parsed for text, parsed in priors.items() if parsed}
    assessment = mistakes.check(
        questions.naming_flags()(assess), **questions.given(numbers), interval=interval, prior=sound
    )
    mistakes.raise_any()

    priors = methods(interval, priors)[1]
    warnings = _warnings(assessment, priors)
    if plot:
        from studies.figures.posterior import save_posteriors

        save_posteriors(assessment, priors, plot)
    if as_json:
        warn(warnings)
        reading_notes = {"no_tests": log.no_tests, "notes": notes} if log else {}
        questions.show_json({**asdict(assessment), **reading_notes, "warnings": warnings})
        return
    result = f"{counted(assessment.failures, 'failure')} in {counted(assessment.tests, 'test')}."
    opening = [*(notes or [result]), f"Requirement: {questions.requirement_words(assessment.theta_crit)}."]
    answer = [*_answer(assessment), *[f"Plot: {plot}"] * bool(plot)]
    questions.show_answer(opening, Summary(answer, _tables(assessment), warnings))
