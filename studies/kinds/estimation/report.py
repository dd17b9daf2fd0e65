"""The report on an estimation study."""

from studies.kinds.estimation.figures import pictures
from studies.kinds.estimation.views import counts_failures, focus, is_by_theta, is_set, shown
from studies.kinds.folder import ResultFolder
from studies.presentation.ranges import column_span
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, lower_bound, number, percent, probability, upper_bound
from studies.report.content import Report

_ASSUMPTIONS = (
    "Tests are independent, and each fails with the same probability theta. Nothing is simulated.",
    "An interval's estimate is the sample proportion, and a prior's is its posterior mean. Error and coverage are "
    "for the stated theta, and are not averaged over the prior: a credible bound makes no promise of coverage.",
    "Every bound is one-sided. An upper bound on the failure probability is 1 less a lower limit on reliability.",
    "A trajectory takes the failures to be exactly theta x n, even where that is no whole number. Real results "
    "scatter about it.",
)
_SETS = (
    "For a set of priors, a range runs from its lowest to its highest member. The highest coverage and expected "
    "bound are those of the set's highest bound, which is the one to state."
)
_ROUNDING = {"estimate": probability, "upper_bound": upper_bound, "p_meets": lower_bound}


def report(results: ResultFolder) -> Report:
    chosen = shown(results)
    n, theta = focus(results, chosen)
    rows = results.records("trajectories", **chosen.wanted("trajectories"), n=n, theta=theta)
    names = {"estimate": "estimate", "upper_bound": f"one-sided {percent(chosen.level)} upper bound"}
    if chosen.theta_crit is not None:
        names["p_meets"] = f"P(theta <= {number(chosen.theta_crit)})"
    conclusions = TextTable(
        f"Conclusions on the failure probability if {percent(theta)} of {counted(n, 'test')} fail",
        ["estimator", *names.values()],
        [[row["estimator"], *(column_span(row, name, _ROUNDING[name]) for name in names)] for row in rows],
    )
    leading = "lower-limits" if counts_failures(results) else "" if is_by_theta(results) else "trajectories"
    return Report(
        "How close does each estimate come to the true failure probability (theta), and how often does its "
        "upper bound hold?",
        sorted(pictures(results), key=lambda picture: picture.name != leading),
        [conclusions],
        [*_ASSUMPTIONS, *[_SETS] * any(map(is_set, chosen.estimators))],
    )
