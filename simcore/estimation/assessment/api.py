"""Which question `assess` is asked, and its answer."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, overload

from simcore.distributions.doubts import doubt_about_level, doubt_about_requirement
from simcore.estimation.assessment.cautions import interval_warnings, prior_warnings
from simcore.estimation.assessment.life import for_one_life
from simcore.estimation.assessment.lot import Lot
from simcore.estimation.assessment.mtbf import MtbfAssessment, assess_mtbf
from simcore.estimation.assessment.process import Process
from simcore.estimation.assessment.results import DEFAULT_LEVEL, Assessment
from simcore.estimation.counts import Counts, counts_of, group_name
from simcore.estimation.stopping_plan import as_stopping_plan, in_setting
from simcore.limits import check_count, check_probability
from simcore.notices import announce
from simcore.rules.arguments import Asked, Intervals, Mistakes, Priors, as_asked, methods, requirement
from simcore.rules.definitions import check_levels
from simcore.rules.extended_life import life_factor, tested_limit
from simcore.rules.questions import Question, which_question

_EXACT = "clopper-pearson"
_COUNTS = "tests failures data failure_value level"
_JUDGED = f"{_COUNTS} theta_crit reliability reject_level interval"
BY_PLAN = Question(
    "judging a test by its plan, which states the requirement",
    "plan",
    f"{_COUNTS} lot_size lifetimes weibull_shape",
)
MTBF = Question("judging an MTBF", "test_time mtbf ended_on_failure", "failures level")
QUESTIONS = (
    BY_PLAN,
    MTBF,
    Question("judging one finite lot", "lot_size", f"{_JUDGED} prior"),
    # A beta prior for one life is no beta for several.
    Question(
        "judging an extended-life test by a confidence bound", "lifetimes weibull_shape", f"{_JUDGED} by"
    ),
    Question("judging plain pass/fail tests", "", f"{_JUDGED} prior by plot"),
)


def question_of(arguments: Mapping[str, Any]) -> Question:
    given = (name for name, value in arguments.items() if value is not None and value is not False)
    return which_question(given, QUESTIONS)


def _judged(n: int, m: int, limit: float | None, asked: Asked) -> Assessment:
    level, lot_size = asked["level"], int(asked["lot_size"]) if "lot_size" in asked else None
    tested = None if limit is None else tested_limit(limit, asked["life_factor"])
    process = Process(n, m, tested, level, asked.get("reject_level"))
    judge = Lot(lot_size, **vars(process)) if lot_size else process
    results, warnings = [], []
    for name in asked["interval"]:
        results.append(judge.by_interval(name))
        warnings += [] if lot_size else interval_warnings(process, results[-1])
    for name, prior in asked["prior"].items():
        results.append(judge.by_prior(name, prior))
        warnings += prior_warnings(prior, results[-1], limit, n, m)
    judged = Assessment(n, m, tested, level, tuple(results), tuple(warnings), lot_size=lot_size, _asked=asked)
    if "lifetimes" not in asked:
        return judged
    return for_one_life(
        judged,
        limit,
        asked["lifetimes"],
        asked["weibull_shape"],
        lambda other: replace(process, theta_crit=other).by_interval(asked["interval"][0]),
    )


def _checked(
    given: Mapping[str, Any], counts: Counts | None, mistakes: Mistakes
) -> tuple[float | None, Asked]:
    """The requirement, if there is one, and all else that `_judged` needs."""
    limit, reject_level = None, given["reject_level"]
    if given["theta_crit"] is not None or given["reliability"] is not None:
        limit = mistakes.check(requirement, given["theta_crit"], given["reliability"])
    elif reject_level is not None:
        mistakes.found.append("reject_level needs a requirement to reject by; add theta_crit or reliability")
    mistakes.check(check_probability, "level", given["level"])
    if reject_level is not None:
        mistakes.check(check_probability, "reject_level", reject_level)
    factor = mistakes.check(life_factor, given["lifetimes"], given["weibull_shape"])
    intervals, priors = mistakes.check(methods, given["interval"], given["prior"]) or ([], {})
    if given["lot_size"] is not None:
        size = mistakes.check(check_count, "lot_size", given["lot_size"], least=1)
        if size and counts and counts.tests > size:
            mistakes.found.append(
                f"there are more tests ({counts.tests:,}) than units in the lot ({size:,}); "
                "lot_size counts all of its units, those tested included"
            )
        mistakes.add_if(
            bool(set(intervals) - {_EXACT}),
            "with lot_size the classical bound is exact (hypergeometric); leave out `interval`",
        )
    mistakes.raise_any()
    check_levels(given["level"], reject_level)
    kept = ("reliability", "level", "reject_level", "lot_size", "lifetimes", "weibull_shape")
    chosen = {"interval": intervals, "prior": priors if given["lifetimes"] is None else {}}
    return limit, as_asked({**{name: given[name] for name in kept}, **chosen, "life_factor": factor})


def _by_methods(counts: Counts, limit: float | None, asked: Asked) -> Assessment:
    pooled = _judged(counts.tests, counts.failures, limit, asked)
    groups = tuple(
        replace(_judged(*pair, limit, asked), group=label, by=counts.by)
        for label, pair in counts.groups.items()
    )
    warnings = [] if limit is None else doubt_about_requirement(limit, as_reliability="reliability" in asked)
    warnings += [*doubt_about_level(asked["level"]), *counts.warnings, *pooled.warnings]
    for one in groups:
        name = group_name(counts.by, str(one.group))
        warnings += [f"For {name}: {text}" for text in one.warnings if text not in pooled.warnings]
    return replace(pooled, warnings=tuple(warnings), groups=groups, p_value=counts.p_value, by=counts.by)


def _answer(given: Mapping[str, Any]) -> Assessment | MtbfAssessment:
    question = question_of(given)
    if question is MTBF:
        return assess_mtbf(
            *(given[name] for name in ("test_time", "failures", "mtbf", "level", "ended_on_failure"))
        )
    mistakes = Mistakes()
    counts = mistakes.check(
        counts_of, *(given[name] for name in ("tests", "failures", "data", "by", "failure_value"))
    )
    judged: Assessment
    if question is BY_PLAN:
        # Imported here, since it loads the sequential kernels.
        from simcore.estimation.by_plan import assess_by_plan

        mistakes.raise_any()
        level = None if given["level"] is DEFAULT_LEVEL else given["level"]
        plan = in_setting(
            as_stopping_plan(given["plan"]), given["lot_size"], given["lifetimes"], given["weibull_shape"]
        )
        judged = assess_by_plan(plan, counts.rows, level, counts.warnings)
    else:
        judged = _by_methods(counts, *_checked(given, counts, mistakes))
    announce(judged.warnings)
    return replace(judged, no_tests=counts.no_tests)


@overload
def assess(*, test_time: float, **others: Any) -> MtbfAssessment: ...
@overload
def assess(*, test_time: None = None, **others: Any) -> Assessment: ...
def assess(  # type: ignore[misc]
    *,
    tests: int | Iterable[int] | None = None,
    failures: int | Iterable[Any] | None = None,
    data: Iterable[Any] | None = None,
    by: Iterable[Any] | None = None,
    failure_value: object = None,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = DEFAULT_LEVEL,
    reject_level: float | None = None,
    interval: Intervals | None = None,
    prior: Priors | None = None,
    plan: object = None,
    lot_size: int | None = None,
    lifetimes: float | None = None,
    weibull_shape: float | None = None,
    test_time: float | None = None,
    mtbf: float | None = None,
    ended_on_failure: bool = False,
) -> Assessment | MtbfAssessment:
    """Say what a test result supports, and judge it against a requirement if there is one.

    It is judged by each `interval` and then each `prior`. With neither, the methods are clopper-pearson, uniform and
    vacuous. Decisions are those of the `Classical` and `Bayes` rules. A column is a list, an array or a pandas column.

    Args:
        tests: The number of tests that passed or failed, or a column of such counts.
        failures: The failures among them, as a number or a column of counts. With no `tests`, the same as `data`.
        data: A column with the outcome of each test, in the words of a data file: "pass" and "fail", say, or 1 and
            True for a failure. No-tests and missing values are set aside.
        by: A column of labels. Each label's tests are then also judged on their own, in the result's `groups`.
        failure_value: The outcome that is a failure, such as "no-go" or 0, where the words do not say.
        theta_crit: The requirement, as the highest acceptable failure probability.
        reliability: The requirement as a reliability, in place of `theta_crit`.
        level: The one-sided confidence, or posterior probability; 0.95 by default, or with `plan` the plan's own
            confidence, which is 1 less its consumer's risk.
        reject_level: Reject only below this level, and between the two levels decide nothing.
        interval: One or several of "clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys" and "mid-p".
        prior: One or several, each a `Prior`, a `Mixture` or a built-in name; or a mapping from names to them.
        plan: The plan that the tests followed: a result of `plan`, or the path of a sequential study with one policy.
            It gives the requirement, and columns must be in test order. The one result is "stage-wise": the plan's
            decision, which is "no-decision" while testing must go on, and after a stop the unbiased estimate and
            the bounds that hold after stopping. A result that the plan cannot reach is refused.
        lot_size: The units in the lot from which those tested were drawn. The answer is then about that lot's share
            of bad units, those found included.
        lifetimes: The lives for which each unit was tested. The requirement and the answer are for one life.
        weibull_shape: The Weibull shape that is assumed with `lifetimes`. The result's `other_shapes` has what is left
            if it is wrong.
        test_time: In place of `tests`, the time on test of all units together. The result then has `mtbf_lower`, which
            assumes a constant failure rate.
        mtbf: With `test_time`, the requirement, as the lowest acceptable mean time between failures.
        ended_on_failure: Whether the test was planned to end at its last failure, and not at a set time.

    >>> round(assess(tests=10, failures=1, level=0.9).results[0].upper_bound_high, 4)
    0.3368
    >>> assess(tests=258, failures=0, reliability=0.99, lot_size=1000).results[0].decision
    'accept'
    >>> round(assess(test_time=5000, failures=4, level=0.6).mtbf_lower, 1)
    954.8
    >>> [found.finding for found in assess(tests=100, failures=1, theta_crit=0.05).results]
    ['demonstrated', 'demonstrated', 'not-demonstrated']
    >>> judged = assess(data=["pass", "fail", "no-test", "pass"], by=["A", "B", "B", "A"], reliability=0.9)
    >>> [(one.group, one.tests, one.failures) for one in judged.groups]
    [('A', 2, 0), ('B', 1, 1)]
    >>> (found,) = assess(plan="second-chance", tests=77, failures=1, level=0.9).results
    >>> found.decision, found.finding, round(found.upper_bound_high, 4)
    ('accept', 'not-demonstrated', 0.0572)
    """
    return _answer(dict(locals()))
