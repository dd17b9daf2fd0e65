"""Which kind of plan is asked for, and whether the options make sense together."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simcore.errors import InputError, unknown_name
from simcore.limits import check_count, check_probability
from simcore.rules.arguments import Asked, Mistakes

Progress = Callable[[int, int], None]

SEARCH_KEYS = ("stages", "looks", "sequential")
COSTS = ("test_cost", "false_accept_cost", "false_reject_cost", "field_cost", "reject_cost")
OBJECTIVES = ("good", "bad", "average", "worst")

_ASK_FOR_LOOKS = "set stages, set looks or set sequential"


def is_in_money(asked: Asked) -> bool:
    return any(key in asked for key in COSTS)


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


def _check_values(asked: dict[str, Any], mistakes: Mistakes) -> None:
    for key in ("stages", "max_tests"):
        if key in asked:
            asked[key] = mistakes.check(check_count, key, asked[key], least=1)
    if "looks" in asked:
        asked["looks"] = mistakes.check(_looks, asked["looks"])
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


def _refuse(asked: Asked, mistakes: Mistakes, keys: tuple[str, ...], reason: str) -> None:
    mistakes.found += [f"{key} {reason}" for key in keys if key in asked]


def _check_money(asked: Asked, mistakes: Mistakes) -> None:
    unused = "level failures prior interval theta_bad producer_risk consumer_risk lot_size minimise"
    _refuse(asked, mistakes, tuple(unused.split()), "has no part in a plan of least cost; leave it out")
    for key in ("design_prior", "test_cost"):
        mistakes.add_if(key not in asked, f"a plan of least cost needs {key} as well; add it")


def _check_search(asked: Asked, mistakes: Mistakes) -> None:
    exact = "has no part in a plan that may stop early, which is judged by its exact risks; leave it out"
    _refuse(asked, mistakes, ("prior", "interval"), exact)
    _refuse(asked, mistakes, ("lot_size",), "goes only with a fixed plan; leave it out, or ask for no looks")
    _refuse(
        asked,
        mistakes,
        ("design_prior",),
        "has a part in a plan that may stop early only with costs; leave it out, or add test_cost and the others",
    )


def checked_request(arguments: Asked) -> dict[str, Any]:
    """Those that were given. The options of a fixed plan are left for `fixed_plan` to check."""
    asked, mistakes = {key: value for key, value in arguments.items() if value is not None}, Mistakes()
    _check_values(asked, mistakes)
    ways = [key for key in SEARCH_KEYS if key in asked]
    mistakes.add_if(len(ways) > 1, f"{' and '.join(ways)} each say when to look at the results; keep one")
    if is_in_money(asked):
        _check_money(asked, mistakes)
    elif ways:
        _check_search(asked, mistakes)
    else:
        _refuse(
            asked, mistakes, ("max_tests", "minimise"), f"is for a plan that may stop early; {_ASK_FOR_LOOKS}"
        )
    mistakes.raise_any()
    if "looks" in asked:
        last = int(asked["looks"][-1])
        if last > asked.get("max_tests", last):
            raise InputError(
                f"the last look ({last:,}) is beyond max_tests ({asked['max_tests']:,}); "
                "drop the later looks, or raise the cap"
            )
        asked["max_tests"] = last
    return asked
