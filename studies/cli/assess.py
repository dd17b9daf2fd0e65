"""`simcore assess`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from simcore.errors import InputError
from simcore.limits import MAX_TESTS
from studies.cli import options as questions
from studies.cli.data_options import log_options
from studies.cli.terminal import warn
from studies.data_files.tables.options import DataOptions
from studies.presentation.ranges import NOT_APPLICABLE, column_span
from studies.presentation.safe_digits import at_least, at_most, outwards, reliability_at_least
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent

if TYPE_CHECKING:
    from simcore.estimation.assessment import Assessment, Finding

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


def _bounds(found: "Finding", theta_crit: float) -> list[str]:
    """On the failure probability, and on reliability."""
    from simcore.rules.arguments import complement

    required = complement(theta_crit)
    thetas = [found.upper_bound_low, found.upper_bound_high]
    reliabilities = [reliability_at_least(theta) for theta in reversed(thetas)]
    if found.decision == "accept":  # a tie accepts, and may lie a rounding error beyond its limit
        thetas = [min(theta, theta_crit) for theta in thetas]
        reliabilities = [max(value, required) for value in reliabilities]
    sides = (lambda theta: theta <= theta_crit), (lambda value: value >= required)
    if thetas[0] == thetas[1]:
        return [at_most(thetas[0], sides[0]), at_least(reliabilities[0], sides[1], is_certain=thetas[0] == 0)]
    return [outwards(thetas[0], thetas[1], sides[0]), outwards(reliabilities[0], reliabilities[1], sides[1])]


def _p_meets(found: "Finding", level: float, reject_level: float | None) -> str:
    def side(value: float) -> tuple[bool, bool]:
        return value >= level, value >= (reject_level or level)

    if found.p_meets_low is None or found.p_meets_high is None:
        return NOT_APPLICABLE
    least = level if found.decision == "accept" else 0
    low, high = max(found.p_meets_low, least), max(found.p_meets_high, least)
    if low == high:
        return at_least(low, side, is_certain=found.two_sided == (0, 0))
    return outwards(low, high, side)


def _tables(assessment: "Assessment", reject_level: float | None) -> list[TextTable]:
    level = percent(assessment.level)
    decisions, estimates, legend = [], [], []
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        figures = [*_bounds(found, assessment.theta_crit), _p_meets(found, assessment.level, reject_level)]
        decisions.append([label, found.approach, found.decision, *figures])
        points = [column_span(vars(found), name) for name in ("estimate", "median", "mode")]
        estimates.append([label, *points, outwards(*found.two_sided)])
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
    from simcore.rules.acceptance import decision
    from simcore.rules.definitions import Classical

    level = percent(assessment.level)
    exact = Classical(theta_crit=assessment.theta_crit, level=assessment.level)
    is_shown_exactly = decision(exact, assessment.tests, assessment.failures) == "accept"
    for label, found in zip(_labels(assessment), assessment.results, strict=True):
        if found.decision == "accept":
            if found.approach == "classical" and not is_shown_exactly:
                yield f"{label}: accept, but only by approximation. The exact bound does not accept at {level}."
            else:
                yield f"{label}: accept. The requirement is demonstrated at {level}."
            continue
        more = f"Over {MAX_TESTS:,}" if found.more_tests is None else f"{found.more_tests:,}"
        verdict = "reject (not demonstrated)" if found.decision == "reject" else "no decision"
        tests = "test" if found.more_tests == 1 else "tests"
        yield f"{label}: {verdict}. {more} more failure-free {tests} would bring acceptance."
    if any(found.approach == "classical" and found.more_tests for found in assessment.results):
        yield "Adding tests after seeing a result lowers the real confidence; a sequential study says how far."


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
    from simcore.estimation.assessment import assess
    from simcore.rules.arguments import Mistakes, methods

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

    if plot:
        from studies.questions.posterior_figure import save_posteriors

        save_posteriors(assessment, methods(interval, priors)[1], plot)
    if as_json:
        warn(assessment.warnings)
        reading_notes = {"no_tests": log.no_tests, "notes": notes} if log else {}
        questions.show_json({**asdict(assessment), **reading_notes})
        return
    result = f"{counted(assessment.failures, 'failure')} in {counted(assessment.tests, 'test')}."
    opening = [*(notes or [result]), f"Requirement: {questions.requirement_words(assessment.theta_crit)}."]
    answer = [*_answer(assessment), *[f"Plot: {plot}"] * bool(plot)]
    tables = _tables(assessment, numbers["reject_level"])
    questions.show_answer(opening, Summary(answer, tables, assessment.warnings))
