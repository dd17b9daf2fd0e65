"""Which kind of plan is asked for, and whether the options make sense together."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_probability
from simcore.rules.arguments import Asked, Mistakes, complement
from simcore.rules.questions import Question, which_question

Progress = Callable[[int, int], None]

SEARCH_KEYS = ("stages", "looks", "sequential")
COSTS = ("test_cost", "false_accept_cost", "false_reject_cost", "field_cost", "reject_cost")
OBJECTIVES = ("good", "bad", "average", "worst")

DEFAULT_LEVEL = 0.95
_FIRST_ALTERNATIVES = 6
_MOST_THETAS = 10_000

_REQUIRED, _RISKS, _LIFE = "theta_crit reliability", "producer_risk consumer_risk", "lifetimes weibull_shape"
_LOOKS = " ".join(SEARCH_KEYS)

MTBF = Question("planning an MTBF test", "mtbf mtbf_good true_mtbf", f"level failures {_RISKS}")
LEAST_COST = Question(
    "a plan of least cost", " ".join(COSTS), f"{_REQUIRED} theta_good design_prior {_LOOKS} max_tests theta"
)
LIVES = Question(
    "finding how long to test each unit",
    "tests weibull_shape",
    f"{_REQUIRED} level failures theta_good theta",
)
PROTECTION = Question(
    "finding what a given plan protects",
    "tests",
    f"failures level {_RISKS} lot_size design_prior {_LIFE} theta",
)
STOPPING_EARLY = Question(
    "a plan that may stop early",
    _LOOKS,
    f"max_tests minimise {_REQUIRED} level failures theta_good theta_bad {_RISKS} design_prior {_LIFE} theta",
)
TWO_RISKS = Question(
    "a plan for two risk points", f"theta_bad {_RISKS}", f"theta_good lot_size design_prior {_LIFE} theta"
)
DEMONSTRATION = Question(
    "a fixed demonstration of a requirement",
    "",
    f"{_REQUIRED} level failures prior interval theta_good lot_size design_prior {_LIFE} theta",
)


def shown_failures(allowed: int) -> list[int]:
    """Those of a plan's alternatives."""
    return sorted({*range(_FIRST_ALTERNATIVES), max(allowed - 1, 0), allowed, allowed + 1})


def consumer_level(asked: Asked, default: float = DEFAULT_LEVEL) -> float:
    """The confidence, for a question that takes it as either a level or a risk."""
    if "consumer_risk" not in asked:
        return check_probability("level", asked.get("level", default))
    if "level" in asked:
        raise InputError("`level` and consumer_risk say the same, since each is 1 less the other; keep one")
    level = complement(check_probability("consumer_risk", asked["consumer_risk"]))
    if level == 1:
        raise InputError("consumer_risk is too small to tell from 0; give at least 1e-15")
    return level


def consumers_limit(asked: Asked) -> float:
    """Of a request that has been checked."""
    return float(asked.get("consumer_risk") or complement(asked.get("level", DEFAULT_LEVEL)))


def good_product(theta_good: float | None, theta_crit: float) -> float:
    if theta_good is None:
        return theta_crit / 2
    good = check_probability("theta_good", theta_good)
    if good >= theta_crit:
        raise InputError(
            f"theta_good ({good:.12g}) must be below theta_crit ({theta_crit:.12g}): both are failure probabilities"
        )
    return good


def _looks(given: Any) -> Any:
    from simcore.sweeps.axes import n_axis

    try:
        axis = n_axis(given)
    except InputError as error:
        raise InputError(*(f"looks{problem.removeprefix('n')}" for problem in error.problems)) from None
    check_count("looks", axis.distinct[0].item(), least=1)
    if not axis.is_increasing:
        raise InputError(
            "looks must rise, because each counts the tests from the start: 50,100 is two stages of 50"
        )
    return axis.distinct


def _thetas(given: Any) -> list[float]:
    from simcore.sweeps.axes import theta_axis

    thetas = theta_axis(given).given
    if len(thetas) > _MOST_THETAS:
        raise InputError(
            f"`theta` has {len(thetas):,} values, and a plan takes up to {_MOST_THETAS:,}; "
            "for more, save the plan and run it as a study"
        )
    return list(thetas.tolist())


def _check_values(asked: dict[str, Any], mistakes: Mistakes) -> None:
    for key in ("stages", "max_tests"):
        if key in asked:
            asked[key] = mistakes.check(check_count, key, asked[key], least=1)
    if "looks" in asked:
        asked["looks"] = mistakes.check(_looks, asked["looks"])
    if "theta" in asked:
        asked["theta"] = mistakes.check(_thetas, asked["theta"])
    sequential = asked.pop("sequential", False)
    if not isinstance(sequential, bool | np.bool_):
        mistakes.found.append(f"sequential must be True or False, not {sequential!r:.60}")
    elif sequential:
        asked["sequential"] = True
    if "minimize" in asked:
        mistakes.add_if("minimise" in asked, "minimise and minimize are one option; keep one")
        asked["minimise"] = asked.pop("minimize")
    if asked.get("minimise", "average") not in OBJECTIVES:
        mistakes.found.append(f"minimise: {unknown_name('objective', str(asked['minimise']), OBJECTIVES)}")


def _question(asked: Asked) -> Question:
    has = asked.keys()
    if has.isdisjoint({*SEARCH_KEYS, *COSTS}) and (early := sorted(has & {"max_tests", "minimise"})):
        raise InputError(
            *(
                f"`{key}` belongs to {STOPPING_EARLY.name}; add `stages`, `looks` or `sequential`"
                for key in early
            )
        )
    is_required = not has.isdisjoint(_REQUIRED.split())
    is_life_sought = {"tests", "weibull_shape"} <= has and "lifetimes" not in has
    given = LIVES if is_life_sought else PROTECTION
    if "tests" in has and is_required != is_life_sought and has.isdisjoint(MTBF.asked_by.split()):
        raise InputError(
            f"`tests` with a requirement belongs to {LIVES.name}, which takes weibull_shape and no `lifetimes`. "
            "Leave out the requirement to find what the plan protects, or `tests` to find how many it takes; "
            "assess judges tests that have been run"
            if is_required
            else "with `tests` and weibull_shape, add a requirement (theta_crit or reliability) to find how long "
            "to test each unit, or add `lifetimes` to find what that plan protects"
        )
    if {"tests", "theta_bad"} <= has and not is_life_sought:
        raise InputError(
            f"theta_bad belongs to {TWO_RISKS.name}, and `tests` to {PROTECTION.name}; "
            "for the chances that products pass a given plan, list their failure probabilities in `theta`"
        )
    questions = (MTBF, LEAST_COST, given, STOPPING_EARLY, TWO_RISKS, DEMONSTRATION)
    asking = {key for one in questions for key in one.asked_by.split()}
    if is_required and has & asking == {"producer_risk"}:
        raise InputError(
            "to hold a producer's risk too, state the requirement as the second risk: give theta_bad, the highest "
            "acceptable failure probability, and consumer_risk, which is 1 less the confidence"
        )
    if (
        "prior" in has
        and has & asking & set(SEARCH_KEYS)
        and has.isdisjoint({*COSTS, *MTBF.asked_by.split()})
    ):
        way = next(key for key in SEARCH_KEYS if key in has)
        raise InputError(
            f"`prior` belongs to {DEMONSTRATION.name}, and `{way}` to {STOPPING_EARLY.name}; leave out either. "
            'To stop early by a prior, write a study of kind = "sequential" whose policy has rule = "bayes" and a '
            "reject_level: simcore run gives its risks, and assess follows it as a plan"
        )
    question = which_question(has, questions)
    if question is STOPPING_EARLY and has & {"theta_bad", "consumer_risk"}:
        which_question(has, (TWO_RISKS, DEMONSTRATION))
    return question


def _check_company(asked: Asked, question: Question, mistakes: Mistakes) -> None:
    ways = [f"`{key}`" for key in SEARCH_KEYS if key in asked]
    mistakes.add_if(len(ways) > 1, f"{' and '.join(ways)} each say when to look at the results; keep one")
    if question is LEAST_COST:
        for key in ("design_prior", "test_cost"):
            mistakes.add_if(key not in asked, f"a plan of least cost needs {key} as well; add it")
    reasons = dict.fromkeys(("prior", "design_prior"), "a beta prior on one life is not one on a longer test")
    reasons["lot_size"] = "a lot's bad units after one life do not settle those after several"
    for key, reason in reasons.items():
        mistakes.add_if(
            key in asked and "lifetimes" in asked,
            f"`{key}` belongs to a test of one life, and `lifetimes` to a test of another length: {reason}; keep one",
        )


def checked_request(arguments: Asked) -> tuple[Question, dict[str, Any]]:
    """The question, and the options that were given. Most of their values are left for it to check."""
    asked, mistakes = {key: value for key, value in arguments.items() if value is not None}, Mistakes()
    _check_values(asked, mistakes)
    question = mistakes.check(_question, asked)
    _check_company(asked, question, mistakes)
    mistakes.raise_any()
    if "looks" in asked:
        last = int(asked["looks"][-1])
        if last > asked.get("max_tests", last):
            raise InputError(
                f"the last look ({last:,}) is beyond max_tests ({asked['max_tests']:,}); "
                "drop the later looks, or raise the cap"
            )
        asked["max_tests"] = last
    return question, asked
